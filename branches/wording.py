"""Messages, numbers and periods in the reader's language."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.apps import apps
from django.utils.formats import date_format, number_format
from django.utils.translation import gettext, pgettext

from branches.messages import BadInput, Message, unpack
from branches.periods import Period


def period_name(period: Period | str) -> str:
    """``Q1 2025``, or ``I квартал 2025``."""
    if isinstance(period, str):
        period = Period.parse(period)
    if period.kind == "year":
        return str(period.year)
    numerals = pgettext("numbers of quarters and half-years", "1 2 3 4").split()
    template = gettext("Q%(number)s %(year)s") if period.kind == "quarter" else gettext("H%(number)s %(year)s")
    return template % {"number": numerals[period.number - 1], "year": period.year}


def number(value: float | None, digits: int | None = None) -> str:
    """Grouped by thousands, and rounded to ``digits`` decimals or else to what is needed. Absent is a dash."""
    if value is None:
        return "—"
    text = f"{value:.12g}" if digits is None else f"{value:.{digits}f}"
    return number_format(Decimal(text) + 0, force_grouping=True).replace("-", "−")


def figure_names() -> dict[str, str]:
    return {figure.code: str(figure) for figure in apps.get_model("branches.Figure").objects.all()}


def say(message: Any, names: Mapping[str, str] | None = None) -> str:
    """A Message, packed or not, as plain text. To say many, pass `figure_names()` and spare a query for each."""
    message = unpack(message)
    if not isinstance(message, Message):
        return str(message or "")

    def spell(name: str, value: Any) -> str:
        nonlocal names
        if name in ("figure", "figures"):
            names = figure_names() if names is None else names
            return names.get(value, str(value))
        if name == "period":
            try:
                return period_name(str(value))
            except BadInput:
                return str(value)
        if name == "date":
            with suppress(ValueError):
                return date_format(date.fromisoformat(str(value)))
        return number(value) if isinstance(value, float) else str(value)

    return message.render(gettext, spell)
