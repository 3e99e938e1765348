"""The targets in force, and which of them the published figures meet."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd
from django.db.models import Exists, OuterRef, QuerySet

from branches.periods import Period
from scoring.engine.rosters import MOST_KEYS, Subjects
from scoring.engine.shown import Shown
from scoring.engine.what_if import figure_read
from scoring.models import Publication, Result, Run, Target, TargetNote, methods_in_use


class Version(NamedTuple):
    """A `Target`'s row. Thousands are read at once, so they are not model instances."""

    pk: int
    branch: int
    figure: str
    unit: str
    value: float | None
    at_most: bool
    baseline: float | None
    advised: bool
    late_reason: str


@dataclass(slots=True)
class Outcome:
    """``status`` is met, missed, waiting (for a publication), no_figure, merged or withdrawn."""

    target: Version
    earlier: list[Version]
    """The versions that it has replaced, oldest first."""
    actual: float | None = None
    status: str = "waiting"


@dataclass(frozen=True)
class Tally:
    met: int
    judged: int
    count: int
    changed_late: int

    @property
    def share(self) -> float | None:
        return self.met / self.judged if self.judged else None


def tally(statuses: list[str], changed_late: int = 0) -> Tally:
    met = statuses.count("met")
    return Tally(met, met + statuses.count("missed"), len(statuses) - statuses.count("withdrawn"), changed_late)


class PublishedFigures:
    """The branches' figures as a period's publications have read them. Drafts have no part in it."""

    def __init__(self, period: Period, as_of: int | None = None) -> None:
        of_figures = [key for key, method in methods_in_use().items() if method.subject == "branch"]
        published = Publication.objects.filter(period=str(period), method__in=of_figures)
        newest = (published.filter(pk__lte=as_of) if as_of else published).newest()
        self._publications = newest.filter(Exists(Result.objects.filter(run=OuterRef("run"), table=Result.RESULTS)))
        self._values: dict[str, Mapping[str, float] | None] = {}

    @cached_property
    def runs(self) -> list[Run]:
        """The last published comes first. Those that rated nobody do not count."""
        return [each.run for each in self._publications.select_related("run__methodology").order_by("-pk")]

    def of(self, figure: str) -> Mapping[str, float] | None:
        """By the branch's code. None if no published rating reads the figure."""
        if figure not in self._values:
            run = next((run for run in self.runs if figure in run.needs.figures or figure in run.formulas), None)
            self._values[figure] = figure_read(run, figure) if run else None
        return self._values[figure]

    def codes(self, keys: Collection[int]) -> dict[int, str]:
        """The codes under which the publications know these branches."""
        last = self._publications.order_by("-pk").first()
        entries = Subjects(last.period.period, last.roster_id).all("branch") if last else None
        if entries is None:
            return {}
        return dict((entries if len(keys) > MOST_KEYS else entries.filter(key__in=keys)).values_list("key", "code"))


def in_force(versions: QuerySet[Target]) -> dict[tuple[int, str], Outcome]:
    """Not yet judged, by branch and figure. A withdrawn target is gone, unless its period had been published."""
    found: dict[tuple[int, str], Outcome] = {}
    for version in map(Version._make, versions.order_by("pk").values_list(*Version._fields)):
        before = found.get(key := (version.branch, version.figure))
        found[key] = Outcome(version, [*before.earlier, before.target] if before else [])
        if version.value is None:
            found[key].status = "withdrawn"
    return {key: each for key, each in found.items() if each.target.value is not None or each.target.late_reason}


def outcomes(shown: Shown, branches: Collection[int] | None = None) -> dict[int, list[Outcome]]:
    """By the key of each branch that the reader sees: its targets for the period shown, and which were met."""
    found = _targets(shown, shown.subjects.period, branches)
    if not found:
        return found
    judge = _judge(shown, found)
    for branch, own in found.items():
        for each in own:
            target = each.target
            each.actual, each.status = judge(branch, target.figure, target.value, target.at_most, target.advised)
    return found


def status_table(shown: Shown, period: Period) -> pd.DataFrame:
    """``branch``, ``figure``, ``status`` and ``late`` of every target that the reader sees, in order of branch.

    It is for counting and paging, and much quicker than the outcomes themselves. Only the period shown is judged.
    """
    versions = _visible(Target.objects.all(), shown, period, None).order_by("branch", "pk")
    judged = period == shown.subjects.period
    rows = versions.values_list("branch", "figure", "value", "late_reason", *(["at_most", "advised"] if judged else []))
    standing = [row for row in {row[:2]: row for row in rows}.values() if row[2] is not None or row[3]]
    if standing and judged:
        judge = _judge(shown, {row[0] for row in standing})
        statuses = [judge(branch, figure, value, *flags)[1] for branch, figure, value, _late, *flags in standing]
    else:
        statuses = ["withdrawn" if row[2] is None else "waiting" for row in standing]
    found = [(row[0], row[1], status, bool(row[3])) for row, status in zip(standing, statuses, strict=True)]
    return pd.DataFrame(found, columns=["branch", "figure", "status", "late"], dtype=object).astype({"branch": int})


def _judge(shown: Shown, branches: Collection[int]) -> Callable[..., tuple[float | None, str]]:
    """A function that gives a target's published figure and its status."""
    figures = PublishedFigures(shown.subjects.period, shown.as_of)
    codes, merged = figures.codes(branches), {int(key) for run in figures.runs for key in run.merged}

    def judge(branch: int, figure: str, value: float | None, at_most: bool, advised: bool) -> tuple[float | None, str]:
        if value is None:
            return None, "withdrawn"
        if (values := figures.of(figure)) is None:
            return None, "waiting"
        if (actual := values.get(codes.get(branch, ""))) is None:
            return None, "no_figure"
        if advised and branch in merged:
            return actual, "merged"
        within = actual < value if at_most else actual > value
        return actual, "met" if within or math.isclose(actual, value) else "missed"

    return judge


def upcoming(shown: Shown, branches: Collection[int] | None = None) -> dict[int, list[Outcome]]:
    """The same for the period after it, not judged."""
    return _targets(shown, shown.subjects.period.shifted(1), branches)


def notes(shown: Shown, period: Period, branches: Collection[int] | None = None) -> QuerySet[TargetNote]:
    return _visible(TargetNote.objects.select_related("by"), shown, period, branches)


def _targets(shown: Shown, period: Period, branches: Collection[int] | None) -> dict[int, list[Outcome]]:
    found: dict[int, list[Outcome]] = {}
    for each in in_force(_visible(Target.objects.all(), shown, period, branches)).values():
        found.setdefault(each.target.branch, []).append(each)
    return found


def _visible(rows: QuerySet[Any], shown: Shown, period: Period, branches: Collection[int] | None) -> QuerySet[Any]:
    rows = rows.filter(period=str(period))
    if not shown.whole_network:
        subjects = shown.subjects if period == shown.subjects.period else Subjects(period)
        theirs = subjects.visible("branch", shown.user)
        rows = rows.filter(branch__in=(theirs if branches is None else theirs.filter(key__in=branches)).values("key"))
    if moment := _moment(shown):
        rows = rows.filter(at__lte=moment)
    return rows if branches is None else rows.filter(branch__in=branches)


def _moment(shown: Shown) -> datetime | None:
    """An earlier publication shows the targets and notes of its day."""
    return Publication.objects.values_list("at", flat=True).get(pk=shown.as_of) if shown.as_of else None
