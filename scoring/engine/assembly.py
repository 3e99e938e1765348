"""The one way from figures and answers to a method's facts, for the worker and the command line alike. No Django."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Protocol

import pandas as pd

from branches.catalogue import FigureSpec, Subject, traits_of
from branches.formulas.terms import Formulas
from branches.periods import Period
from branches.tables.derive import for_periods
from scoring.engine.merging import bearing_on, involved, summed
from scoring.methods import market_segments
from scoring.methods.contract import Facts, Merger, Method, Needs, Settings
from scoring.methods.formulas import formulas_of, in_terms, periods_read, worked_out
from scoring.methods.mergers import MERGED_IN, PARTS
from scoring.methods.peer_groups import PEER_GROUP, REGION, SEGMENT
from scoring.methods.suspects import SUSPECT_HISTORY, Jump, Suspect, history_jumps

__all__ = [
    "SUSPECT_HISTORY",
    "Source",
    "assemble",
    "figure_jumps",
    "figure_suspects",
    "suspect_window",
    "with_quarters",
]


class Source(Protocol):
    """Where facts come from: the database, or the files that an analyst names."""

    def answers(self, periods: Collection[Period]) -> Facts:
        """The respondents' rows, at least those of these periods and their quarters."""

    def reported(self, subject: Subject, needs: Needs, periods: Collection[Period]) -> pd.DataFrame:
        """A row per subject and period, with the figures as they were given: at least for these periods."""

    def segmentation(self) -> Settings:
        """The methodology that divides regions into market segments."""

    def catalogue(self, subject: Subject) -> Iterable[FigureSpec]:
        """What the reported figures are."""

    def described(self) -> Iterable[FigureSpec]:
        """The figures that do not go by a built-in code, as far as anything is known of them."""

    def completed(self, subject: Subject, rows: pd.DataFrame, periods: Collection[Period]) -> pd.DataFrame:
        """The finished rows, with whatever else the source knows of their subjects, such as their peer groups."""

    def formulas(self) -> Formulas:
        """The figures that are worked out from others."""

    def mergers(self) -> Sequence[Merger]:
        """All mergers of branches, of whatever time."""


def assemble(method: Method[Any], settings: Settings, periods: Iterable[Period | None], source: Source) -> Facts:
    """The facts of ``periods`` and their history, half-years and years being derived from their quarters.

    Formulas come last, so that each is worked out from its own period's figures, and never summed.
    """
    rated, formulas = [period for period in periods if period], formulas_of(method, settings, source.formulas())
    read = {each for period in rated for each in periods_read(method, settings, period, formulas)}
    if method.subject == "respondent":
        return source.answers(read)

    def figures(subject: Subject, needs: Needs, read: set[Period] = read) -> Facts:
        reported = source.reported(subject, needs, with_quarters(read))
        rows = source.completed(subject, for_periods(reported, read, source.catalogue(subject), key=subject), read)
        return _with_mergers(rows, reported, set(map(str, rated)), read, source) if subject == "branch" else Facts(rows)

    named = method.needs(settings)
    needs = in_terms(named, formulas)
    facts = figures(method.subject, needs)
    blank = [code for code in needs.only_if_given if code in facts.rows and facts.rows[code].isna().all()]
    facts = replace(facts, rows=facts.rows.drop(columns=blank))
    if needs.peer_group == REGION:
        facts = _with_groups(facts, lambda rows: rows["region"])
    elif needs.peer_group == SEGMENT and PEER_GROUP not in facts.rows:  # a file may have a column of that name
        market = figures("region", Needs(market_segments.FIGURES), market_segments.periods_read(read)).rows
        segmentation = settings if method is market_segments.DEFINED_BY else source.segmentation()
        facts = _with_groups(facts, lambda rows: market_segments.segments(rows, market, segmentation))
    if method.reads_traits:
        facts = replace(facts, traits=traits_of(spec for spec in source.described() if spec.code in named.required))
    if needs.market:
        facts = replace(facts, market=figures("region", Needs(needs.required_market, needs.optional_market)).rows)
    return worked_out(replace(facts, formulas=formulas), method.subject)


def figure_suspects(
    method: Method[Any], settings: Settings, periods: Iterable[Period | None], source: Source
) -> list[Suspect]:
    return [jump.suspect for jump in figure_jumps(method, settings, periods, source)]


def figure_jumps(
    method: Method[Any], settings: Settings, periods: Iterable[Period | None], source: Source
) -> list[Jump]:
    """The figures of branches or banks that the method reads in ``periods``, and that their own history puts in doubt.

    They are judged as reported: the source is never asked to complete them, and a formula is judged by its terms.
    """
    windows = {period: suspect_window(period) for period in periods if period}
    subject = method.subject
    if subject == "respondent" or not windows:
        return []
    needs, read = in_terms(method.needs(settings), source.formulas()), set[Period]().union(*windows.values())
    reported = source.reported(subject, needs, with_quarters(read))
    specs = [spec for spec in source.catalogue(subject) if spec.code in needs.figures and spec.code in reported]
    rows = for_periods(reported, read, specs, key=subject)
    mergers = source.mergers() if subject == "branch" else ()

    found = []
    for period, window in windows.items():
        seen, recent = rows, bearing_on(mergers, window)
        opened = _first_reports(reported, involved(recent), specs)
        for merger in recent:
            seen = _overlaid(seen, merger.survivor, summed(reported, merger, recent, window, specs, opened))
        found += history_jumps(seen, subject, period, specs)
    return found


def suspect_window(period: Period) -> set[Period]:
    """The period and those that say what is usual."""
    return {period.shifted(-steps) for steps in range(SUSPECT_HISTORY + 1)}


def _with_groups(facts: Facts, groups_of: Callable[[pd.DataFrame], Iterable[str]]) -> Facts:
    def grouped(rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(**{PEER_GROUP: pd.Series(list(groups_of(rows)), rows.index, dtype=str)})

    return replace(facts, rows=grouped(facts.rows), merged=None if facts.merged is None else grouped(facts.merged))


def with_quarters(periods: set[Period]) -> set[Period]:
    return periods.union(*(period.quarters for period in periods))


def _with_mergers(
    rows: pd.DataFrame, reported: pd.DataFrame, rated: set[str], read: set[Period], source: Source
) -> Facts:
    """The sums for periods before a merger are kept apart. Those for a period that spans it are the survivor's own."""
    mergers = bearing_on(source.mergers(), read)
    if not mergers:
        return Facts(rows)
    catalogue, parts = list(source.catalogue("branch")), reported["branch"].isin(involved(mergers))
    known = source.completed("branch", reported[parts], with_quarters(read)).sort_values("period")
    opened = dict(zip(known["branch"], known.get("opened_on", ()), strict=False))
    labels = [name for name in rows.select_dtypes(exclude="number") if name not in ("branch", "period")]

    merged = []
    for merger in mergers:
        sums = summed(reported, merger, mergers, read, catalogue, opened)
        # A new branch has no earlier rows, and so no region in them.
        latest = known[known["branch"] == merger.survivor].reindex(columns=labels).tail(1)
        own = _overlaid(rows[rows["branch"] == merger.survivor], merger.survivor, sums)
        own = own.fillna({name: next(iter(latest[name].dropna()), "") for name in labels})
        earlier = own[own["period"].isin([str(period) for period in read if period.end < merger.first.start])]
        if "opened_on" in labels:  # The sum is as old as its oldest part.
            earlier = earlier.assign(opened_on=min(opened.get(code, "") for code in involved([merger])))
        merged.append(earlier.assign(**{MERGED_IN: str(merger.first), PARTS: merger.names}))

        # A survivor that the source leaves out of a rated period stays out.
        absent = rated - set(rows.loc[rows["branch"] == merger.survivor, "period"])
        spanning = own[own["period"].isin(set(sums.index) - set(earlier["period"]) - absent)]
        rows = pd.concat([rows, spanning]).drop_duplicates(["branch", "period"], keep="last", ignore_index=True)
    together = pd.concat(merged, ignore_index=True)
    return Facts(rows, merged=together if len(together) else None)


def _overlaid(rows: pd.DataFrame, branch: str, sums: pd.DataFrame) -> pd.DataFrame:
    """``rows`` with the branch's figures replaced by ``sums``, which is indexed by period. Other columns stay."""
    if not len(sums):
        return rows
    own = (rows["branch"] == branch) & rows["period"].isin(sums.index)
    new = rows[own].set_index("period").reindex(sums.index).assign(branch=branch, **dict(sums.items()))
    return pd.concat([rows[~own], new.reset_index()[rows.columns]], ignore_index=True)


def _first_reports(reported: pd.DataFrame, branches: list[str], specs: list[FigureSpec]) -> dict[str, str]:
    """In place of opening dates, which reports lack: the day on which each branch's first period with figures began."""
    days = {}
    for branch in branches:
        own = reported[reported["branch"] == branch].dropna(how="all", subset=[spec.code for spec in specs])
        days[branch] = str(min((Period.parse(code).start for code in own["period"] if code), default=date.max))
    return days
