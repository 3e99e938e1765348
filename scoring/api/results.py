from typing import Any

import django_filters
from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, F, OuterRef, QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.fields import PeriodField, PeriodFilter
from infrastructure.api.base import IdFilter, Resource, SentenceField, StrictSerializer
from infrastructure.messages import Message
from infrastructure.wording import say
from scoring.engine.what_if import what_if
from scoring.methods.registry import METHODS
from scoring.models import Result, Run

METHOD = OpenApiParameter("method", str, "path", enum=list(METHODS))


class ResultFilter(django_filters.FilterSet):
    period = PeriodFilter("run__period")
    branch = django_filters.CharFilter("branch__code")
    bank = django_filters.CharFilter("bank__code")
    region = django_filters.CharFilter("branch__region__code")
    audience = django_filters.CharFilter()
    segment = IdFilter()
    run = IdFilter(help_text="The rows of this run, current or not.")
    table = django_filters.CharFilter(
        help_text="`results` by default; `left_out`, or one of the method's own, such as KPI's `annual`."
    )


class SourceSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    period = serializers.CharField(source="period_id")
    finished_at = serializers.DateTimeField()
    overtaken = serializers.BooleanField(help_text="A later run exists: waiting, unsuccessful, or done.")
    notes = serializers.ListField(child=SentenceField())


class ResultPageSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = serializers.ListField(child=serializers.DictField(), help_text="As `bankquality score` gives them.")
    runs = SourceSerializer(many=True, help_text="Those that the rows come from.")


class QuestionSerializer(StrictSerializer):
    period = PeriodField()
    code = serializers.CharField(help_text="Of the branch or bank.")
    figures = serializers.DictField(child=serializers.FloatField())


class OutcomeSerializer(serializers.Serializer):
    run = serializers.IntegerField(source="run.pk")
    before = serializers.DictField(allow_null=True)
    after = serializers.DictField(allow_null=True)
    reason = SentenceField(allow_null=True, help_text="Why it would not be rated.")


class Results(Resource):
    queryset = Result.objects.select_related("branch", "bank")
    filterset_class = ResultFilter
    lookup_field = "method"
    lookup_value_regex = "[a-z0-9_]+"
    reading_actions = ("what_if",)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if kwargs["method"] not in METHODS:
            raise NotFound

    @extend_schema(parameters=[METHOD, OpenApiParameter("page", int), OpenApiParameter("page_size", int)])
    @extend_schema(responses=ResultPageSerializer, filters=True)
    def retrieve(self, request: Request, method: str) -> Response:
        """The current results of a method, by period and rank."""
        asked = request.query_params
        results = self.filter_queryset(self.get_queryset())
        runs = self._runs(method)
        if not asked.get("table"):
            results = results.filter(table=Result.RESULTS)
        elif asked["table"] not in METHODS[method].declared_tables and not results.filter(run__method=method).exists():
            raise ValidationError({"table": say(Message("This method has no such table."))})
        order = [F(key).asc(nulls_last=True) for key in ("run__period", "audience", "segment", "rank", "pk")]
        # The keys are sorted and paged alone: the rows, with their explanations, are large.
        keys = self.paginate_queryset(results.filter(run__in=runs).order_by(*order).values_list("pk", flat=True))
        page = self.queryset.filter(pk__in=keys).order_by(*order)
        rows = [
            row | ({"name": named.name} if (named := result.branch or result.bank) else {})
            for result, row in zip(page, Result.rows_for(self.user, page), strict=True)
        ]
        response = self.get_paginated_response(rows)
        response.data["runs"] = SourceSerializer(runs, many=True).data
        return response

    def _runs(self, method: str) -> QuerySet[Run]:
        asked, runs = self.request.query_params, Run.objects.filter(method=method, status=Run.Status.SUCCEEDED)
        runs = runs.filter(pk=forms.IntegerField().clean(asked["run"])) if asked.get("run") else runs.current()
        later = Run.objects.filter(method=method, period=OuterRef("period"), pk__gt=OuterRef("pk"))
        wanted = PeriodFilter("period").filter(runs, asked.get("period", "").strip())
        return wanted.annotate(overtaken=Exists(later)).order_by("period")

    @extend_schema(parameters=[METHOD], request=QuestionSerializer, responses=OutcomeSerializer)
    @action(["POST"], detail=True, url_path="what-if")
    def what_if(self, request: Request, method: str) -> Response:
        """The result that a branch or bank would have with other figures. Nothing is stored."""
        try:
            outcome = what_if(user=self.user, method=method, **self.sent(QuestionSerializer))
        except ObjectDoesNotExist:
            raise NotFound from None
        return Response(OutcomeSerializer(outcome).data)
