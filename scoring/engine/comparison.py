"""Two runs side by side: who moved, and which facts changed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from scoring.engine.audit import same_value, stored_input
from scoring.methods.formulas import periods_read
from scoring.methods.registry import METHODS
from scoring.models import Result, Run

Standings = dict[tuple[str, str], tuple[float | None, int | None]]
"""The score and rank, by code and audience."""


@dataclass(frozen=True)
class Move:
    """A score and rank in two runs. They are None where a run did not rate this branch or bank."""

    code: str
    audience: str
    score_before: float | None
    score_after: float | None
    rank_before: int | None
    rank_after: int | None

    @property
    def places(self) -> int | None:
        """Places gained."""
        return None if self.rank_before is None or self.rank_after is None else self.rank_before - self.rank_after


def moves(before: Run, after: Run, *, for_managers: bool = False) -> list[Move]:
    """Everyone whose score or rank differs: newcomers and leavers first, then by the size of the move."""
    table = Result.table_for_managers(after.method, Result.RESULTS) if for_managers else Result.RESULTS
    earlier = standings(before, table)
    if before.headline != after.headline:  # the scores measure different things
        earlier = {key: (None, rank) for key, (_score, rank) in earlier.items()}
    return moves_between(earlier, standings(after, table))


def moves_between(earlier: Standings, later: Standings, *, unchanged_too: bool = False) -> list[Move]:
    found = []
    for key in sorted({*earlier, *later}):
        (score, rank), (new_score, new_rank) = earlier.get(key, (None, None)), later.get(key, (None, None))
        if unchanged_too or rank != new_rank or not same_value(score, new_score):
            found.append(Move(*key, score, new_score, rank, new_rank))

    def size(move: Move) -> tuple[float, float]:
        if move.score_before is None or move.score_after is None:
            return math.inf, 0
        return abs(move.places or 0), abs(move.score_after - move.score_before)

    return sorted(found, key=size, reverse=True)


def standings(run: Run, table: str = Result.RESULTS) -> Standings:
    rows = run.results.filter(table=table)
    values = rows.values_list(f"{METHODS[run.method].rated}__code", "audience", "score", "rank")
    return {(code or "", audience): (score, rank) for code, audience, score, rank in values}


def changed_facts(before: Run, after: Run) -> pd.DataFrame:
    """A row for each value that differs: ``subject``, ``code``, ``period``, ``column``, ``before`` and ``after``.

    A figure or an earlier period that only one of the methodologies reads is a change of settings, not of facts. An
    answer that only one run has is a single row, whose ``column`` is "". Runs of two periods are compared on those.
    """
    method = METHODS[before.method]
    (old, old_settings), (new, new_settings) = stored_input(before), stored_input(after)
    first, second = before.period.period, after.period.period
    if first == second:
        shared = periods_read(method, old_settings, first, old.formulas)
        shared &= periods_read(method, new_settings, first, new.formulas)
        old_periods = new_periods = {str(each) for period in shared for each in (period, *period.quarters)}
    else:
        old_periods, new_periods = {str(first)}, {str(second)}
        if method.subject == "respondent":
            old_periods, new_periods = ({str(each) for each in (p, *p.quarters)} for p in (first, second))

    found = []
    for subject, one, other in ((method.subject, old.rows, new.rows), ("region", old.market, new.market)):
        if one is None or other is None:
            continue
        one, other = one[one["period"].isin(old_periods)], other[other["period"].isin(new_periods)]
        if first != second:
            one, other = one.assign(period=""), other.assign(period="")
        found += [part.assign(subject=subject) for part in _changed_cells(subject, one, other)]
    cells = pd.concat(found).sort_values(["subject", "period", "code"], ascending=[True, False, True], kind="stable")
    return cells.astype(object).where(cells.notna(), None)


def _changed_cells(subject: str, one: pd.DataFrame, other: pd.DataFrame) -> Iterator[pd.DataFrame]:
    keys = [subject, "period"]
    both = one.merge(other, how="outer", on=keys, suffixes=(" before", " after"), indicator="side")
    alone = both["side"] != "both"

    def cells(column: str, rows: pd.Series, before: pd.Series, after: pd.Series) -> pd.DataFrame:
        values = {"code": both[subject], "period": both["period"], "before": before, "after": after}
        return pd.DataFrame(values).astype(object)[rows].assign(column=column)

    answers = subject == "respondent"
    yield cells("", alone & answers, both["side"] == "left_only", both["side"] == "right_only")
    for column in sorted(set(one) & set(other) - set(keys)):
        before, after = both[f"{column} before"], both[f"{column} after"]
        differs = (before != after) & (before.notna() | after.notna())
        if answers or not pd.api.types.is_numeric_dtype(before):
            differs &= ~alone
        yield cells(column, differs, before, after)
