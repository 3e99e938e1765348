"""Changes of one figure that a branch can make in a quarter. Each method rates them, and keeps those that gain."""

from collections.abc import Sequence
from typing import Annotated, Any, TypedDict

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from branches.catalogue import CATALOGUE
from scoring.methods.contract import Row
from scoring.methods.frames import Floats, listed
from scoring.methods.ranks import TOLERANCE
from scoring.methods.rows import Private

USUAL_SHARE, BALANCE_SHARE, PLAN_SHARE = 0.05, 0.02, 0.1
"""The largest step: as a share of a figure, of a balance that is to grow, and of a product's plan."""
LARGEST_CUT = 0.25
"""One person fewer is a step for a branch of four, but not for a branch of three."""
KEPT = 3
_BUILT_IN = {spec.code: spec for spec in CATALOGUE}
_SLIGHTLY = 1e-6


class RatedStep(TypedDict):
    """``score`` is what the branch would get with ``goal`` in place of ``actual``, and nothing else changed."""

    figure: str
    actual: float
    goal: float
    score: float


class Step(RatedStep):
    learn_from: Annotated[str | None, Private.BY_BRANCH]


def is_counted(code: str, actual: ArrayLike) -> NDArray[np.bool_]:
    """Whether the figure comes in whole units. A bank's own figure does where its value is whole."""
    values = np.asarray(actual, dtype=float)
    return np.full(values.shape, _BUILT_IN[code].unit == "count") if code in _BUILT_IN else values == values.round()


def raised(code: str, actual: Floats, plan: Floats | None = None) -> Floats:
    """The goal of a step up, NaN where there is none."""
    if plan is not None:
        return _goals(code, actual, PLAN_SHARE * plan, 1)
    is_balance = code in _BUILT_IN and _BUILT_IN[code].kind == "stock"
    return _goals(code, actual, (BALANCE_SHARE if is_balance else USUAL_SHARE) * np.abs(actual), 1)


def cut(code: str, actual: Floats, floor: Floats | float = 0) -> Floats:
    """The goal of a step down, never below ``floor``. NaN where there is none."""
    goals = _goals(code, actual, np.minimum(USUAL_SHARE * actual, actual - floor), -1)
    return np.where(goals >= np.maximum(floor, (1 - LARGEST_CUT) * actual) * (1 - _SLIGHTLY), goals, np.nan)


def _goals(code: str, actual: Floats, size: Floats, way: int) -> Floats:
    """Round numbers of three digits, no further than ``size``. What is counted moves by at least one."""
    size, counted = np.where(size > 0, size, np.nan), is_counted(code, actual)
    grain = 10 ** (np.floor(np.log10(np.maximum(np.abs(actual), size))) - 2)
    grain = np.where(counted, np.maximum(grain, 1), grain)
    start = way * actual
    goals = np.floor((start + size) / grain + _SLIGHTLY) * grain
    goals = np.where(counted & (grain == 1), np.maximum(goals, np.floor(start) + 1), goals)
    return np.where(goals - start >= grain / 2, (way * goals).round(12) + 0.0, np.nan)


def examples(merits: pd.Series, groups: ArrayLike, regions: ArrayLike) -> NDArray[np.object_]:
    """For each branch, a rival that is ahead of it and in the better half: its region's best, else its group's."""
    known = merits.fillna(-np.inf)
    bar = np.maximum(known + TOLERANCE, merits.groupby(np.asarray(groups)).transform("median"))
    found = np.full(len(merits), None, dtype=object)
    for keys in ([np.asarray(groups)], [np.asarray(groups), np.asarray(regions)]):
        within = known.groupby(keys)
        found = np.where(within.transform("max") >= bar, within.transform("idxmax"), found)
    return found


def best_steps(
    scores: Floats, trials: Sequence[dict[str, ArrayLike]], *, lower_is_better: bool = False
) -> list[list[Row]]:
    """Each branch's steps that gain most, best first. A trial has a `Step`'s keys, with a value for each branch."""
    if not trials:
        return [[] for _ in scores]
    sign = -1 if lower_is_better else 1
    reached = sign * np.column_stack([trial["score"] for trial in trials])
    gaining = reached - sign * scores[:, None] > _SLIGHTLY
    order = np.argsort(np.where(gaining, -reached.round(9), np.inf), axis=1, kind="stable")[:, :KEPT]

    def best(key: str) -> NDArray[Any]:
        given = [np.asarray(trial[key], object if key == "figure" else None) for trial in trials]
        return np.take_along_axis(np.column_stack([np.broadcast_to(each, scores.shape) for each in given]), order, 1)

    return listed(np.take_along_axis(gaining, order, axis=1), **{key: best(key) for key in trials[0]})
