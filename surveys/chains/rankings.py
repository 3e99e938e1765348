"""Many chains at once: places, a panel's agreement, and weights. No Django here."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc

from infrastructure.messages import BadInput, Message
from surveys.chains.notation import Chain

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Rankings:
    """Chains over K items as two (chains, K) arrays, each row worst first and padded with -1.

    ``signs[:, j]`` stands between ``items[:, j]`` and the next better item.
    """

    items: NDArray[np.int8]
    signs: NDArray[np.int8]

    @classmethod
    def of(cls, chains: Iterable[Chain], size: int) -> Self:
        packed = bytearray()
        for chain in chains:
            packed += bytes(chain.items[::-1]).ljust(size, b"\xff") + bytes(chain.signs[::-1]).ljust(size, b"\xff")
        both = np.frombuffer(packed, dtype=np.int8).reshape(-1, 2, size)
        return cls(both[:, 0], both[:, 1])

    def take(self, rows: NDArray[np.intp] | slice) -> "Rankings":
        return Rankings(self.items[rows], self.signs[rows])

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.count_nonzero(self.items >= 0, axis=1)

    def by_item(self, values: Floats) -> Floats:
        """``values``, laid out like ``items``, moved into each item's own column; 0 for items left out."""
        moved = np.zeros((len(values), values.shape[1] + 1))
        np.put_along_axis(moved, self.items.astype(np.intp), values, axis=1)
        return moved[:, :-1]

    def places(self) -> Floats:
        """Each item's place, 1 being best. Those left out of a chain share the last places."""
        size, lengths = self.items.shape[1], self.lengths[:, None]
        places = self.by_item((lengths - np.arange(size)).astype(float))
        return np.where(places > 0, places, (lengths + 1 + size) / 2)

    def weights(self) -> Floats:
        """Each chain's weights of the items, as in `chain_weights`. An item left out gets 0."""
        counts = self.by_item(1.0 + np.cumsum(self.signs, axis=1) - self.signs)
        return np.asarray(counts / counts.sum(axis=1, keepdims=True))

    def ties(self) -> Floats:
        """Kendall's correction t³ − t for the t items left out of each chain."""
        left_out = (self.items.shape[1] - self.lengths).astype(float)
        return left_out**3 - left_out


@dataclass(frozen=True)
class Agreement:
    """Kendall's W, from 0 (none) to 1 (unanimous), and the χ² test of the hypothesis that people rank at random."""

    w: float
    chi_squared: float
    degrees_of_freedom: int
    p_value: float


def concordance(place_sums: Floats, ties: float, raters: int) -> Agreement | None:
    """From each item's sum of places and the raters' summed tie corrections. One rater has no agreement."""
    return concordances(np.array([place_sums]), np.array([ties]), raters)[0]


def concordances(place_sums: Floats, ties: Floats, raters: int) -> list[Agreement | None]:
    """`concordance` of several panels of one size, with a row of ``place_sums`` for each."""
    if raters < 2:
        return [None] * len(ties)
    size = place_sums.shape[1]
    deviations = place_sums - raters * (size + 1) / 2
    w = 12 * (deviations**2).sum(axis=1) / (raters**2 * (size**3 - size) - raters * ties)
    chi_squared = raters * (size - 1) * w
    found = np.column_stack([w, chi_squared, chdtrc(size - 1, chi_squared)]).tolist()
    return [Agreement(w, chi_squared, size - 1, p_value) for w, chi_squared, p_value in found]


def agreement(rankings: Rankings) -> Agreement | None:
    return concordance(rankings.places().sum(axis=0), rankings.ties().sum(), len(rankings.items))


def chain_weights(rankings: Rankings, expert_weights: ArrayLike | None = None) -> Floats:
    """Weights of the K items, summing to 1, from chains that each hold all of them.

    The worst item counts 1, and each better one 0 more over ``≥``, 1 over ``>`` and 2 over ``>>``. Each expert's counts
    are scaled to sum to 1 and then averaged. A chain of ``>`` alone gives Fishburn's weights.
    """
    if not len(rankings.items) or (rankings.items < 0).any():
        raise BadInput(Message("Weights need at least one chain, and every item in each chain."))
    weights = None if expert_weights is None else np.asarray(expert_weights, dtype=float)
    return np.asarray(np.average(rankings.weights(), axis=0, weights=weights))
