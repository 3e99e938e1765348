"""Periods and codes as fields and filters of the API."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, serializers

from branches.periods import Period
from branches.tables.dates import parse_period
from infrastructure.messages import BadInput
from infrastructure.wording import say


@extend_schema_field({"type": "string", "example": "2025-Q1"})
class PeriodField(serializers.Field):
    """Reads a `Period` in any form that a file may give it, and writes the code of one, stored or not."""

    def to_internal_value(self, data: Any) -> Period:
        try:
            return parse_period(serializers.CharField().run_validation(data))
        except BadInput as refusal:
            raise exceptions.ValidationError(say(refusal.message)) from None

    def to_representation(self, value: Any) -> str:
        return getattr(value, "code", None) or str(value)


class CodeField(serializers.SlugRelatedField):
    """A branch or region by its code."""

    def __init__(self, **options: Any) -> None:
        super().__init__("code", **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(serializers.CharField().run_validation(data))


class PeriodFilter(django_filters.CharFilter):
    def filter(self, rows: QuerySet[Any], text: str) -> QuerySet[Any]:
        try:
            return super().filter(rows, text and str(parse_period(text)))
        except BadInput as refusal:
            raise exceptions.ValidationError({"period": say(refusal.message)}) from None
