"""Figures that look like slips, judged by a branch's or bank's own history. See docs/methods/suspects.md."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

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


class Jump(NamedTuple):
    """A `Suspect` by its own history, not yet put into words. A preview may count very many, and lists few."""

    code: str
    period: str
    figure: str
    value: float
    usual: float
    trend: float | None

    @property
    def reason(self) -> Message:
        return _reason(self.figure, self.value, self.usual, self.trend)

    @property
    def suspect(self) -> Suspect:
        return Suspect(self.code, self.period, self.figure, self.reason, self.value, self.usual)


def history_suspects(
    rows: pd.DataFrame, key: str, period: Period, figures: Iterable[FigureSpec], **limits: Any
) -> list[Suspect]:
    return [jump.suspect for jump in history_jumps(rows, key, period, figures, **limits)]


def history_jumps(
    rows: pd.DataFrame,
    key: str,
    period: Period,
    figures: Iterable[FigureSpec],
    *,
    history: int = SUSPECT_HISTORY,
    factor: float = 4,
    small_count: float = 20,
) -> list[Jump]:
    """The values of ``period`` that are over ``factor`` times above or below their usual level, net of the trend.

    ``rows`` has a row per ``key`` and period. The result is in the order of the codes, then of ``figures``.
    """
    specs = [spec for spec in figures if spec.code in rows]
    window = [str(period.shifted(-steps)) for steps in range(history + 1)]
    table = rows[rows["period"].isin(window)].set_index([key, "period"])[[spec.code for spec in specs]].astype(float)
    now = table.index.get_level_values("period") == str(period)
    values = table[now].droplevel("period")
    usuals = table[~now].groupby(level=key).median().reindex(values.index)
    below = table < 0
    negative = below[below.any(axis=1)].groupby(level=key).any().reindex(values.index, fill_value=False)

    found, codes = [], values.index.to_numpy()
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
        at = np.flatnonzero(judged & (np.abs(growth - trend) > limit))
        times = float(f"{np.exp(trend):.2g}")
        columns = codes[at], value[at], usual[at], np.abs(growth[at]) > limit
        found += [
            Jump(code, window[0], spec.code, given, median, None if alone else times)
            for code, given, median, alone in zip(*(column.tolist() for column in columns), strict=True)
        ]
    return sorted(found, key=lambda jump: jump.code)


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
            times=trend,
        )
    if value > usual:
        return Message("%(figure)s: %(value)s is far above its usual %(usual)s.", **numbers)
    return Message("%(figure)s: %(value)s is far below its usual %(usual)s.", **numbers)


def _rounded(value: float) -> float:
    return round(value, 2) if value >= 100 else float(f"{value:.4g}")
