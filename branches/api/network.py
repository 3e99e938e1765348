"""Branches, regions, banks and the figure catalogue in the REST API. Each is addressed by its code."""

from typing import Any

import django_filters
from django.db import transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from branches.api.fields import CodeField, PeriodField
from branches.editing import save_edit
from branches.models import Bank, Branch, Figure, Region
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

    class Meta:
        model = Branch
        fields = ["code", "name", "region", "opened_on", "closed_on", "withdrawn"]


class BranchEditSerializer(BranchSerializer):
    effective_from = PeriodField(
        required=False,
        allow_null=True,
        help_text="The `region` holds from this period on. Without it, for all periods.",
    )

    class Meta(BranchSerializer.Meta):
        fields = [*BranchSerializer.Meta.fields, "effective_from"]

    def validate(self, sent: dict[str, Any]) -> dict[str, Any]:
        if sent.get("effective_from") and "region" not in sent:
            raise exceptions.ValidationError({"effective_from": _("Only a region has a date. Send the region too.")})
        return sent


class NameFilter(django_filters.FilterSet):
    name = django_filters.CharFilter(lookup_expr="contains")


class BranchFilter(NameFilter):
    region = django_filters.CharFilter("region__code")


class Branches(Coded):
    queryset = Branch.objects.select_related("region").order_by("code")
    serializer_class = BranchSerializer
    filterset_class = BranchFilter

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
