from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.fields import PeriodField, PeriodFilter
from infrastructure import jobs
from infrastructure.api.base import JobSerializer, Resource, SentenceField, StrictSerializer
from scoring.engine.runs import request_run
from scoring.methods.registry import METHODS
from scoring.models import Run, methods_in_use

METHOD_KEYS = list(METHODS)
"""For the name of their enumeration in the schema."""


class MethodField(serializers.ChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(list(METHODS), **options)


class NewRunSerializer(StrictSerializer):
    method = MethodField()
    period = PeriodField()


class SuspectSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="Of the branch or bank.")
    figure = serializers.CharField(allow_null=True)
    reason = SentenceField()


class RunSerializer(JobSerializer, NewRunSerializer):
    started_by = serializers.SlugRelatedField("username", read_only=True, allow_null=True)
    input_hash = serializers.CharField(read_only=True, allow_null=True)
    notes = serializers.ListField(child=SentenceField(), read_only=True)
    suspects = SuspectSerializer(many=True, read_only=True, help_text="Those found, settled since or not.")

    class Meta:
        model = Run
        fields = [*JobSerializer.Meta.fields, "method", "period", "trigger", "started_by", "methodology"]
        fields += ["input_hash", "uploads", "program_version", "notes", "suspects"]


class RunFilter(django_filters.FilterSet):
    period = PeriodFilter()

    class Meta:
        model = Run
        fields = ["method", "status"]


class Runs(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    queryset = Run.objects.select_related("period", "started_by").prefetch_related("uploads")
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def get_queryset(self) -> QuerySet[Run]:
        return super().get_queryset().filter(method__in=methods_in_use())

    @extend_schema(request=NewRunSerializer, responses={202: RunSerializer})
    def create(self, request: Request) -> Response:
        """Queues a run, or gives the one that is waiting. Poll it until it is neither `queued` nor `running`."""
        return self.reply(request_run(by=self.user, **self.sent(NewRunSerializer)), 202)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """A run that has ended stays as it is."""
        jobs.cancel(self.get_object())
        return self.reply(self.get_object())
