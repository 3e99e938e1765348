"""A survivor's figures before its merger: the sum of its parts. No Django."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

from branches.catalogue import FigureSpec, adds_up
from branches.periods import Period
from branches.tables.derive import for_periods, with_derived
from scoring.methods.contract import Merger


def bearing_on(mergers: Iterable[Merger], periods: Collection[Period]) -> list[Merger]:
    """The mergers that took effect within the span of ``periods``, oldest first, one for each survivor and quarter."""
    joined: dict[tuple[Period, str], Merger] = {}
    for merger in sorted(mergers, key=lambda merger: (merger.first, merger.survivor, merger.absorbed)):
        start = merger.first.start
        if any(period.start < start for period in periods) and any(start <= period.end for period in periods):
            absorbed, names = merger.absorbed, merger.names or ", ".join([merger.survivor, *merger.absorbed])
            if twin := joined.get((merger.first, merger.survivor)):
                absorbed, names = twin.absorbed + absorbed, f"{twin.names}; {names}"
            joined[merger.first, merger.survivor] = Merger(merger.survivor, absorbed, merger.first, names)
    return list(joined.values())


def involved(mergers: Iterable[Merger]) -> list[str]:
    return sorted({code for merger in mergers for code in (merger.survivor, *merger.absorbed)})


def summed(
    reported: pd.DataFrame,
    merger: Merger,
    mergers: Sequence[Merger],
    periods: Collection[Period],
    catalogue: Iterable[FigureSpec],
    opened: Mapping[str, str],
) -> pd.DataFrame:
    """The survivor's figures that add up, by period code, for those of ``periods`` that began before ``merger``.

    ``mergers`` are all of them, since a part may be a survivor itself. A part adds nothing before the ISO date on which
    it ``opened``; after that, or without a date, a figure that it lacks is missing from the sum.
    """
    specs = [spec for spec in catalogue if spec.code in reported and adds_up(spec)]
    codes = [spec.code for spec in specs]
    earlier = sorted(period for period in periods if period.start < merger.first.start)
    given = reported.loc[reported["branch"].isin(involved(mergers)), ["branch", "period", *codes]]
    derived = with_derived(given, earlier, specs, key="branch")

    sums = {}
    for period in set(earlier).union(*(each.quarters for each in earlier)):
        parts = _parts(merger, mergers, Period.containing(period.start))
        if parts == _parts(merger, mergers, Period.containing(period.end)):
            source, counted = derived, [code for code in sorted(parts) if opened.get(code, "") <= str(period.end)]
        else:  # It spans a merger, so it follows from the summed quarters unless it was given itself.
            source, counted = given, [merger.survivor]
        figures = source[source["period"] == str(period)].set_index("branch")[codes].reindex(counted)
        sums[str(period)] = figures.astype(float).sum(skipna=False, min_count=1)
    rows = pd.DataFrame(list(sums.values()), columns=codes).assign(branch=merger.survivor, period=list(sums))
    return for_periods(rows, earlier, specs, key="branch").set_index("period")[codes].sort_index()


def _parts(merger: Merger, mergers: Sequence[Merger], quarter: Period) -> set[str]:
    """Those that reported apart in ``quarter``, and are one after ``merger``."""
    between = [each for each in mergers if quarter < each.first <= merger.first]
    parts = {merger.survivor}
    while more := {code for each in between if each.survivor in parts for code in each.absorbed} - parts:
        parts |= more
    return parts
