"""Turning drafts into publications: by hand, and by the installation's own rule."""

from collections.abc import Collection
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import translation

from branches.models import ReportingPeriod
from branches.signals import facts_changed
from infrastructure.messages import BadInput, Message, pack, unpack
from infrastructure.models import Change
from scoring.engine.drafts import TREND_PERIODS, Draft, draft_of, drafts_of
from scoring.engine.editions import store_edition
from scoring.engine.rosters import freeze_roster
from scoring.engine.rulings import checked_reason
from scoring.engine.runs import note_cause
from scoring.methods.registry import METHODS
from scoring.models import Cause, Installation, Publication, Run, methods_in_use

MOST_REASONS = 5


@transaction.atomic
def publish(
    *,
    period: ReportingPeriod,
    by: User | None,
    reason: str = "",
    methods: Collection[str] | None = None,
    seen: Collection[int] | None = None,
) -> list[Publication]:
    """Publish the drafts of ``methods``, or all that differ from their publications. Suspects do not prevent it.

    ``seen`` are the runs that the analyst has looked at: any other is refused. Restating needs a ``reason``.
    """
    _lock(period.code)
    chosen = [each for each in drafts_of([period.code]) if methods is None or each.run.method in methods]
    drafts = [draft for draft in chosen if not draft.is_published]
    for draft in drafts:
        _check(draft, {each.run.method for each in drafts}, seen)
    if any(draft.restates for draft in drafts) and not reason.strip():
        raise BadInput(Message("Managers have already seen results of this period. Say why they are restated."))
    reasons = [checked_reason(reason)] if reason.strip() else []
    return [_store(draft, reasons, by) for draft in drafts]


def _check(draft: Draft, together: Collection[str], seen: Collection[int] | None) -> None:
    rating = draft.method.title
    if draft.period.closed_at and draft.restates:
        raise BadInput(Message("The period %(period)s is closed. Reopen it to change it.", period=draft.period.code))
    if draft.is_outdated(by_answers_too=False) or (seen is not None and draft.run.pk not in seen):
        raise BadInput(Message("Nothing was published: “%(rating)s” has newer data. Look at it again.", rating=rating))
    if read := [each.method.title for each in draft.drafts_read() if each.run.method not in together]:
        raise BadInput(
            Message("“%(rating)s” reads the draft of “%(other)s”. Publish them together.", rating=rating, other=read[0])
        )


def publish_due(**kwargs: Any) -> None:
    """After each run and on each tick: publish what the installation's rule allows. Safe to run twice at once."""
    mode, tried = Installation.get().publishing, set()
    if mode == Installation.Publishing.BY_HAND:
        return
    # Publishing a period adds causes to the later ones, so the list is read again after each.
    while waiting := [rating for rating in _waiting() if rating not in tried]:
        for rating in waiting:
            tried.add(rating)
            if _publish_if_allowed(*rating, mode):
                break


def _waiting() -> list[tuple[str, str]]:
    """The ratings that have a cause and no run on its way, oldest period first."""
    active = set(Run.objects.filter(status__in=Run.ACTIVE).values_list("method", "period"))
    causes = Cause.objects.filter(method__in=methods_in_use()).order_by()
    found = causes.values_list("period__ends_on", "period__starts_on", "method", "period").distinct()
    ordered = sorted(found, key=lambda row: (row[0], row[0] - row[1], list(METHODS).index(row[2])))
    return [(method, period) for _end, _start, method, period in ordered if (method, period) not in active]


@transaction.atomic
def _publish_if_allowed(method: str, period: str, mode: str) -> bool:
    _lock(period)
    # Read before the draft: a cause that arrives later belongs to a later one.
    causes = dict(Cause.objects.filter(method=method, period=period).values_list("pk", "message"))
    draft = draft_of(method, period)
    if draft and draft.hold(mode):
        return False
    if draft and not draft.is_published:
        _store(draft, list(causes.values())[-MOST_REASONS:], None)
        return True
    if not Run.objects.filter(method=method, period=period, pk__gt=draft.run.pk if draft else 0).exists():
        Cause.objects.filter(pk__in=causes).delete()
    return False


def _lock(period: str) -> None:
    """Until the transaction ends, nobody else publishes or closes the period, or stores results in it."""
    ReportingPeriod.objects.select_for_update(no_key=True).get(pk=period)


def _store(draft: Draft, reasons: list[Any], by: User | None) -> Publication:
    run, period = draft.run, draft.period
    if reason := draft.undisclosed():
        raise BadInput(
            Message("“%(rating)s” cannot be published yet. %(reason)s", rating=draft.method.title, reason=reason)
        )
    if store_edition(run):
        changed = {"subject": draft.method.rated, "periods": [period.period], "figures": set(draft.method.provides)}
        facts_changed.send(
            Run, by=by, cause=Message("New results of “%(rating)s”.", rating=draft.method.title), **changed
        )
    publication = Publication.objects.create(
        method=run.method,
        period=period,
        run=run,
        roster_id=freeze_roster(period.period),
        restates=draft.publication if draft.restates else None,
        reasons=pack(reasons) if draft.restates else [],
        by=by,
    )
    publication.compared.set(draft.compared)
    Cause.objects.filter(method=run.method, period=period).delete()
    message = Message("Published “%(rating)s”, run %(number)s.", rating=draft.method.title, number=run.pk)
    if publication.reasons:
        message = Message("%(action)s Reason: %(reason)s", action=message, reason=unpack(publication.reasons))
    if draft.suspects:
        message = Message("%(action)s Suspects left open: %(count)s.", action=message, count=len(draft.suspects))
    Change.record(period, message, by=by)

    later = [str(period.period.shifted(steps)) for steps in range(1, TREND_PERIODS)]
    cause = Message("New results of %(period)s, with which these are compared.", period=period.code)
    for each in ReportingPeriod.objects.filter(
        code__in=later, closed_at=None, publications__method=run.method
    ).distinct():
        note_cause(run.method, each, cause)
    return publication


@transaction.atomic
def choose_mode(*, mode: str, by: User | None) -> None:
    installation = Installation.get()
    installation.publishing, installation.offers_publishing = Installation.Publishing(mode), False
    installation.save()
    with translation.override(None):
        label = Message(installation.get_publishing_display())
    Change.record(installation, Message("Results are now published: %(mode)s.", mode=label), by=by)


@transaction.atomic
def attach_scorecards(*, attach: bool, by: User | None) -> None:
    installation = Installation.get()
    if installation.attaches_scorecards != attach:
        installation.attaches_scorecards = attach
        installation.save()
        words = (
            Message("Scorecards are now attached to mail.") if attach else Message("Scorecards are no longer mailed.")
        )
        Change.record(installation, words, by=by)
