"""Branches' attributes as a field and a filter of the API."""

from typing import Any

import django_filters
from django.utils.translation import gettext as _
from rest_framework import exceptions, serializers

from branches.attributes import latest_values
from branches.models import Attribute, Branch
from branches.models.attributes import LONGEST_VALUE


class ValuesField(serializers.DictField):
    child = serializers.CharField(allow_null=True, allow_blank=True, max_length=LONGEST_VALUE)

    def get_attribute(self, branch: Branch) -> Any:
        """A list of branches is read in one query."""
        if "values" not in self.context:
            shown = self.root.instance
            keys = [each.pk for each in shown] if isinstance(shown, list) else [branch.pk]
            self.context["values"] = latest_values(Branch.objects.filter(pk__in=keys))
        return self.context["values"].get(branch.code, {})

    def to_internal_value(self, data: Any) -> dict[str, str]:
        values = super().to_internal_value(data)
        _refuse_unknown(list(values))
        return {code: value or "" for code, value in values.items()}


class ValuesFilter(django_filters.CharFilter):
    """The view applies it, by `asked_values`."""

    def __init__(self, **options: Any) -> None:
        about = "An attribute's code and its value, such as `format:village`. It may be given several times."
        super().__init__(**{"help_text": about} | options)

    def filter(self, rows: Any, text: str) -> Any:
        return rows


def asked_values(texts: list[str]) -> list[tuple[str, str]]:
    """The code and the value in each ``format:village``."""
    pairs = [text.replace("\0", "").partition(":") for text in texts if text]
    if not all(colon for _code, colon, _value in pairs):
        raise exceptions.ValidationError({"attribute": _("Write it as code:value, such as format:village.")})
    try:
        _refuse_unknown([code for code, *_rest in pairs])
    except exceptions.ValidationError as refusal:
        raise exceptions.ValidationError({"attribute": refusal.detail}) from None
    return [(code, value) for code, _colon, value in pairs]


def _refuse_unknown(codes: list[str]) -> None:
    known = set(Attribute.objects.values_list("code", flat=True)) if codes else set()
    if unknown := [code.encode(errors="replace").decode() for code in codes if code not in known]:
        raise exceptions.ValidationError(_("There are no such attributes: %(codes)s.") % {"codes": ", ".join(unknown)})
