"""Closing a period freezes its figures, answers and results."""

from collections.abc import Iterable
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change


def ensure_open(periods: Iterable[Period], *, enclosing: bool = True) -> None:
    """Refuse to change a closed period or, with ``enclosing``, a part of one.

    Call it in the transaction that writes: the periods cannot then be closed before it ends.
    """
    codes = {str(each) for period in periods for each in [period, *(period.enclosing if enclosing else [])]}
    for stored in ReportingPeriod.objects.filter(code__in=codes).order_by("code").select_for_update(no_key=True):
        if stored.closed_at:
            raise BadInput(Message("The period %(period)s is closed. Reopen it to change it.", period=stored.code))


def closed_since(day: date) -> list[Period]:
    """The closed periods that end on or after the day, earliest first. Like `ensure_open`, it holds the others open."""
    reached = ReportingPeriod.objects.filter(ends_on__gte=day).order_by("code").select_for_update(no_key=True)
    return sorted((each.period for each in reached if each.closed_at), key=lambda period: (period.end, period.months))


@transaction.atomic
def close_period(*, period: Period, by: User | None) -> None:
    stored = ReportingPeriod.objects.of(period)
    if ReportingPeriod.objects.filter(pk=stored.pk, closed_at=None).update(closed_at=timezone.now(), closed_by=by):
        Change.record(stored, Message("Closed the period."), by=by)


@transaction.atomic
def reopen_period(*, period: Period, by: User | None, reason: str) -> None:
    """Its ratings then catch up with whatever changed while it was closed."""
    stored = ReportingPeriod.objects.of(period)
    if ReportingPeriod.objects.filter(pk=stored.pk).exclude(closed_at=None).update(closed_at=None, closed_by=None):
        Change.record(stored, Message("Reopened the period: %(reason)s", reason=reason), by=by)
        stored.announce(by=by, cause=Message("The period %(period)s was reopened.", period=stored.code))
