"""Queue runs: on request, and for whatever new data or a new methodology affects."""

from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils import timezone

from branches.closing import ensure_open
from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.methods.contract import Method, Settings
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Run

SETTLE = timedelta(seconds=2)
"""How long a run waits after new data, for the rest of the burst."""


@transaction.atomic
def request_run(*, method: str, period: Period, by: User | None, trigger: str = Run.Trigger.REQUEST) -> Run:
    """Queue a run, or return the one that is already waiting. This is also how a failed run is retried."""
    stored = ReportingPeriod.objects.of(period)
    ensure_open([period], enclosing=False)
    return _queue(method, stored, trigger, by)


@transaction.atomic
def recalculate(*, period: Period, by: User | None, trigger: str = Run.Trigger.REQUEST) -> list[Run]:
    return [request_run(method=method, period=period, by=by, trigger=trigger) for method in METHODS]


@transaction.atomic
def revise_methodology(*, method: str, settings: Mapping[str, Any], by: User | None, comment: str = "") -> Methodology:
    """Add a version, unless nothing differs, and rate the open periods by it. Settings not given get defaults."""
    validated = METHODS[method].configure(settings).model_dump(mode="json")
    current = Methodology.objects.current(method)
    if validated == current.configured().model_dump(mode="json"):
        return current
    try:
        with transaction.atomic():
            revised = Methodology.objects.create(
                method=method, version=current.version + 1, settings=validated, comment=comment, created_by=by
            )
    except IntegrityError:
        raise BadInput(Message("Someone else has just changed this methodology. Look at theirs first.")) from None
    Change.record(revised, Message("Saved a new version. %(comment)s", comment=comment), by=by)
    for stored in ReportingPeriod.objects.filter(closed_at=None):
        _queue(method, stored, Run.Trigger.METHODOLOGY, by)
    return revised


def queue_affected(
    *,
    subject: str,
    periods: Collection[Period] | None,
    figures: Collection[str] | None = None,
    by: User | None = None,
    **kwargs: Any,
) -> None:
    """Receives `facts_changed`. A period is affected through its own facts, its quarters' or its history's."""
    changed = None if periods is None else {each for period in periods for each in (period, *period.enclosing)}
    open_periods = list(ReportingPeriod.objects.filter(closed_at=None))
    for key, method in METHODS.items():
        if subject not in (method.subject, "region"):
            continue
        settings = Methodology.objects.current(key).configured()
        if not _reads(method, settings, subject, figures):
            continue
        for stored in open_periods:
            if changed is None or changed & {stored.period, *method.history(settings, stored.period)}:
                _queue(key, stored, Run.Trigger.DATA, by)


def _reads(method: Method[Any], settings: Settings, subject: str, figures: Collection[str] | None) -> bool:
    if subject == "respondent":
        return True
    needs = method.needs(settings)
    read = set(needs.market if subject == "region" else needs.figures)
    return bool(read if figures is None else read.intersection(figures))


def _queue(method: str, period: ReportingPeriod, trigger: str, by: User | None) -> Run:
    waiting = Run.objects.filter(method=method, period=period, status=Run.Status.QUEUED, attempts=0)
    asked = trigger in Run.ASKED_FOR
    while True:
        # The update locks the waiting run: no worker can claim it and read the facts before this transaction ends.
        if waiting.update(**{"trigger": trigger, "started_by": by} if asked else {"progress": 0}):
            return waiting.get()
        try:
            with transaction.atomic():
                due_at = timezone.now() + (timedelta() if asked else SETTLE)
                run = Run.objects.create(method=method, period=period, trigger=trigger, started_by=by, due_at=due_at)
        except IntegrityError:
            continue  # another transaction has just queued one
        jobs.send(run)
        return run
