"""Branches, regions, banks and the figure catalogue in the REST API. Each is addressed by its code."""

from datetime import date
from typing import Any

import django_filters
from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.attributes import ValuesField, ValuesFilter, asked_values
from branches.api.fields import CodeField, PeriodField
from branches.attributes import edit_attributes
from branches.editing import save_edit
from branches.models import Attribute, AttributeValue, Bank, Branch, Figure, Region
from branches.periods import Period
from infrastructure.api.base import Resource, RowSerializer
from infrastructure.messages import Message
from infrastructure.models import Change


class Coded(mixins.ListModelMixin, mixins.RetrieveModelMixin, Resource):
    lookup_field = "code"
    lookup_value_regex = ".+"

    def create(self, request: Request) -> Response:
        return self.reply(self._save(self.queryset.model(), self.sent(self.serializer_class)), 201)

    def partial_update(self, request: Request, code: str) -> Response:
        row = self.get_object()
        return self.reply(self._save(row, self.sent(self.serializer_class, instance=row, partial=True)))

    @transaction.atomic
    def _save(self, row: Any, sent: dict[str, Any], since: Period | None = None) -> Any:
        is_new = row.pk is None
        changed = {name: value for name, value in sent.items() if getattr(row, name) != value}
        moves = since and "region" in sent
        if moves:  # the present region too can be given an earlier start
            changed["region"] = sent["region"]
        lines = [
            Message(
                "%(field)s: %(old)s → %(new)s", field=name, old=str(getattr(row, name) or "—"), new=str(value or "—")
            )
            for name, value in changed.items()
        ]
        if moves:
            lines.append(Message("the region holds from %(period)s", period=str(since)))
        elif since and "formula" in changed:
            lines.append(Message("the formula holds from %(period)s", period=str(since)))
        for name, value in changed.items():
            setattr(row, name, value)
        row.full_clean()
        save_edit(row=row, changed=list(changed), by=self.user, effective_from=since)
        if is_new:
            Change.record(row, Message("Added. %(changes)s", changes=lines), by=self.user)
        elif changed:
            Change.record(row, Message("Changed. %(changes)s", changes=lines), by=self.user)
        return row


class BranchSerializer(RowSerializer):
    region = CodeField(queryset=Region.objects.all(), required=False, allow_null=True)
    attributes = ValuesField(
        required=False, help_text="The latest value by attribute's code. Those not sent stay, and null removes one."
    )

    class Meta:
        model = Branch
        fields = ["code", "name", "region", "attributes", "opened_on", "closed_on", "withdrawn"]


class BranchEditSerializer(BranchSerializer):
    effective_from = PeriodField(
        required=False,
        allow_null=True,
        help_text="The `region` and `attributes` hold from this period on. Without it, for all periods.",
    )

    class Meta(BranchSerializer.Meta):
        fields = [*BranchSerializer.Meta.fields, "effective_from"]

    def validate(self, sent: dict[str, Any]) -> dict[str, Any]:
        if sent.get("effective_from") and "region" not in sent and not sent.get("attributes"):
            cause = _("Only a region and attributes have a date. Send one of them too.")
            raise exceptions.ValidationError({"effective_from": cause})
        return sent


class NameFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(lookup_expr="holds")


class BranchFilter(NameFilter):
    region = django_filters.CharFilter("region__code")
    attribute = ValuesFilter()


class Branches(Coded):
    queryset = Branch.objects.select_related("region").order_by("code")
    serializer_class = BranchSerializer
    filterset_class = BranchFilter

    def filter_queryset(self, queryset: Any) -> Any:
        branches = super().filter_queryset(queryset)
        for code, value in asked_values(self.request.query_params.getlist("attribute")):
            having = AttributeValue.objects.filter(attribute__code=code, value=value, last_day=date.max)
            branches = branches.filter(pk__in=having.values("branch"))
        return branches

    @transaction.atomic
    def _save(self, row: Any, sent: dict[str, Any], since: Period | None = None) -> Any:
        values = sent.pop("attributes", None)
        branch = super()._save(row, sent, since if "region" in sent else None)
        if values:
            edit_attributes(values={branch: values}, by=self.user, effective_from=since)
        return branch

    @extend_schema(request=BranchEditSerializer)
    def partial_update(self, request: Request, code: str) -> Response:
        branch = self.get_object()
        sent = self.sent(BranchEditSerializer, instance=branch, partial=True)
        since = sent.pop("effective_from", None)
        return self.reply(self._save(branch, sent, since))


class RegionSerializer(RowSerializer):
    class Meta:
        model = Region
        fields = ["code", "name"]


class Regions(Coded):
    queryset = Region.objects.order_by("code")
    serializer_class = RegionSerializer
    filterset_class = NameFilter


class AttributeSerializer(RowSerializer):
    class Meta:
        model = Attribute
        fields = ["code", "name"]


class Attributes(Coded):
    queryset = Attribute.objects.order_by("code")
    serializer_class = AttributeSerializer
    filterset_class = NameFilter


class BankSerializer(RowSerializer):
    class Meta:
        model = Bank
        fields = ["code", "name", "withdrawn", "own", "failed_on", "declared_insolvent"]


class Banks(Coded):
    queryset = Bank.objects.order_by("code")
    serializer_class = BankSerializer
    filterset_class = NameFilter


class FigureSerializer(RowSerializer):
    hint = serializers.CharField(read_only=True, help_text="What the ratings expect of a built-in figure.")

    class Meta:
        model = Figure
        exclude = ["id"]


class FigureEditSerializer(FigureSerializer):
    effective_from = PeriodField(
        required=False,
        allow_null=True,
        help_text="Needed with a changed `formula`: the first period in which it holds, or null for all that are open.",
    )

    def validate(self, sent: dict[str, Any]) -> dict[str, Any]:
        assert isinstance(self.instance, Figure)
        if sent.get("formula", self.instance.formula) != self.instance.formula and "effective_from" not in sent:
            cause = _("Say from which period the changed formula holds, or send null for every open period.")
            raise exceptions.ValidationError({"effective_from": cause})
        return sent


class FigureFilter(django_filters.FilterSet):
    class Meta:
        model = Figure
        fields = ["subject"]


class Figures(Coded):
    queryset = Figure.objects.all()
    serializer_class = FigureSerializer
    filterset_class = FigureFilter

    @extend_schema(request=FigureEditSerializer)
    def partial_update(self, request: Request, code: str) -> Response:
        figure = self.get_object()
        sent = self.sent(FigureEditSerializer, instance=figure, partial=True)
        since = sent.pop("effective_from", None)
        return self.reply(self._save(figure, sent, since))
