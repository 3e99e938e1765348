"""How far a rank could move if the weights had been chosen a little differently."""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from infrastructure.messages import Message
from scoring.methods.contract import Column
from scoring.methods.frames import Floats
from scoring.methods.ranks import TOLERANCE

Spread = Annotated[
    float,
    Field(
        ge=0,
        lt=1,
        title=Message("Variation of weights"),
        description=Message("For the band of a rank, each weight varies by up to this share of itself, such as 0.5."),
    ),
]
Draws = Annotated[
    int,
    Field(
        ge=100,
        le=5000,
        title=Message("Sets of weights tried"),
        description=Message("More sets give steadier bands and take longer."),
    ),
]
Share = Annotated[
    float,
    Field(
        ge=0.5,
        le=1,
        title=Message("Share of trials within a band"),
        description=Message("With 0.9, a band runs from the 5th to the 95th percentile of the ranks."),
    ),
]
Seed = Annotated[
    int,
    Field(
        ge=0,
        title=Message("Random seed"),
        description=Message("The same seed and figures always give the same bands."),
    ),
]
BAND_COLUMNS = [Column("rank_low", Message("Rank, from"), 0), Column("rank_high", Message("Rank, to"), 0)]
_CELLS_AT_ONCE = 50_000


def varied(weights: Floats, spread: float, draws: int, seed: int) -> Floats:
    """(draws, weights): each weight times its own uniform factor within 1 ± spread. Rows are not normalised."""
    return weights * np.random.default_rng(seed).uniform(1 - spread, 1 + spread, (draws, len(weights)))


def rank_band(
    ranks: NDArray[np.int64], score: Callable[[Floats], Floats], trials: Floats, share: float
) -> tuple[list[int], list[int]]:
    """The best and worst rank of each branch over the central ``share`` of ``trials``, widened to hold its own rank.

    ``score`` turns (trials, weights) into (trials, branches), higher being better. Other weights break ties, which
    would stretch dense ranks. So a trial gives a branch the rank that ``ranks`` has at the position it reaches.
    """
    count = len(ranks)
    if not count:
        return [], []
    ladder = np.sort(ranks)
    positions = np.empty((count, len(trials)), dtype=np.int32)
    block = max(1, _CELLS_AT_ONCE // count)
    for start in range(0, len(trials), block):
        positions[:, start : start + block] = _positions(score(trials[start : start + block])).T
    positions.sort(axis=1)
    tail = round(len(trials) * (1 - share) / 2)
    best, worst = ladder[positions[:, tail]], ladder[positions[:, -1 - tail]]
    return np.minimum(best, ranks).tolist(), np.maximum(worst, ranks).tolist()


def _positions(scores: Floats) -> NDArray[np.int32]:
    """In each row of ``scores``, the number of branches that are better than each one by more than TOLERANCE.

    Each branch's index is packed into the lowest bits of its score, since a plain sort is faster than argsort. With
    100,000 branches that changes a score by 3e-11 of itself.
    """
    numbers = np.arange(scores.shape[1])
    last_bits = (1 << len(numbers).bit_length()) - 1
    keys = ((-scores).view(np.int64) & ~last_bits | numbers).view(np.float64)
    keys.sort(axis=1)
    steps = np.diff(keys, axis=1, prepend=-np.inf) > TOLERANCE
    positions = np.empty(keys.shape, dtype=np.int32)
    np.put_along_axis(positions, keys.view(np.int64) & last_bits, np.maximum.accumulate(steps * numbers, axis=1), 1)
    return positions
