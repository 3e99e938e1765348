"""From the facts to rows of the KPI rating."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.frames import flagged, left_out, plain, records, refuse_if_absent
from scoring.methods.kpi.annual import annual
from scoring.methods.kpi.explanation import explanations
from scoring.methods.kpi.ideal import Distance, distance
from scoring.methods.kpi.indicators import Indicators, indicators_of
from scoring.methods.kpi.segments import periods_of, segments_of
from scoring.methods.kpi.settings import GROUPS, INDICATORS, KpiSettings
from scoring.methods.mergers import as_merged, mark_survivors


@dataclass(frozen=True)
class _Standing:
    indicators: Indicators
    segments: dict[int, tuple[pd.DataFrame, Distance]]
    """Each segment's indicators and their rating."""
    table: pd.DataFrame
    """The single values of the result rows, by branch, in the order of ``segments``."""


def history(settings: KpiSettings, period: Period) -> list[Period]:
    """Last year for the segments, this year so far for the annual rating, and two periods back for what moved."""
    earlier = {other for other in periods_of(period.year) if other.end <= period.end} - {period, *period.enclosing}
    return sorted({*periods_of(period.year - 1), *earlier, period.previous, period.shifted(-2)})


def rate(
    facts: Facts,
    settings: KpiSettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    dated = [period for period in dict.fromkeys(periods) if period]
    if not dated:
        raise BadInput(Message("The KPI rating compares a period with the one before, so every row needs a period."))
    if facts.market is None or facts.market.empty:
        raise BadInput(Message("The KPI rating needs the market figures of the regions, and there are none."))
    market = facts.market
    regions = {year: segments_of(market, year, settings) for year in sorted({period.year for period in dated})}

    @cache
    def standing(period: Period) -> _Standing:
        return standing_of(as_merged(facts, period), period, regions[period.year])

    def standing_of(rows: pd.DataFrame, period: Period, segments: pd.DataFrame) -> _Standing:
        return _standing(indicators_of(rows, market, period, settings, segments.index), segments, settings)

    def previous_distances(period: Period) -> dict[str, float]:
        """In this period's segments, and with the survivors as the sums of their parts."""
        table = standing_of(as_merged(facts, period), period.previous, regions[period.year]).table
        return table["distance"].to_dict() if len(table) else {}

    rating = Rating([], tables={"annual": [], "segments": []})
    if None in periods:
        undated = facts.rows.loc[facts.rows["period"] == "", "branch"]
        rating.left_out.extend(left_out("branch", None, dict.fromkeys(undated, Message("The row names no period."))))
    for done, period in enumerate(dated, 1):
        now = standing(period)
        rows = _rows(now, period, settings)
        if explain and rows:
            before = indicators_of(as_merged(facts, period), market, period.previous, settings).values
            explained = (
                explanation
                for values, rated in now.segments.values()
                for explanation in explanations(
                    values.to_numpy(), before.reindex(values.index).to_numpy(float), rated, settings
                )
            )
            for row, explanation in zip(rows, explained, strict=True):
                row.update(explanation)
        mark_survivors(rows, facts, period, partial(previous_distances, period))
        rating.results.extend(sorted(rows, key=lambda row: (row["segment"], row["rank"])))
        rating.left_out.extend(left_out("branch", period, now.indicators.reasons))
        rating.notes.extend(note for note in _notes(now, period, settings) if note not in rating.notes)
        progress(done / (len(dated) + 1))

    for year, segments in regions.items():
        last = max(period.end for period in dated if period.year == year)
        quarters = [standing(quarter).table for quarter in Period(year).quarters if quarter.end <= last]
        rating.tables["annual"] += annual(year, quarters)
        rating.tables["segments"] += _segment_rows(segments, year)
    if unknown := sorted(set(settings.segment_overrides) - set(market["region"])):
        rating.notes.append(Message("Segments are set for regions without market figures: %(codes)s.", codes=unknown))
    if not rating.results and not any(rating.tables["annual"] for period in dated if period.kind != "quarter"):
        refuse_if_absent([standing(period).indicators.missing for period in dated])
        reason = max(rating.left_out, key=lambda row: row["period"] or "")["reason"]
        rating.notes.append(Message("No branch can be rated. One of the reasons: %(reason)s", reason=reason))
    progress(1)
    return rating


def _standing(indicators: Indicators, regions: pd.DataFrame, settings: KpiSettings) -> _Standing:
    segments, tables = {}, []
    for number, values in indicators.values.groupby(regions["segment"].reindex(indicators.regions).to_numpy()):
        rated = distance(values, settings)
        segments[int(number)] = values, rated
        columns = {"region": indicators.regions[values.index], "segment": int(number), "segment_size": len(values)}
        columns |= dict(zip(GROUPS, rated.ratings.T, strict=True))
        columns |= {f"{group}_rank": ranks for group, ranks in zip(GROUPS, rated.group_ranks.T, strict=True)}
        tables.append(pd.DataFrame(columns | {"distance": rated.distances, "rank": rated.ranks}))
    return _Standing(indicators, segments, pd.concat(tables) if tables else pd.DataFrame())


def _rows(standing: _Standing, period: Period, settings: KpiSettings) -> list[Row]:
    indicators = standing.indicators
    notes: dict[str, list[Message]] = {branch: [] for branch in standing.table.index.tolist()}
    for branch, codes in flagged(indicators.values[settings.used].isna()).items():
        notes[branch].append(
            Message(
                "These indicators have no positive denominator and earn neutral points: %(indicators)s.",
                indicators=[INDICATORS[code] for code in codes],
            )
        )
    for branch, figures in indicators.negative.items():
        notes[branch].append(Message("Check the sign of these negative figures: %(figures)s.", figures=figures))
    if not indicators.own_places.all(axis=None):
        for branch, figures in flagged(indicators.own_places).items():
            notes[branch].append(
                Message(
                    "Not given, so taken from the rank among the bank’s own branches: %(figures)s.", figures=figures
                )
            )
    for values, _ in standing.segments.values():
        if len(values) == 1:
            notes[values.index[0]].append(Message("The branch is alone in its segment, so its rank says nothing."))
    return records(
        branch=list(notes),
        period=[str(period)] * len(notes),
        **{str(key): column.tolist() for key, column in standing.table.items()},
        notes=list(notes.values()),
    )


def _notes(standing: _Standing, period: Period, settings: KpiSettings) -> list[Message]:
    notes = []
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
        )
    for number, (_, rated) in standing.segments.items():
        flat = np.isnan(rated.span) & np.isfinite(rated.best) & (settings.weights > 0)
        if flat.any():
            titles = [title for title, same in zip(INDICATORS.values(), flat, strict=True) if same]
            notes.append(
                Message(
                    "%(period)s, segment %(segment)s: branches do not differ, and earn neutral points, in: %(names)s.",
                    period=str(period),
                    segment=number,
                    names=Message("all indicators") if np.isnan(rated.span).all() else titles,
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
