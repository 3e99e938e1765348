"""The least extra sales that reach the next level."""

import numpy as np

from scoring.methods.contract import Row
from scoring.methods.frames import Floats, listed
from scoring.methods.ranks import TOLERANCE
from scoring.methods.sales.matrix import earned, fulfilment, level_numbers, weights_at
from scoring.methods.sales.settings import SalesSettings

_HALVINGS = 40


def advise(actual: Floats, plan: Floats, settings: SalesSettings) -> tuple[Floats, list[Row | None]]:
    """The extra sales with which each product alone reaches the next level (NaN if it cannot), and the advice.

    The advice names the product that needs the smallest share of its plan. Where no product is enough alone, it adds
    the same share of plan to all that can still earn more.
    """
    now = fulfilment(actual / plan, settings)
    # A score on a limit is still in the level below, so the goal lies just past the tolerance.
    goal = np.append(settings.level_limits, np.inf)[level_numbers(now.scores, settings)] + 1.1 * TOLERANCE
    weights = np.where(np.isnan(plan), np.nan, weights_at(actual / plan, settings))
    wanted = now.points + (goal - now.scores)[:, None] / weights
    alone = _in_steps(_ratios_earning(wanted, settings) * plan - actual, settings)

    single = np.isfinite(alone).any(axis=1)
    easiest = np.nan_to_num(alone / plan, nan=np.inf).argmin(axis=1)
    extra = np.zeros(plan.shape)
    extra[single, easiest[single]] = alone[single, easiest[single]]
    joint = ~single & (goal <= settings.nodes[-1])
    shares = _shares_together((actual / plan)[joint], goal[joint], settings)
    extra[joint] = np.nan_to_num(_in_steps(shares * plan[joint], settings))

    then = fulfilment((actual + extra) / plan, settings)
    sales_of_each = listed(extra > 0, figure=np.array(settings.figures, dtype=object), extra=extra)
    advice: list[Row | None] = [
        {"level": level, "score": score, "sales": sales} if sales else None
        for level, score, sales in zip(then.levels, then.scores.tolist(), sales_of_each, strict=True)
    ]
    return alone, advice


def _ratios_earning(points: Floats, settings: SalesSettings) -> Floats:
    """The inverse of `earned`: the lowest ratios that earn ``points``, NaN above the top node."""
    nodes = np.array(settings.nodes)
    fade = np.clip(np.searchsorted(nodes, points) - 1, 0, 3)
    cuts, column = np.array([product.cut_points for product in settings.products]), np.arange(points.shape[1])
    start, end = cuts[column, 2 * fade], cuts[column, 2 * fade + 1]
    ratios = start + (end - start) * (points - nodes[fade]) / (nodes[fade + 1] - nodes[fade])
    return np.where(points <= nodes[-1], ratios, np.nan)


def _shares_together(ratios: Floats, goal: Floats, settings: SalesSettings) -> Floats:
    """The least common addition to ``ratios`` that reaches ``goal``, none taken past its product's last cut point."""
    room = np.maximum(np.array([product.cut_points[-1] for product in settings.products]) - ratios, 0)
    low, high, weights = np.zeros(len(ratios)), np.nan_to_num(room).max(axis=1), weights_at(ratios, settings)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = np.nansum(earned(ratios + middle[:, None], settings) * weights, axis=1) >= goal
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    shares = np.minimum(high[:, None], room)
    return np.where(earned(ratios + shares, settings) > earned(ratios, settings), shares, 0)


def _in_steps(amounts: Floats, settings: SalesSettings) -> Floats:
    steps = np.array([product.step for product in settings.products])
    return (np.ceil(amounts / steps) * steps).round(9)
