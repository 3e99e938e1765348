"""Storing what edits and uploads say of branches' regions and attributes. Whoever writes must hold `lock_uploads`."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from django.db.models import Max, QuerySet

from branches.closing import closed_since
from branches.models import Attribute, AttributeValue, Branch, FormerRegion, Placement, Region, Report, Upload
from branches.periods import Period
from branches.timeline import BLANK, DAY, Statement, Timeline, differences, region_on, replay
from infrastructure.messages import BadInput, Message
from infrastructure.models.bulk import insert

BATCH = 500
Moves = dict[str, date]
"""For each branch whose regions or attributes changed, the first day that is affected: `date.min` for all time."""


@dataclass
class RegionRecord:
    """All that has been said of one branch's region, or of one of its attributes."""

    key: int
    stored: list[Statement] = field(default_factory=list)
    implied: list[Statement] = field(default_factory=list)
    """The branch's present region, if no stored statement accounts for it, as when it was added with one."""

    def timeline(self, added: Iterable[Statement] = (), without: Upload | None = None) -> Timeline:
        kept = [each for each in self.stored if without is None or each.upload != without.pk]
        return replay([*kept, *self.implied, *added])


def region_records(branches: QuerySet[Branch]) -> dict[str, RegionRecord]:
    rows = list(branches.order_by().values_list("pk", "code", "region__code"))
    known_until = _known_from_older_uploads(branches)
    records = {key: RegionRecord(key) for key, _, _ in rows}
    placements = Placement.objects.filter(branch__in=branches, attribute=None).order_by("pk")
    for key, region, *rest in placements.values_list("branch", "region__code", *Statement._fields[1:]):
        if key in records:  # outside a lock, a branch may have been added since
            records[key].stored.append(Statement._make([region or "", *rest]))
    for key, _, region in rows:
        if records[key].timeline()[-1][1] != (region or ""):
            records[key].implied.append(Statement(region or "", last_day=known_until.get(key)))
    return {code: records[key] for key, code, _ in rows}


def _records(branches: QuerySet[Branch], attribute: Attribute | None) -> dict[str, RegionRecord]:
    if attribute is None:
        return region_records(branches)
    records = {code: RegionRecord(key) for key, code in branches.order_by().values_list("pk", "code")}
    placements = Placement.objects.filter(branch__in=branches, attribute=attribute).order_by("pk")
    for code, *said in placements.values_list("branch__code", "value", *Statement._fields[1:]):
        records[code].stored.append(Statement._make(said))
    return records


def _known_from_older_uploads(branches: QuerySet[Branch]) -> dict[int, date]:
    """The last day for which each branch is in a file with regions that was applied before placements were kept."""
    uploads = Upload.objects.in_force().filter(subject="branch")
    uploads = uploads.exclude(pk__in=Placement.objects.exclude(upload=None).values("upload"))
    keys = [key for key, details in uploads.values_list("pk", "details") if "region" in details]
    reports = Report.objects.filter(upload__in=keys, branch__in=branches)
    return dict(reports.values_list("branch").annotate(Max("period__ends_on")))


def closed_period_reached(before: Timeline, after: Timeline, closed: Iterable[Period]) -> Period | None:
    """The first of ``closed`` in which the branch would change its region. Getting a first one is no move."""
    if BLANK in (before, after):
        return None
    return next((each for each in closed if region_on(before, each.end) != region_on(after, each.end)), None)


def check_move(branch: Branch, move: Statement, attribute: Attribute | None = None) -> None:
    """Refuse what `place_branches` would refuse."""
    for code, record in _records(Branch.objects.filter(pk=branch.pk), attribute).items():
        _refuse_closed({code: (record.timeline(), record.timeline([move]))}, attribute)


def _refuse_closed(changes: dict[str, tuple[Timeline, Timeline]], attribute: Attribute | None) -> None:
    days = [each.first_day for change in changes.values() for each in differences(*change)]
    closed = closed_since(min(days)) if days else []
    for code, (before, after) in changes.items():
        period = closed_period_reached(before, after, closed)
        if period and attribute:
            raise BadInput(
                Message(
                    "This would change “%(name)s” of “%(code)s” in %(period)s, which is closed. Reopen it first.",
                    name=attribute.name,
                    code=code,
                    period=str(period),
                )
            )
        if period:
            raise BadInput(
                Message(
                    "This would change the region of “%(code)s” in %(period)s, which is closed. Reopen it first.",
                    code=code,
                    period=str(period),
                )
            )


def place_branches(
    said: Mapping[str, list[Statement]], *, even_if_closed: Collection[str] = (), attribute: Attribute | None = None
) -> Moves:
    """Add statements, by branch code. Only the branches in ``even_if_closed`` may move in a closed period."""
    if not said:
        return {}
    records = _records(Branch.objects.filter(code__in=said) if len(said) <= BATCH else Branch.objects.all(), attribute)
    timelines = {code: records[code].timeline(added) for code, added in said.items()}
    return _store(records, timelines, said, even_if_closed, attribute)


def take_back(upload: Upload) -> Moves:
    """Make the regions and attributes what they would be without the upload."""
    own, moves = Placement.objects.filter(upload=upload), Moves()
    for attribute in (None, *Attribute.objects.filter(pk__in=own.values("attribute"))):
        records = _records(Branch.objects.filter(pk__in=own.filter(attribute=attribute).values("branch")), attribute)
        timelines = {code: record.timeline(without=upload) for code, record in records.items()}
        for code, day in _store(records, timelines, {}, (), attribute).items():
            moves[code] = min(day, moves.get(code, day))
    own.delete()
    return moves


def forget_regions(branch: int) -> None:
    Placement.objects.filter(branch=branch, attribute=None).delete()
    FormerRegion.objects.filter(branch=branch).delete()


def _store(
    records: dict[str, RegionRecord],
    timelines: dict[str, Timeline],
    said: Mapping[str, list[Statement]],
    even_if_closed: Collection[str],
    attribute: Attribute | None,
) -> Moves:
    before = {code: records[code].timeline() for code in timelines}
    moves = {code: found[0].first_day for code in timelines if (found := differences(before[code], timelines[code]))}
    _refuse_closed({code: (before[code], timelines[code]) for code in moves if code not in even_if_closed}, attribute)
    if attribute:
        statements = ((records[code].key, attribute.pk, *each) for code in said for each in said[code])
        insert(Placement, ["branch", "attribute", "value", *Statement._fields[1:]], statements)
        _store_values(attribute, {records[code].key: timelines[code] for code in moves})
        return moves

    regions = dict(Region.objects.values_list("code", "pk"))
    placements = (
        (records[code].key, regions.get(each.region), *each[1:])
        for code in timelines
        for each in (*records[code].implied, *said.get(code, ()))
    )
    insert(Placement, ["branch", *Statement._fields], placements)
    for code in moves:
        key, timeline = records[code].key, timelines[code]
        Branch.objects.filter(pk=key).update(region=regions.get(timeline[-1][1]))
        FormerRegion.objects.filter(branch=key).delete()
        FormerRegion.objects.bulk_create(
            FormerRegion(branch_id=key, region_id=regions.get(region), until=left_on - DAY)
            for (_, region), (left_on, _) in pairwise(timeline)
        )
    return moves


def _store_values(attribute: Attribute, timelines: dict[int, Timeline]) -> None:
    keys = list(timelines)
    for start in range(0, len(keys), BATCH):
        AttributeValue.objects.filter(attribute=attribute, branch__in=keys[start : start + BATCH]).delete()
    values = (
        (key, attribute.pk, span.new, span.first_day, span.last_day)
        for key, timeline in timelines.items()
        for span in differences(BLANK, timeline)
    )
    insert(AttributeValue, ["branch", "attribute", "value", "first_day", "last_day"], values)


def first_affected(moves: Moves) -> Period | None:
    """The quarter from which the moves hold, or None for all time."""
    day = min(moves.values())
    return None if day == date.min else Period.containing(day)
