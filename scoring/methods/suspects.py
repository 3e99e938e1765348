"""Figures that look like slips, judged by a branch's or bank's own history. See docs/methods/suspects.md."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.catalogue import SIGNED, FigureSpec, built_in_code
from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.ranks import TOLERANCE

SUSPECT_HISTORY = 4
"""How many previous periods say what is usual."""
FEWEST_FOR_TREND = 3
"""Among fewer, one slip would move the median, so unchanged branches make up the number."""


@dataclass(frozen=True)
class Suspect:
    """A question for the analyst, which never changes a score. ``usual`` is the median of the previous periods."""

    code: str
    period: str | None
    figure: str | None
    reason: Message
    value: float | None = None
    usual: float | None = None


def history_suspects(
    rows: pd.DataFrame,
    key: str,
    period: Period,
    figures: Iterable[FigureSpec],
    *,
    history: int = SUSPECT_HISTORY,
    factor: float = 4,
    small_count: float = 20,
) -> list[Suspect]:
    """The values of ``period`` that are over ``factor`` times above or below their usual level, net of the trend.

    ``rows`` has a row per ``key`` and period. The result is in the order of the codes, then of ``figures``.
    """
    specs = [spec for spec in figures if spec.code in rows]
    window = [str(period.shifted(-steps)) for steps in range(history + 1)]
    table = rows[rows["period"].isin(window)].set_index([key, "period"])[[spec.code for spec in specs]].astype(float)
    now = table.index.get_level_values("period") == str(period)
    values = table[now].droplevel("period")
    usuals = table[~now].groupby(level=key).median().reindex(values.index)
    negative = (table < 0).groupby(level=key).any().reindex(values.index)

    found = []
    for spec in specs:
        if _can_be_negative(spec, table[spec.code]):
            continue
        value, usual = values[spec.code].to_numpy(), usuals[spec.code].to_numpy()
        judged = np.isfinite(value) & (usual > 0) & ~negative[spec.code].to_numpy(bool)
        with np.errstate(all="ignore"):
            growth = np.log(value / usual)
        trend = _trend(growth[judged & (value > 0)])
        if _is_count(spec, table[spec.code]):
            judged &= np.maximum(value, usual) >= small_count
        limit = np.log(factor) + TOLERANCE
        for place in np.flatnonzero(judged & (np.abs(growth - trend) > limit)):
            given, median = float(value[place]), float(usual[place])
            reason = _reason(spec.code, given, median, None if abs(growth[place]) > limit else float(np.exp(trend)))
            found.append(Suspect(values.index[place], str(period), spec.code, reason, given, median))
    return sorted(found, key=lambda suspect: suspect.code)


def _can_be_negative(spec: FigureSpec, values: pd.Series) -> bool:
    """A stray minus in a figure that we know must not switch the test off for everyone."""
    code = built_in_code(spec)
    return code in SIGNED if code else bool((values < 0).any())


def _is_count(spec: FigureSpec, values: pd.Series) -> bool:
    """A file's own figure has no unit and passes for a ratio. It is a count if it is always whole."""
    if spec.unit == "ratio" and not built_in_code(spec):
        return bool((values.dropna() % 1 == 0).all())
    return spec.unit == "count"


def _trend(growth: NDArray[np.float64]) -> float:
    return float(np.median(np.r_[growth, np.zeros(max(FEWEST_FOR_TREND - len(growth), 0))]))


def _reason(figure: str, value: float, usual: float, trend: float | None) -> Message:
    """``trend`` is given where the value is odd only beside the rest of the network."""
    numbers = {"figure": figure, "value": _rounded(value), "usual": _rounded(usual)}
    if trend is not None:
        return Message(
            "%(figure)s: %(value)s against its usual %(usual)s, while others typically have %(times)s times theirs.",
            **numbers,
            times=float(f"{trend:.2g}"),
        )
    if value > usual:
        return Message("%(figure)s: %(value)s is far above its usual %(usual)s.", **numbers)
    return Message("%(figure)s: %(value)s is far below its usual %(usual)s.", **numbers)


def _rounded(value: float) -> float:
    return round(value, 2) if value >= 100 else float(f"{value:.4g}")
