"""A merger's survivor is measured against the sum of its parts. See docs/methods/mergers.md."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Facts, Row

MERGED_IN, PARTS = "merged_in", "parts"
"""The text columns that `Facts.merged` has beyond those of the rows: a merger's first quarter, and its parts' names."""


def sums_of_parts(facts: Facts, period: Period | None) -> pd.DataFrame:
    """Each survivor's earlier rows, as its last merger by the end of ``period`` makes them."""
    if facts.merged is None or period is None:
        return facts.rows[:0]
    done = facts.merged[facts.merged[MERGED_IN] <= str(Period.containing(period.end))]
    return done[done[MERGED_IN] == done.groupby("branch")[MERGED_IN].transform("max")].drop(columns=[MERGED_IN, PARTS])


def as_merged(facts: Facts, period: Period | None) -> pd.DataFrame:
    """The rows that ``period`` looks back at: the sums take the place of each survivor's own."""
    sums = sums_of_parts(facts, period)
    if sums.empty:
        return facts.rows
    return pd.concat([facts.rows, sums]).drop_duplicates(["branch", "period"], keep="last", ignore_index=True)


def _begun_in(period: Period) -> list[Period]:
    """The quarters that begin within the period."""
    return period.quarters or [each for each in [Period.containing(period.start)] if each.start == period.start]


def mark_survivors(
    rows: list[Row], facts: Facts, period: Period | None, scores_of_parts: Callable[[], Mapping[str, float]]
) -> None:
    """Say so in the result rows of those that merged within ``period``. Scores are asked for only if there are any."""
    if facts.merged is None or period is None:
        return
    recent = facts.merged[facts.merged[MERGED_IN].isin([str(each) for each in _begun_in(period)])]
    names = recent.sort_values(MERGED_IN).groupby("branch")[PARTS].unique().to_dict()
    survivors = [row for row in rows if row["branch"] in names]
    scores = scores_of_parts() if survivors else {}
    for row in survivors:
        score = scores.get(row["branch"], math.nan)
        row.update(merged=True, score_of_parts=float(score) if math.isfinite(score) else None)
        row["notes"].append(
            Message(
                "After a merger, its changes are measured against the sum of its parts: %(parts)s.",
                parts="; ".join(names[row["branch"]]),
            )
        )
