"""Nedosekin's fuzzy matrix method."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from scoring.methods.alignment import TableLike, match_columns
from scoring.methods.frames import Floats
from scoring.methods.ranks import TOLERANCE
from scoring.methods.sales.settings import LEVELS, SalesSettings


@dataclass(frozen=True)
class Fulfilment:
    scores: Floats
    """(branches,)"""
    levels: list[str]
    confidence: Floats
    """(branches, 5), from very low to very high."""
    points: Floats
    """(branches, products): what each product earns before it is weighted. NaN where it is skipped."""
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def degrees(values: ArrayLike, cut_points: Sequence[float]) -> Floats:
    """(values, 5): membership of each level. Rows sum to 1."""
    starts, ends = np.reshape(cut_points, (4, 2)).T
    passed = np.clip((np.asarray(values, dtype=float)[:, None] - starts) / (ends - starts), 0, 1)
    edged = np.pad(passed, ((0, 0), (1, 1)), constant_values=(1, 0))
    return edged[:, :-1] - edged[:, 1:]


def earned(ratios: Floats, settings: SalesSettings) -> Floats:
    """Σ degree · node for each cell of (branches, products). It is linear between the cut points."""
    heights = np.repeat(settings.nodes, 2)[1:-1]
    columns = zip(ratios.T, settings.products, strict=True)
    return np.column_stack([np.interp(column, product.cut_points, heights) for column, product in columns])


def weights_at(ratios: Floats, settings: SalesSettings) -> Floats:
    """(branches, products): 0 where the ratio is NaN, with that branch's other weights grown in proportion."""
    weights = np.where(np.isnan(ratios), 0, settings.weights)
    return weights / np.where(np.isnan(ratios).any(axis=1), weights.sum(axis=1), 1)[:, None]


def level_numbers(scores: Floats, settings: SalesSettings) -> NDArray[np.intp]:
    """0 for very low to 4 for very high. A score on a limit belongs to the level below it."""
    return np.searchsorted(np.add(settings.level_limits, TOLERANCE), scores)


def fulfilment(ratios: TableLike, settings: SalesSettings | None = None) -> Fulfilment:
    """Rate ``ratios`` of actual to plan: a row per branch, a column per product, named or ordered as in settings.

    With ``unplanned="skip"``, NaN stands for a product that the branch does not sell.
    """
    settings = settings or SalesSettings()
    ordered, labels = match_columns(ratios, settings.figures)
    table = np.atleast_2d(np.asarray(ordered, dtype=float))
    blank, which = (np.all, "not all") if settings.unplanned == "skip" else (np.any, "none")
    if table.shape[1:] != (len(settings.products),) or blank(np.isnan(table), axis=1).any():
        raise ValueError(f"Expected a row per branch with {len(settings.products)} ratios, {which} of them NaN.")
    points = earned(table, settings)
    scores = np.nansum(points * weights_at(table, settings), axis=1)
    levels = np.array(list(LEVELS))[level_numbers(scores, settings)].tolist()
    return Fulfilment(scores, levels, degrees(scores, settings.confidence_cut_points), points, labels)
