"""Tokarchuk's distance to the ideal branch of a segment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scoring.methods.alignment import TableLike, match_columns
from scoring.methods.frames import Floats
from scoring.methods.kpi.settings import INDICATORS, MEMBERSHIP, KpiSettings
from scoring.methods.ranks import TOLERANCE, dense_ranks


@dataclass(frozen=True)
class Distance:
    distances: Floats
    """(branches,): smaller is better."""
    ranks: NDArray[np.int64]
    ratings: Floats
    """(branches, 3): sales, market and efficiency."""
    group_ranks: NDArray[np.int64]
    scaled: Floats
    """(branches, 22)"""
    best: Floats
    """(22,): NaN where no branch has the indicator."""
    span: Floats
    """(22,): the best value less the worst; NaN where they are the same."""
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def alike(first: Floats, second: Floats) -> NDArray[np.bool_]:
    """Equal but for rounding, which scaling would otherwise blow up into the whole scale."""
    return np.abs(first - second) <= TOLERANCE * np.maximum(1, np.maximum(np.abs(first), np.abs(second)))


def distance(indicators: TableLike, settings: KpiSettings | None = None) -> Distance:
    """Rate one segment: a row per branch, a column for each of `INDICATORS` (by name or in order), NaN if undefined."""
    settings = settings or KpiSettings()
    ordered, labels = match_columns(indicators, list(INDICATORS))
    values = np.atleast_2d(np.asarray(ordered, dtype=float))
    if values.shape[1:] != (len(INDICATORS),) or not len(values) or np.isinf(values).any():
        raise ValueError(f"Expected at least one row of {len(INDICATORS)} indicators, none of them infinite.")
    worst, best = np.fmin.reduce(values), np.fmax.reduce(values)
    span = np.where(alike(best, worst), np.nan, best - worst)
    scaled = settings.scale_worst + (settings.scale_best - settings.scale_worst) * (values - worst) / span
    scaled = np.nan_to_num(scaled, nan=settings.scale_neutral)
    ratings = (scaled * settings.weights) @ MEMBERSHIP
    distances = np.linalg.norm(settings.scale_best - ratings, axis=1)
    ranks = dense_ranks(distances, lower_is_better=True)
    return Distance(distances, ranks, ratings, dense_ranks(ratings.T).T, scaled, best, span, labels)
