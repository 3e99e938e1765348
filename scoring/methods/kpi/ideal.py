"""Tokarchuk's distance to the ideal branch of a segment."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scoring.methods.alignment import TableLike, match_columns
from scoring.methods.frames import Floats
from scoring.methods.kpi.settings import KpiSettings
from scoring.methods.ranks import TOLERANCE, dense_ranks


@dataclass(frozen=True)
class Distance:
    distances: Floats
    """(branches,): smaller is better."""
    ranks: NDArray[np.int64]
    ratings: Floats
    """(branches, groups): by default sales, market and efficiency. A group without weight has no column."""
    group_ranks: NDArray[np.int64]
    scaled: Floats
    """(branches, indicators)"""
    best: Floats
    """(indicators,): NaN where no branch has the indicator."""
    span: Floats
    """(indicators,): the best value less the worst, so negative if less is better; NaN where they are the same."""
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def alike(first: Floats, second: Floats) -> NDArray[np.bool_]:
    """Equal but for rounding, which scaling would otherwise blow up into the whole scale."""
    return np.abs(first - second) <= TOLERANCE * np.maximum(1, np.maximum(np.abs(first), np.abs(second)))


def points_between(values: Floats, least: Floats, most: Floats, settings: KpiSettings) -> tuple[Floats, Floats, Floats]:
    """A `Distance`'s ``scaled``, ``best`` and ``span``, where the indicators range from ``least`` to ``most``."""
    worst, best = np.where(settings.scheme.lower_is_better, [most, least], [least, most])
    span = np.where(alike(best, worst), np.nan, best - worst)
    scaled = settings.scale_worst + (settings.scale_best - settings.scale_worst) * (values - worst) / span
    return np.nan_to_num(scaled, nan=settings.scale_neutral), best, span


def distance(indicators: TableLike, settings: KpiSettings | None = None) -> Distance:
    """Rate one segment: a row per branch, a column per indicator (by code or in order), NaN if undefined."""
    settings = settings or KpiSettings()
    scheme = settings.scheme
    ordered, labels = match_columns(indicators, list(scheme.titles))
    values = np.atleast_2d(np.asarray(ordered, dtype=float))
    if values.shape[1:] != (len(scheme.titles),) or not len(values) or np.isinf(values).any():
        raise ValueError(f"Expected at least one row of {len(scheme.titles)} indicators, none of them infinite.")
    scaled, best, span = points_between(values, np.fmin.reduce(values), np.fmax.reduce(values), settings)
    ratings = (scaled * settings.weights) @ scheme.membership
    distances = np.linalg.norm(settings.scale_best - ratings, axis=1)
    ranks = dense_ranks(distances, lower_is_better=True)
    return Distance(distances, ranks, ratings, dense_ranks(ratings.T).T, scaled, best, span, labels)
