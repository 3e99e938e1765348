from itertools import groupby
from typing import Any

import django_filters
from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.attributes import ValuesFilter, asked_values
from branches.api.fields import PeriodField, PeriodFilter
from branches.periods import Period
from infrastructure.api.base import IdFilter, Resource, SentenceField, StrictSerializer
from infrastructure.messages import Message
from infrastructure.wording import say
from scoring.engine.growth import note_reading
from scoring.engine.rosters import Subjects
from scoring.engine.what_if import what_if
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result, Run, methods_in_use
from scoring.models.results import AUDITS

METHOD = OpenApiParameter("method", str, "path", enum=list(METHODS))


class ResultFilter(django_filters.FilterSet):
    period = PeriodFilter("run__period")
    branch = django_filters.CharFilter("branch__code")
    bank = django_filters.CharFilter("bank__code")
    region = django_filters.CharFilter(
        method="_later", help_text="The code of the region that a branch had in the period."
    )
    attribute = ValuesFilter()
    peer_group = django_filters.CharFilter()
    audience = django_filters.CharFilter()
    segment = IdFilter()
    run = IdFilter(help_text="The rows of this run, current or not. A manager gets only published ones.")
    table = django_filters.CharFilter(
        method="_later",
        help_text="`results` by default; `left_out`, or one of the method's own, such as KPI's `annual`.",
    )

    def _later(self, results: QuerySet[Result], *ignored: str) -> QuerySet[Result]:
        """The view applies it, as it depends on the reader or on each run's period."""
        return results


class SourceSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    period = serializers.CharField(source="period_id")
    finished_at = serializers.DateTimeField()
    overtaken = serializers.BooleanField(help_text="A later run exists: waiting, unsuccessful, or done.")
    notes = serializers.ListField(child=SentenceField())
    draft = serializers.BooleanField(help_text="Managers do not see these results.")
    published_at = serializers.DateTimeField(allow_null=True)
    restated = serializers.ListField(child=SentenceField(), help_text="Why they replaced published ones, if they did.")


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
    queryset = Result.objects.all()
    filterset_class = ResultFilter
    lookup_field = "method"
    lookup_value_regex = "[a-z0-9_]+"
    reading_actions = ("what_if",)

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if kwargs["method"] not in methods_in_use():
            raise NotFound

    @extend_schema(parameters=[METHOD, OpenApiParameter("page", int), OpenApiParameter("page_size", int)])
    @extend_schema(responses=ResultPageSerializer, filters=True)
    def retrieve(self, request: Request, method: str) -> Response:
        """A method's results by period and rank: the drafts for an analyst, the publications for a manager."""
        asked = request.query_params
        results = self.filter_queryset(self.get_queryset())
        runs, subjects = self._sources(method)
        if region := asked.get("region"):
            results = results.filter(_in_region(region.strip(), subjects))
        for code, value in asked_values(asked.getlist("attribute")):
            results = results.filter(_having(code, value, subjects))
        table = asked.get("table", "").strip() or Result.RESULTS
        results = results.filter(table=Result.table_for(self.user, method, table))
        if table not in METHODS[method].declared_tables and not results.filter(run__method=method).exists():
            raise ValidationError({"table": say(Message("This method has no such table."))})
        order = [
            F(key).asc(nulls_last=True) for key in ("run__period", "audience", "peer_group", "segment", "rank", "pk")
        ]
        # The keys are sorted and paged alone: the rows, with their explanations, are large.
        keys = self.paginate_queryset(results.filter(run__in=runs).order_by(*order).values_list("pk", flat=True))
        page = self.queryset.filter(pk__in=keys).order_by(*order)
        rows = Result.rows_for(self.user, page)
        for run, group in groupby(zip(page, rows, strict=True), lambda pair: pair[0].run_id):
            of_run, their_rows = zip(*group, strict=True)
            for subject, row in zip(subjects[run].of(of_run), their_rows, strict=True):
                row |= {"name": subject.name} if subject else {}
        response = self.get_paginated_response(rows)
        response.data["runs"] = SourceSerializer(runs, many=True).data
        return response

    def _sources(self, method: str) -> tuple[list[Run], dict[int, Subjects]]:
        """The runs that are asked for, and for each the names and regions that go with it."""
        asked, analyst = self.request.query_params, self.user.has_perm(AUDITS)
        publications = Publication.objects.filter(method=method)
        runs = Run.objects.filter(method=method, status=Run.Status.SUCCEEDED).defer("suspects")
        if asked.get("run"):
            runs = runs.filter(pk=forms.IntegerField().clean(asked["run"]))
            runs = runs if analyst else runs.filter(pk__in=publications.values("run"))
        else:
            runs = runs.current() if analyst else runs.filter(pk__in=publications.newest().values("run"))
        later = Run.objects.filter(method=method, period=OuterRef("period"), pk__gt=OuterRef("pk"))
        wanted = PeriodFilter("period").filter(runs, asked.get("period", "").strip())
        found: list[Any] = list(wanted.annotate(overtaken=Exists(later)).order_by("period"))

        published = list(publications.filter(period__in=[run.period_id for run in found]).select_related("run"))
        for run in found:
            same = next(
                (each for each in published if each.period_id == run.period_id and run.same_results(each.run)), None
            )
            run.draft, run.published_at, run.restated = not same, same and same.at, same.reasons if same else []
        if analyst:
            note_reading([run for run in found if run.draft])
        rosters = {} if analyst else dict(Publication.objects.newest("period").values_list("period", "roster"))
        return found, {run.pk: Subjects(Period.parse(run.period_id), rosters.get(run.period_id)) for run in found}

    @extend_schema(parameters=[METHOD], request=QuestionSerializer, responses=OutcomeSerializer)
    @action(["POST"], detail=True, url_path="what-if")
    def what_if(self, request: Request, method: str) -> Response:
        """The result that a branch or bank would have with other figures. Nothing is stored."""
        try:
            outcome = what_if(user=self.user, method=method, **self.sent(QuestionSerializer))
        except ObjectDoesNotExist:
            raise NotFound from None
        return Response(OutcomeSerializer(outcome).data)


def _having(code: str, value: str, subjects: dict[int, Subjects]) -> Q:
    found = Q(pk__in=[])
    for run, each in subjects.items():
        keys = [key for key, (own, _name) in each.attributes.items() if own == code]
        found |= Q(run=run, branch__in=each.values().filter(attribute_key__in=keys, value=value).values("key"))
    return found


def _in_region(code: str, subjects: dict[int, Subjects]) -> Q:
    found = Q(pk__in=[])
    for run, each in subjects.items():
        regions = [key for key, (own, _name) in each.regions.items() if own == code]
        found |= Q(run=run, branch__in=each.all("branch").filter(region_key__in=regions).values("key"))
    return found
