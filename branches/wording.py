"""Periods and figures in the reader's language."""

from django.apps import apps
from django.utils.dates import MONTHS
from django.utils.translation import get_language, gettext, pgettext

from branches.periods import Period
from infrastructure.messages import BadInput


def period_name(period: Period | str) -> str:
    """``March 2025``, ``Q1 2025``, or ``I квартал 2025``."""
    if isinstance(period, str):
        period = Period.parse(period)
    if period.kind == "year":
        return str(period.year)
    if period.kind == "month":
        month = str(MONTHS[period.number])
        return f"{month.lower() if get_language() == 'uk' else month} {period.year}"
    numerals = pgettext("numbers of quarters and half-years", "1 2 3 4").split()
    template = gettext("Q%(number)s %(year)s") if period.kind == "quarter" else gettext("H%(number)s %(year)s")
    return template % {"number": numerals[period.number - 1], "year": period.year}


def figure_names() -> dict[str, str]:
    return {figure.code: str(figure) for figure in apps.get_model("branches.Figure").objects.all()}


def spell_period(code: str) -> str:
    """The period's name, or the text itself if it is not a period's code."""
    try:
        return period_name(code)
    except BadInput:
        return code


def quarters_between(since: str, until: str) -> str:
    """The time between two periods' codes, both included. "" is no bound."""
    if since and until:
        return " – ".join(map(period_name, dict.fromkeys((since, until))))
    if since:
        return gettext("from %(period)s") % {"period": period_name(since)}
    return gettext("through %(period)s") % {"period": period_name(until)} if until else gettext("all periods")
