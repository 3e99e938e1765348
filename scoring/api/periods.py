from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.fields import PeriodField
from branches.closing import reopen_period
from branches.models import ReportingPeriod
from infrastructure.api.base import Resource, RowSerializer, SentenceField, StrictSerializer
from scoring.api.runs import MethodField, RunSerializer
from scoring.engine.closing import close_rated_period
from scoring.engine.publishing import publish
from scoring.engine.runs import recalculate
from scoring.models import Publication


class PeriodSerializer(RowSerializer):
    code = PeriodField()

    class Meta:
        model = ReportingPeriod
        fields = ["code", "starts_on", "ends_on", "closed_at"]


class ClosingSerializer(StrictSerializer):
    despite = serializers.ListField(
        child=MethodField(),
        default=list,
        help_text="Methods whose results are to be frozen even if they are out of date.",
    )


class ReopeningSerializer(StrictSerializer):
    reason = serializers.CharField(max_length=500)


class PublishingSerializer(StrictSerializer):
    reason = serializers.CharField(
        max_length=500, default="", allow_blank=True, help_text="Needed to restate. Managers read it."
    )
    methods = serializers.ListField(child=MethodField(), required=False, help_text="By default, all that have a draft.")


class PublicationSerializer(serializers.ModelSerializer):
    reasons = serializers.ListField(child=SentenceField())

    class Meta:
        model = Publication
        fields = ["id", "period", "run", "at", "restates", "reasons"]


class PublishedSerializer(PeriodSerializer):
    published = PublicationSerializer(many=True, read_only=True, help_text="What this request has published.")

    class Meta(PeriodSerializer.Meta):
        fields = [*PeriodSerializer.Meta.fields, "published"]


class Periods(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = ReportingPeriod.objects.all()
    serializer_class = PeriodSerializer
    lookup_field = "code"
    lookup_value_regex = "[^/]+"
    read_permission = "scoring.view_result"

    def create(self, request: Request) -> Response:
        """Uploads, campaigns and runs add the periods that they need, so this is seldom necessary."""
        return self.reply(ReportingPeriod.objects.of(self.sent(PeriodSerializer)["code"]), 201)

    @extend_schema(request=None, responses={202: RunSerializer(many=True)})
    @action(["POST"], detail=True, pagination_class=None)
    def recalculate(self, request: Request, code: str) -> Response:
        """Queues a run of every method."""
        runs = recalculate(period=self.get_object().period, by=self.user)
        return Response(RunSerializer(runs, many=True).data, 202)

    @extend_schema(request=PublishingSerializer, responses=PublishedSerializer)
    @action(["POST"], detail=True)
    def publish(self, request: Request, code: str) -> Response:
        """Shows the period's drafts to managers, whatever is suspect in them."""
        period = self.get_object()
        period.published = publish(period=period, by=self.user, **self.sent(PublishingSerializer))
        return Response(PublishedSerializer(period).data)

    @extend_schema(request=ClosingSerializer)
    @action(["POST"], detail=True)
    def close(self, request: Request, code: str) -> Response:
        """Freezes the period's figures, answers and results."""
        close_rated_period(period=self.get_object(), by=self.user, **self.sent(ClosingSerializer))
        return self.reply(self.get_object())

    @extend_schema(request=ReopeningSerializer)
    @action(["POST"], detail=True)
    def reopen(self, request: Request, code: str) -> Response:
        reopen_period(period=self.get_object().period, by=self.user, **self.sent(ReopeningSerializer))
        return self.reply(self.get_object())
