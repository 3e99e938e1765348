"""Saving an edit of the network or the catalogue, whether it comes from a page or the API."""

from collections.abc import Collection
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from branches.formula_history import check_formula, revise_formula
from branches.models import Attribute, Bank, Branch, Figure, Region
from branches.periods import Period
from branches.placements import first_affected, place_branches
from branches.signals import facts_changed
from branches.timeline import Statement
from branches.uploads.storing import lock_uploads
from infrastructure.messages import Message

BEARS_ON_RATINGS = {"code", "region", "opened_on", "closed_on", "withdrawn"}


@transaction.atomic
def save_edit(
    *,
    row: Branch | Region | Attribute | Bank | Figure,
    changed: Collection[str],
    by: User | None,
    effective_from: Period | None = None,
) -> None:
    """Store a checked row and queue the ratings that it affects.

    Only the ``changed`` fields are written, so that what an upload has set meanwhile stays. A branch's changed region,
    or a figure's changed formula, holds from ``effective_from`` on, or else for all time.
    """
    lock_uploads()

    def announce(subject: str, cause: Message, figures: list[str] | None = None, **when: Any) -> None:
        facts_changed.send(type(row), subject=subject, periods=None, figures=figures, by=by, cause=cause, **when)

    edited = Message("The branch network was edited.")
    if row.pk is None:
        if isinstance(row, Figure) and row.formula:
            check_formula(row.code, row.formula, None)
        row.save()
        if isinstance(row, Branch):
            announce("branch", edited)
        return

    if isinstance(row, Figure) and "formula" in changed:
        revise_formula(figure=row, effective_from=effective_from)
        cause = Message("The formula of %(figure)s was changed.", figure=row.code)
        announce(row.subject, cause, [row.code], since=effective_from)
    starts = _save_branch(row, changed, effective_from) if isinstance(row, Branch) else []
    if not isinstance(row, Branch):
        row.save(update_fields=changed)
    if isinstance(row, Figure):
        if {"kind", "unit", "less_is_better"}.intersection(changed):
            announce(row.subject, Message("The definition of %(figure)s was changed.", figure=row.code), [row.code])
        return
    if None in starts:
        announce("branch", edited)
    elif starts:
        announce("branch", edited, since=min(filter(None, starts)))
    if isinstance(row, Bank) and BEARS_ON_RATINGS.intersection(changed):
        announce("bank", Message("The list of banks was edited."))
    if "own" in changed:
        announce("bank", Message("Another bank is marked as our own."), [])
    if "name" in changed:
        announce(str(row._meta.model_name), Message("A name was changed."), [])


def _save_branch(branch: Branch, changed: Collection[str], effective_from: Period | None) -> list[Period | None]:
    """Returns the first quarter that each change affects, or None for all time."""
    was_closed_on = Branch.objects.values_list("closed_on", flat=True).get(pk=branch.pk)
    branch.save(update_fields=set(changed) - {"region"})
    starts: list[Period | None] = [None for name in BEARS_ON_RATINGS - {"region", "closed_on"} if name in changed]
    if "closed_on" in changed:
        days = [day for day in (was_closed_on, branch.closed_on) if day]
        starts.append(Period.containing(min(days)) if days else None)
    if "region" in changed:
        said = Statement(branch.region.code if branch.region else "", effective_from.start if effective_from else None)
        if moves := place_branches({branch.code: [said]}, even_if_closed=[] if effective_from else [branch.code]):
            starts.append(first_affected(moves))
    return starts
