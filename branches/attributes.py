"""Defining attributes of branches, giving branches their values, and reading those as they were in a period."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Count, QuerySet

from branches.models import Attribute, AttributeValue, Branch, Upload
from branches.models.attributes import LONGEST_VALUE
from branches.periods import Period
from branches.placements import Moves, first_affected, place_branches
from branches.signals import facts_changed
from branches.tables.names import fold, tidy
from branches.timeline import Statement
from branches.uploads.storing import lock_uploads
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change

Values = Mapping[str, Mapping[str, str]]
"""By a branch's code and an attribute's, the value. "" is none."""


def find_attribute(name: str) -> Attribute | None:
    """The one with this code or name, in any case and spacing."""
    known = list(Attribute.objects.all())
    by_name = {fold(each.code): each for each in known} | {fold(each.name): each for each in known}
    return by_name.get(fold(name))


@transaction.atomic
def define_attribute(*, name: str, by: User | None) -> Attribute:
    """The attribute of this name, added if there is none."""
    lock_uploads()
    if found := find_attribute(name):
        return found
    attribute = Attribute(name=tidy(name))
    try:
        attribute.full_clean()
    except ValidationError:
        raise BadInput(Message("“%(text)s” cannot be the name of an attribute.", text=name[:100])) from None
    attribute.save()
    Change.record(attribute, Message("Added the attribute."), by=by)
    return attribute


@transaction.atomic
def set_attributes(
    *,
    values: Values,
    by: User | None,
    effective_from: Period | None = None,
    first_for_all_time: bool = False,
    upload: Upload | None = None,
) -> Moves:
    """Give branches these values from ``effective_from`` on, or else for all time, and queue the ratings affected.

    With ``first_for_all_time``, a branch that has never had a value of the attribute gets it for earlier periods too.
    Undoing the ``upload`` takes the values back. A dated change that reaches a closed period is refused.
    """
    lock_uploads()
    attributes = Attribute.objects.in_bulk(field_name="code")
    if unknown := sorted({code for own in values.values() for code in own} - set(attributes)):
        raise BadInput(Message("There are no such attributes: %(codes)s.", codes=unknown))
    if unknown := sorted(set(values) - set(Branch.objects.values_list("code", flat=True))):
        raise BadInput(Message("There are no such branches: %(codes)s.", codes=unknown[:20]))

    moves: Moves = {}
    for code, attribute in attributes.items():
        given = _in_one_spelling(attribute, {branch: own[code] for branch, own in values.items() if code in own})
        dated = set(given) if effective_from else set()
        if first_for_all_time:
            dated &= set(AttributeValue.objects.filter(attribute=attribute).values_list("branch__code", flat=True))
        day = effective_from.start if effective_from else None
        said = {
            branch: [Statement(value, day if branch in dated else None, upload=upload.pk if upload else None)]
            for branch, value in given.items()
        }
        for branch, first in place_branches(said, even_if_closed=set(given) - dated, attribute=attribute).items():
            moves[branch] = min(first, moves.get(branch, first))
    if moves:
        cause, since = Message("The branch network was edited."), first_affected(moves)
        facts_changed.send(Attribute, subject="branch", periods=None, since=since, figures=None, by=by, cause=cause)
    return moves


@transaction.atomic
def edit_attributes(
    *,
    values: Mapping[Branch, Mapping[str, str]],
    by: User | None,
    effective_from: Period | None = None,
    first_for_all_time: bool = False,
) -> list[Branch]:
    """`set_attributes`, with a line in the change log for each branch that changed. Gives those."""
    lock_uploads()
    before, names = latest_values(), dict(Attribute.objects.values_list("code", "name"))
    had = set(AttributeValue.objects.values_list("branch", "attribute__code")) if first_for_all_time else None
    by_code = {branch.code: own for branch, own in values.items()}
    moves = set_attributes(values=by_code, by=by, effective_from=effective_from, first_for_all_time=first_for_all_time)
    changed = [branch for branch in values if branch.code in moves]
    for branch in changed:
        lines = []
        for code, value in values[branch].items():
            old = before.get(branch.code, {}).get(code, "—")
            line = Message("%(field)s: %(old)s → %(new)s", field=names[code], old=old, new=tidy(value) or "—")
            if effective_from and (had is None or (branch.pk, code) in had):
                line = Message("%(change)s, from %(period)s", change=line, period=str(effective_from))
            lines.append(line)
        Change.record(branch, Message("Changed. %(changes)s", changes=lines), by=by)
    return changed


def _in_one_spelling(attribute: Attribute, given: Mapping[str, str]) -> dict[str, str]:
    """A value is spelt as other branches have it, so that a capital letter does not split a peer group."""
    stored = AttributeValue.objects.filter(attribute=attribute).values_list("branch__code", "value") if given else ()
    spellings = {fold(value): value for branch, value in stored if branch not in given}
    if long := [value for value in given.values() if len(tidy(value)) > LONGEST_VALUE]:
        raise BadInput(Message("“%(text)s…” is too long for the value of an attribute.", text=long[0][:40]))
    return {branch: spellings.setdefault(fold(value), tidy(value)) for branch, value in given.items()}


def values_in(attribute: str, periods: Iterable[Period]) -> dict[str, dict[str, str]]:
    """By period code and branch code, the attribute's value on the period's last day, for those that have one."""
    values = AttributeValue.objects.filter(attribute__code=attribute)
    return {str(period): dict(values.in_force(period).values_list("branch__code", "value")) for period in set(periods)}


def dividing_attributes() -> list[str]:
    """The names of those in which the branches differ."""
    latest = AttributeValue.objects.filter(last_day=date.max, branch__withdrawn=False).values("attribute")
    dividing = latest.annotate(kinds=Count("value", distinct=True)).filter(kinds__gt=1).values("attribute")
    return list(Attribute.objects.filter(pk__in=dividing).values_list("name", flat=True))


def latest_values(branches: QuerySet[Branch] | None = None) -> dict[str, dict[str, str]]:
    """By a branch's code and an attribute's, the value that holds from the last change on."""
    rows = AttributeValue.objects.filter(last_day=date.max)
    found = defaultdict[str, dict[str, str]](dict)
    for branch, attribute, value in (rows if branches is None else rows.filter(branch__in=branches)).values_list(
        "branch__code", "attribute__code", "value"
    ):
        found[branch][attribute] = value
    return dict(found)
