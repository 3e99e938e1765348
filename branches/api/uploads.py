"""Uploads in the REST API."""

from typing import Any, get_args

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from branches import uploads
from branches.api.fields import PeriodField
from branches.models import Upload
from branches.tables.profiles import Dating, Shape
from infrastructure.api.base import JobSerializer, Resource, SentenceField, StrictSerializer
from infrastructure.wording import say


class NewUploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text="Repeat it to send several files, which are read together.")
    period = PeriodField(required=False, help_text="For the rows that name none.")
    profile = serializers.CharField(required=False, help_text="The name of a saved profile, such as `nbu`.")
    apply = serializers.BooleanField(default=False, help_text="Store the figures if the check finds no error.")
    create_branches = serializers.BooleanField(default=False, help_text="Add unknown branches, regions and banks.")
    create_figures = serializers.BooleanField(default=False, help_text="Add unknown columns to the catalogue.")
    cumulative = serializers.BooleanField(
        default=None,
        allow_null=True,
        help_text="Whether flows run from the start of the year, if the file does not say.",
    )
    layout = serializers.ChoiceField(get_args(Shape)[1:], required=False, help_text="If it is not recognised.")
    dating = serializers.ChoiceField(get_args(Dating)[1:], required=False, help_text="What a date stands for.")
    encoding = serializers.CharField(required=False, help_text="The code page of a file that is not Unicode.")


class QuestionSerializer(serializers.Serializer):
    topic = serializers.CharField(help_text="The field of a new upload, or the key of a profile, that answers it.")
    message = SentenceField()
    choices = serializers.SerializerMethodField()

    def get_choices(self, question: dict[str, Any]) -> dict[str, str]:
        return {value: say(words) for value, words in question["choices"]}


class ProblemSerializer(serializers.Serializer):
    severity = serializers.ChoiceField(["error", "warning"])
    message = SentenceField()
    sheet = serializers.CharField(allow_null=True, allow_blank=True)
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True, allow_blank=True)


class UploadSerializer(JobSerializer):
    state = serializers.ChoiceField(Upload.State.choices, read_only=True)
    checksum = serializers.CharField(source="original_id", read_only=True, help_text="SHA-256 of the file.")
    periods = serializers.ListField(child=serializers.CharField(), read_only=True)
    figures = serializers.ListField(child=serializers.CharField(), read_only=True)

    class Meta:
        model = Upload
        fields = [*JobSerializer.Meta.fields, "state", "name", "checksum", "subject", "periods", "figures", "rows"]
        fields += ["applied_at", "undone_at"]


class CheckedUploadSerializer(UploadSerializer):
    problems = ProblemSerializer(many=True, read_only=True)
    understood = serializers.ListField(
        source="findings.understood", child=SentenceField(), default=list, help_text="How the table was read."
    )
    questions = QuestionSerializer(source="findings.questions", many=True, default=list)
    counts = serializers.DictField(
        source="findings.counts",
        child=serializers.IntegerField(),
        allow_null=True,
        read_only=True,
        help_text="Values that are `new`, `changed` and the `same`, rows `skipped`, branches `unknown`.",
    )

    class Meta(UploadSerializer.Meta):
        fields = [*UploadSerializer.Meta.fields, "problems", "counts", "understood", "questions"]


class UploadFilter(django_filters.FilterSet):
    checksum = django_filters.CharFilter("original")

    class Meta:
        model = Upload
        fields = ["status", "subject"]


class Uploads(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Upload.objects.all()
    filterset_class = UploadFilter
    parser_classes = [MultiPartParser]

    def get_serializer_class(self) -> type[UploadSerializer]:
        return UploadSerializer if self.action == "list" else CheckedUploadSerializer

    @extend_schema(request=NewUploadSerializer, responses={202: CheckedUploadSerializer})
    def create(self, request: Request) -> Response:
        """A worker checks the file. Poll the upload until its `status` is neither `queued` nor `running`."""
        options = self.sent(NewUploadSerializer)
        del options["file"]
        said = {name: options.pop(name, None) for name in ("cumulative", "layout", "dating", "encoding")}
        answers = {name: value for name, value in said.items() if value is not None}
        files = request.FILES.getlist("file")
        return self.reply(uploads.receive_files(files, by=self.user, answers=answers, **options), 202)

    @extend_schema(request=None, responses={202: CheckedUploadSerializer})
    @action(["POST"], detail=True)
    def apply(self, request: Request, pk: str) -> Response:
        """Store an upload whose `state` is `ready`."""
        return self.reply(uploads.apply(upload=self.get_object(), by=self.user), 202)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def undo(self, request: Request, pk: str) -> Response:
        """Take an applied upload back: the values that it replaced are in force again."""
        uploads.undo(upload=self.get_object(), by=self.user)
        return self.reply(self.get_object())
