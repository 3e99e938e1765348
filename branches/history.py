"""The network as it was: each branch's region in a period, and mergers."""

from collections.abc import Iterable
from datetime import date

from django.contrib.auth.models import User
from django.db import transaction

from branches.closing import closed_since
from branches.models import Absorption, Branch, Merger, Region
from branches.periods import Period
from branches.signals import facts_changed
from branches.timeline import DAY
from branches.uploads.storing import lock_uploads
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change


def regions_in(periods: Iterable[Period]) -> dict[str, dict[str, str]]:
    """By period code and branch code, the code of the region on the period's last day, or ""."""
    codes = dict(Region.objects.values_list("pk", "code"))
    return {
        str(period): {
            branch: codes.get(region, "")
            for branch, region in Branch.objects.with_region_in(period).order_by().values_list("code", "region_then")
        }
        for period in set(periods)
    }


def mergers() -> list[tuple[str, tuple[str, ...], Period, str]]:
    """Oldest first: the survivor's code, the absorbed codes, the first joint quarter, and the names of all parts."""
    found = []
    for merger in Merger.objects.select_related("survivor").prefetch_related("absorbed").order_by("first", "pk"):
        absorbed = sorted(merger.absorbed.all(), key=lambda branch: branch.code)
        names = ", ".join(branch.name for branch in (merger.survivor, *absorbed))
        found.append((merger.survivor.code, tuple(branch.code for branch in absorbed), merger.period, names))
    return found


def check_merger(*, survivor: Branch, absorbed: Iterable[Branch], first: Period) -> list[Branch]:
    """Refuse what cannot be recorded, or give the absorbed branches as stored. Call it in a transaction."""
    lock_uploads()
    parts = list(Branch.objects.filter(pk__in=[branch.pk for branch in absorbed]))
    _refuse_nonsense(Branch.objects.get(pk=survivor.pk), parts, first)
    _refuse_closed(first)
    return parts


@transaction.atomic
def record_merger(*, survivor: Branch, absorbed: Iterable[Branch], first: Period, by: User | None) -> Merger:
    """From the quarter ``first`` on, the survivor reports for all. The absorbed close the day before, at the latest."""
    parts = check_merger(survivor=survivor, absorbed=absorbed, first=first)
    merger = Merger.objects.create(survivor=survivor, first=str(first), recorded_by=by)
    for branch in parts:
        Absorption.objects.create(merger=merger, branch=branch, was_closed_on=branch.closed_on)
        Branch.objects.filter(pk=branch.pk).update(closed_on=min(branch.closed_on or date.max, first.start - DAY))
    message = Message(
        "Recorded the merger: “%(name)s” reports for %(names)s from %(period)s.",
        name=survivor.name,
        names=[branch.name for branch in parts],
        period=str(first),
    )
    Change.record(merger, message, by=by)
    _announce(first, Message("A merger of branches was recorded."), by)
    return merger


@transaction.atomic
def cancel_merger(*, merger: Merger, by: User | None) -> None:
    """The absorbed branches get their closing dates back, unless these were edited since."""
    lock_uploads()
    parts = list(Absorption.objects.filter(merger=merger.pk).select_related("branch"))
    if not parts:  # cancelled already
        return
    first = merger.period
    _refuse_closed(first)
    for part in parts:
        Branch.objects.filter(pk=part.branch_id, closed_on=first.start - DAY).update(closed_on=part.was_closed_on)
    message = Message("Cancelled the merger with %(names)s.", names=[part.branch.name for part in parts])
    Change.record(merger, message, by=by)
    Merger.objects.filter(pk=merger.pk).delete()
    _announce(first, Message("A merger of branches was cancelled."), by)


def _announce(first: Period, cause: Message, by: User | None) -> None:
    facts_changed.send(Merger, subject="branch", periods=None, since=first, figures=None, by=by, cause=cause)


def _refuse_closed(first: Period) -> None:
    for closed in closed_since(first.start):
        raise BadInput(
            Message("The merger reaches into %(period)s, which is closed. Reopen it first.", period=str(closed))
        )


def _refuse_nonsense(survivor: Branch, parts: list[Branch], first: Period) -> None:
    """Along a chain of mergers each must be later than the one before, which rules out circles."""
    if first.kind != "quarter":
        raise BadInput(Message("A merger starts with a quarter, and %(period)s is not one.", period=str(first)))
    if not parts:
        raise BadInput(Message("Choose at least one absorbed branch."))
    if survivor in parts:
        raise BadInput(Message("“%(name)s” cannot absorb itself.", name=survivor.name))
    for branch in survivor, *parts:
        if branch.withdrawn:
            raise BadInput(Message("“%(name)s” is withdrawn, so it cannot merge.", name=branch.name))
        earlier = Merger.objects.filter(absorbed=branch).first()
        if earlier and (branch != survivor or earlier.period <= first):
            values = {"name": branch.name, "other": earlier.survivor.name, "period": earlier.first}
            raise BadInput(Message("“%(name)s” is already part of “%(other)s” from %(period)s.", **values))
    if not Branch.objects.working(first).filter(pk=survivor.pk).exists():
        raise BadInput(Message("“%(code)s” was not open in %(period)s.", code=survivor.name, period=str(first)))
    for branch in parts:
        if later := branch.mergers.filter(first__gte=str(first)).first():
            values = {"name": branch.name, "period": later.first}
            raise BadInput(
                Message("“%(name)s” absorbs others from %(period)s, so it can only be absorbed after that.", **values)
            )
        if branch.opened_on and branch.opened_on >= first.start:
            raise BadInput(Message("“%(name)s” did not open before %(period)s.", name=branch.name, period=str(first)))
