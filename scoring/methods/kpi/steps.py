"""What a quarter's step in one figure would do for each branch, through all the indicators that read it."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from branches.catalogue import CATALOGUE, MARKET, RELATIVE
from branches.formulas.terms import Formulas, reported_terms
from scoring.methods.contract import Row
from scoring.methods.frames import Floats
from scoring.methods.kpi.ideal import Distance, points_between
from scoring.methods.kpi.indicators import Indicators, figures_read
from scoring.methods.kpi.settings import KpiSettings
from scoring.methods.kpi.standard import LINES
from scoring.methods.steps import best_steps, cut, examples, raised

_BUILT_IN = {spec.code: spec for spec in CATALOGUE}
Rivals = Mapping[int | str, tuple[pd.DataFrame, Distance]]


def steps_of(
    figures: pd.DataFrame, indicators: Indicators, rivals: Rivals, settings: KpiSettings, formulas: Formulas
) -> list[list[Row]]:
    """In the order of ``rivals``. ``figures`` are the period's, by branch."""
    assert indicators.values_with
    index = pd.Index(np.concatenate([values.index for values, _rated in rivals.values()]))
    sizes = [len(values) for values, _rated in rivals.values()]
    groups, order = np.repeat(np.arange(len(rivals)), sizes), indicators.values.index.get_indexer(index)
    now = np.concatenate([rated.distances for _values, rated in rivals.values()])
    scaled = np.vstack([rated.scaled for _values, rated in rivals.values()])
    figures, regions = figures.reindex(indicators.values.index), pd.factorize(indicators.regions)[0]
    lower = [each for each in settings.own if each.better == "lower"]
    unwanted = {code for each in lower for code, _back in reported_terms(each.formula, formulas)[:1]}
    trials: list[dict[str, ArrayLike]] = []
    for code, back in figures_read(settings, formulas):
        for step in () if back else _steps_in(code, unwanted):
            actual = figures[code].to_numpy(float)
            goals = step(code, actual)
            places, moving = _places(code, np.where(np.isnan(goals), actual, goals), actual, indicators, regions)
            then = indicators.values_with({code: goals, **places}).to_numpy(float)[order]
            parts = zip(rivals.values(), np.split(then, np.cumsum(sizes)[:-1]), strict=True)
            points = np.vstack([_points(values, new, moving, settings) for (values, _rated), new in parts])
            ratings = (points * settings.weights) @ settings.scheme.membership
            actual, goals = actual[order], goals[order]
            scores = np.where(np.isnan(goals), np.nan, np.linalg.norm(settings.scale_best - ratings, axis=1))
            # An example is good at the indicators that this figure moves.
            moved = (np.abs(points - scaled) * settings.weights).sum(axis=0)
            whom = examples(pd.Series(scaled @ moved / (moved.sum() or 1), index), groups, regions[order])
            trials.append({"figure": code, "actual": actual, "goal": goals, "score": scores, "learn_from": whom})
    return best_steps(now, trials, lower_is_better=True)


def _steps_in(code: str, unwanted: set[str]) -> list[Callable[[str, Floats], Floats]]:
    """Fewer people raise every figure per employee, which is no evidence that a branch has too many.

    A bank's own figure is cut only if it is ``unwanted``: the first term of an indicator where less is better.
    """
    if (spec := _BUILT_IN.get(code)) is None:
        return [cut if code in unwanted else raised]
    is_people_or_place = (spec.unit, spec.kind) == ("count", "stock")
    if code in MARKET or is_people_or_place or spec.unit in RELATIVE or code.endswith("_plan"):
        return []
    return [cut if spec.less_is_better else raised]


def _places(
    code: str, goals: Floats, actual: Floats, indicators: Indicators, regions: NDArray[np.intp]
) -> tuple[dict[str, Floats], list[str]]:
    """Where a place in the region is the rank among the bank's branches: that of each if it alone reached its goal.

    Also the indicator that is made of it.
    """
    line = next((line for line, figure in LINES.items() if figure == code), "")
    name = f"place_{line}"
    if name not in indicators.own_places or not indicators.own_places[name].any():
        return {}, []
    places = np.empty(len(goals))
    for members in pd.Series(regions).groupby(regions).indices.values():
        distinct = np.unique(actual[members])
        places[members] = 1 + len(distinct) - np.searchsorted(distinct, goals[members], side="right")
    return {name: np.where(indicators.own_places[name], places, np.nan)}, [f"{line}_place"]


def _points(values: pd.DataFrame, new: Floats, swapped: list[str], settings: KpiSettings) -> Floats:
    """Each branch's points if it alone had its ``new`` values. A rival takes over a ``swapped`` one."""
    old = values.to_numpy(float)
    kept = np.where(values.columns.isin(swapped), old, np.nan)
    least = np.fmin(np.fmin(_least_of_others(old), kept), new)
    most = np.fmax(np.fmax(-_least_of_others(-old), kept), new)
    return points_between(new, least, most, settings)[0]


def _least_of_others(values: Floats) -> Floats:
    first, second = np.partition(np.vstack([values, np.full(values.shape[1], np.nan)]), 1, axis=0)[:2]
    return np.asarray(np.where(values == first, second, first), dtype=float)
