"""Ties and thresholds, alike in every method."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

TOLERANCE = 1e-9
"""Scores this close tie, and a score this close to a threshold is on it."""


def dense_ranks(scores: ArrayLike, *, lower_is_better: bool = False) -> NDArray[np.int64]:
    """Ranks 1, 1, 1, 2, 3 of finite scores along the last axis. A score ties with its neighbour within TOLERANCE."""
    keys = np.asarray(scores, dtype=float) * (1 if lower_is_better else -1)
    order = np.argsort(keys, axis=-1)
    steps = np.diff(np.take_along_axis(keys, order, axis=-1), axis=-1, prepend=-np.inf) > TOLERANCE
    ranks = np.empty(keys.shape, dtype=np.int64)
    np.put_along_axis(ranks, order, np.cumsum(steps, axis=-1), axis=-1)
    return ranks
