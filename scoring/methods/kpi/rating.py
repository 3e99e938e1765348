"""From the facts to rows of the KPI rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from branches.catalogue import MARKET
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Lacking, Progress, Rating, Row, no_progress
from scoring.methods.frames import figures_of, flagged, left_out, period_code, plain, records, refuse_if_absent
from scoring.methods.kpi.annual import annual
from scoring.methods.kpi.explanation import explanations
from scoring.methods.kpi.ideal import Distance, distance
from scoring.methods.kpi.indicators import Indicators, figures_read, has_segments, indicators_of, needs
from scoring.methods.kpi.segments import periods_of, segments_of
from scoring.methods.kpi.settings import GROUPS, KpiSettings
from scoring.methods.kpi.steps import steps_of
from scoring.methods.mergers import as_merged, mark_survivors
from scoring.methods.peer_groups import PEER_GROUP, peer_groups, refuse_if_no_groups, without_group

_NO_MARKET = pd.DataFrame({"region": [], "period": []}, dtype=str)


@dataclass(frozen=True)
class _Standing:
    indicators: Indicators
    segments: dict[int | str, tuple[pd.DataFrame, Distance]]
    """The indicators of each segment or peer group, and their rating."""
    table: pd.DataFrame
    """The single values of the result rows, by branch, in the order of ``segments``."""


def history(settings: KpiSettings, period: Period) -> list[Period]:
    """Last year for the segments, this year so far for the annual rating, and the period before for what moved.

    The indicators of each of these may look further back.
    """
    earlier = {other for other in periods_of(period.year) if other.end <= period.end} - {period, *period.enclosing}
    steps = {0, *(back for _code, back in figures_read(settings)), *([] if settings.indicators else [1])}
    rated = {period, period.previous, *(other for other in earlier if other.kind == "quarter")}
    segmenting = {*periods_of(period.year - 1), *earlier} if needs(settings).market else set()
    return sorted({*segmenting, *(each.shifted(-step) for each in rated for step in steps)} - {period})


class _Rater:
    """Decides who a branch's rivals are: its peer group, else its market segment, else the whole network."""

    def __init__(self, facts: Facts, settings: KpiSettings) -> None:
        self.facts, self.settings = facts, settings
        self.market = _NO_MARKET if facts.market is None else facts.market
        read = figures_read(settings, facts.formulas)
        self.reads_market, self.looks_back = any(code in MARKET for code, _ in read), any(back for _, back in read)
        self.regions = cache(lambda year: segments_of(self.market, year, settings))

    def segments(self, period: Period | None) -> pd.Series | None:
        """Each region's in the period's year. None if rivals are not by segment."""
        if period is None or not has_segments(self.settings):
            return None
        found = self.regions(period.year)["segment"]
        return found if len(found) or self.reads_market else None

    def indicators(self, period: Period | None, seen_from: Period | None) -> Indicators:
        """Of those who have rivals, with the mergers and the segments of the period that it is ``seen_from``."""
        rows, segments = as_merged(self.facts, seen_from), self.segments(seen_from)
        return indicators_of(
            rows,
            self.market,
            period,
            self.settings,
            None if segments is None else segments.index,
            formulas=self.facts.formulas,
            excluded=without_group(rows, period, self.settings.peer_group),
        )

    def standing(self, period: Period | None, seen_from: Period | None) -> _Standing:
        indicators, segments = self.indicators(period, seen_from), self.segments(seen_from)
        if self.settings.peer_group:
            rivals = peer_groups(as_merged(self.facts, seen_from), period)[indicators.values.index]
        else:
            rivals = pd.Series(1, indicators.values.index) if segments is None else segments.reindex(indicators.regions)
        return _standing(indicators, rivals, self.settings)

    def previous_values(self, period: Period | None) -> pd.DataFrame:
        if period is None:
            return pd.DataFrame(columns=list(self.settings.scheme.titles))
        rows = as_merged(self.facts, period)
        return indicators_of(rows, self.market, period.previous, self.settings, formulas=self.facts.formulas).values

    def steps(self, period: Period | None, standing: _Standing) -> list[list[Row]]:
        rows = as_merged(self.facts, period)
        figures = figures_of(rows, "branch", period, rows.columns)
        return steps_of(figures, standing.indicators, standing.segments, self.settings, self.facts.formulas)

    def previous_distances(self, period: Period | None) -> dict[str, float]:
        """In this period's segments, and with the survivors as the sums of their parts."""
        table = self.standing(period and period.previous, period).table
        return table["distance"].to_dict() if len(table) else {}


def lacking(facts: Facts, settings: KpiSettings, period: Period) -> Lacking:
    indicators = _Rater(facts, settings).indicators(period, period)
    return Lacking(indicators.missing, indicators.reasons)


def rate(
    facts: Facts,
    settings: KpiSettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    rater = _Rater(facts, settings)
    needs_periods = rater.looks_back or rater.reads_market or (has_segments(settings) and len(rater.market))
    dated = [period for period in dict.fromkeys(periods) if period]
    rated: list[Period | None] = [*dated] if needs_periods else list(dict.fromkeys(periods))
    if not rated:
        raise BadInput(Message("The KPI rating compares a period with the one before, so every row needs a period."))
    if rater.reads_market and rater.market.empty:
        raise BadInput(Message("The KPI rating needs the market figures of the regions, and there are none."))
    refuse_if_no_groups(facts.rows, rated, settings.peer_group)
    standing = cache(lambda period: rater.standing(period, period))

    rating = Rating([], tables={"annual": [], "segments": []})
    if None in periods and needs_periods:
        undated = facts.rows.loc[facts.rows["period"] == "", "branch"]
        rating.left_out.extend(left_out("branch", None, dict.fromkeys(undated, Message("The row names no period."))))
    for done, period in enumerate(rated, 1):
        now = standing(period)
        rows = _rows(now, period, settings)
        if explain and rows:
            before = rater.previous_values(period)
            explained = (
                explanation
                for values, found in now.segments.values()
                for explanation in explanations(
                    values.to_numpy(), before.reindex(values.index).to_numpy(float), found, settings
                )
            )
            for row, explanation, steps in zip(rows, explained, rater.steps(period, now), strict=True):
                row.update(explanation, steps=steps)
        mark_survivors(rows, facts, period, partial(rater.previous_distances, period))
        rating.results.extend(sorted(rows, key=lambda row: (row["segment"] or row[PEER_GROUP], row["rank"])))
        rating.left_out.extend(left_out("branch", period, now.indicators.reasons))
        notes = _notes(now, period, settings)
        if rows and has_segments(settings) and rater.segments(period) is None:
            notes.insert(0, Message("There are no market figures to make segments, so all branches are rivals."))
        rating.notes.extend(note for note in notes if note not in rating.notes)
        progress(done / (len(rated) + 1))

    for year in sorted({period.year for period in dated}):
        last = max(period.end for period in dated if period.year == year)
        quarters = [standing(quarter).table for quarter in Period(year).quarters if quarter.end <= last]
        rating.tables["annual"] += annual(year, quarters, settings.scheme.groups)
        rating.tables["segments"] += [] if settings.peer_group else _segment_rows(rater.regions(year), year)
    if not settings.peer_group and (unknown := sorted(set(settings.segment_overrides) - set(rater.market["region"]))):
        rating.notes.append(Message("Segments are set for regions without market figures: %(codes)s.", codes=unknown))
    if not rating.results and not any(rating.tables["annual"] for period in dated if period.kind != "quarter"):
        refuse_if_absent([standing(period).indicators.missing for period in rated])
        reason = max(rating.left_out, key=lambda row: row["period"] or "")["reason"]
        rating.notes.append(Message("No branch can be rated. One of the reasons: %(reason)s", reason=reason))
    progress(1)
    return rating


def _standing(indicators: Indicators, rivals: pd.Series, settings: KpiSettings) -> _Standing:
    segments: dict[int | str, tuple[pd.DataFrame, Distance]] = {}
    tables, groups = [], settings.scheme.groups
    for label, values in indicators.values.groupby(rivals.to_numpy()):
        rated, name = distance(values, settings), str(label) if settings.peer_group else int(label)
        segments[name] = values, rated
        columns = {"region": indicators.regions[values.index]}
        columns |= {PEER_GROUP: name, "segment": None} if settings.peer_group else {"segment": name}
        columns |= {"segment_size": len(values), **dict(zip(groups, rated.ratings.T, strict=True))}
        columns |= {f"{group}_rank": ranks for group, ranks in zip(groups, rated.group_ranks.T, strict=True)}
        switched_off = [] if settings.indicators else [group for group in GROUPS if group not in groups]
        columns |= {key: None for group in switched_off for key in (group, f"{group}_rank")}
        tables.append(pd.DataFrame(columns | {"distance": rated.distances, "rank": rated.ranks}))
    return _Standing(indicators, segments, pd.concat(tables) if tables else pd.DataFrame())


def _rows(standing: _Standing, period: Period | None, settings: KpiSettings) -> list[Row]:
    indicators, titles = standing.indicators, settings.scheme.titles
    notes: dict[str, list[Message]] = {branch: [] for branch in standing.table.index.tolist()}
    for branch, codes in flagged(indicators.values[settings.used].isna()).items():
        names = [titles[code] for code in codes]
        notes[branch].append(
            Message("These indicators divide by zero and earn neutral points: %(indicators)s.", indicators=names)
            if settings.indicators
            else Message(
                "These indicators have no positive denominator and earn neutral points: %(indicators)s.",
                indicators=names,
            )
        )
    for branch, figures in indicators.negative.items():
        notes[branch].append(Message("Check the sign of these negative figures: %(figures)s.", figures=figures))
    for branch in indicators.notes.keys() & notes.keys():
        notes[branch].append(indicators.notes[branch])
    if not indicators.own_places.all(axis=None):
        for branch, figures in flagged(indicators.own_places).items():
            notes[branch].append(
                Message(
                    "Not given, so taken from the rank among the bank’s own branches: %(figures)s.", figures=figures
                )
            )
    for values, _ in standing.segments.values():
        if len(values) == 1:
            notes[values.index[0]].append(
                Message("The branch is alone in its peer group, so its rank says nothing.")
                if settings.peer_group
                else Message("The branch is alone in its segment, so its rank says nothing.")
            )
    return records(
        branch=list(notes),
        period=[period_code(period)] * len(notes),
        **{str(key): column.tolist() for key, column in standing.table.items()},
        notes=list(notes.values()),
    )


def _notes(standing: _Standing, period: Period | None, settings: KpiSettings) -> list[Message]:
    notes, when = [], [Message("%(period)s", period=str(period))] if period else []
    if standing.indicators.own_places.any(axis=None):
        notes.append(
            Message("Where a place in the region is not given, it is the rank among the bank’s rated branches there.")
        )
    if count := int(standing.indicators.values[settings.used].isna().any(axis=1).sum()):
        notes.append(
            Message(
                "%(period)s: an undefined indicator earns neutral points. Branches with one: %(count)s.",
                period=str(period),
                count=count,
            )
            if period
            else Message("An undefined indicator earns neutral points. Branches with one: %(count)s.", count=count)
        )
    for number, (_, rated) in standing.segments.items():
        flat = np.isnan(rated.span) & np.isfinite(rated.best) & (settings.weights > 0)
        if flat.any():
            titles = [title for title, same in zip(settings.scheme.titles.values(), flat, strict=True) if same]
            names = Message("all indicators") if np.isnan(rated.span).all() else titles
            notes.append(
                Message(
                    "%(period)s, segment %(segment)s: branches do not differ, and earn neutral points, in: %(names)s.",
                    period=str(period),
                    segment=number,
                    names=names,
                )
                if period and not settings.peer_group
                else Message(
                    "%(rivals)s: branches do not differ, and earn neutral points, in: %(names)s.",
                    rivals=[*when, number if settings.peer_group else Message("The whole network")],
                    names=names,
                )
            )
    return notes


def _segment_rows(regions: pd.DataFrame, year: int) -> list[Row]:
    return records(
        region=regions.index.tolist(),
        year=[year] * len(regions),
        potential=plain(regions["potential"]),
        competition=plain(regions["competition"]),
        outlets_per_billion=plain(regions["competition"] * 1e9),
        segment=regions["segment"].tolist(),
        overridden=regions["overridden"].tolist(),
    )
