"""The linear programmes of DEA, many at a time.

Each branch's programme is::

    minimise  t - gains @ slacks   subject to   columns @ amounts - t * direction = limits,   amounts >= 0

It has a row per input, a row per output (negated, so that less is better in every row) and, under variable returns,
a row that makes the peers' shares sum to 1. The columns are shared: peers, then the trade-offs that bounds on weights
allow, then a slack per figure. A radial programme has a direction and no gains; an additive one has gains and no t.

Arrays hold a branch per *column*: NumPy is fast only along a long last axis.
"""

from dataclasses import dataclass, fields
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

PROHIBITIVE = 1e150
"""The price of an input that a branch has none of. It rules out every peer that uses that input."""
TILE = 64_000
"""Reduced costs are worked out about so many at a time, which keeps them in the processor's cache."""


class Proof(IntEnum):
    """Which solver's answer passed the proof. A higher value is weaker, so `max` combines two."""

    FAST = 0
    HIGHS = 1
    NONE = 2


@dataclass(frozen=True)
class Technology:
    """What branches are compared with. ``columns`` were divided by ``sizes``; the first are the branches ``peers``."""

    columns: Floats
    sizes: Floats
    peers: Indices
    inputs: int
    figures: int

    @property
    def first_slack(self) -> int:
        return self.columns.shape[1] - self.figures

    @property
    def signs(self) -> Floats:
        """Negative in the rows of outputs."""
        row = np.arange(len(self.columns))
        return np.where((self.inputs <= row) & (row < self.figures), -1.0, 1.0)


@dataclass(frozen=True)
class Programmes:
    """``barred`` names a column that each programme must do without."""

    technology: Technology
    limits: Floats
    direction: Floats
    gains: Floats
    barred: Indices | None = None

    def __len__(self) -> int:
        return self.limits.shape[1]

    def __getitem__(self, chosen: Indices) -> "Programmes":
        barred = None if self.barred is None else self.barred[chosen]
        limits, direction, gains = [part.take(chosen, axis=1) for part in (self.limits, self.direction, self.gains)]
        return Programmes(self.technology, limits, direction, gains, barred)

    @cached_property
    def radial(self) -> bool:
        return bool(self.direction.any())

    @cached_property
    def own(self) -> Floats:
        """The size of each of the branch's own figures."""
        return np.abs(self.limits) + self.direction

    @cached_property
    def units(self) -> Floats:
        """What each row is measured in: the branch's own figure, or its largest where that is 0."""
        return np.where(self.own > 0, self.own, self.own[: self.technology.figures].max(axis=0))

    @cached_property
    def closed(self) -> Flags:
        """The rows in which the branch has nothing to spend, and no column can free anything."""
        return (self.own == 0) & (self.technology.columns.min(axis=1, keepdims=True) >= 0)

    def most_alike(self, columns: Floats) -> Indices:
        """For each branch, the one of ``columns`` whose proportions are nearest to its own."""
        return cheapest(self.closed * PROHIBITIVE - self.own * self.technology.signs[:, None], columns)[0]

    def gain_of(self, columns: Indices, places: Indices) -> Floats | float:
        """What a unit of each of ``columns`` gains in the programme at the matching place."""
        slack = columns - self.technology.first_slack
        return 0.0 if self.radial else self.gains[slack.clip(0), places] * (slack >= 0)


@dataclass(frozen=True)
class Answers:
    """``amounts`` of the columns ``basis``, and the dual ``prices``.

    An infinite ``t`` says that there is no solution, and the prices then show why. NaN says that none was found.
    ``unique`` says that no other amounts are as good.
    """

    t: Floats
    basis: Indices
    amounts: Floats
    prices: Floats
    slacks: Floats
    unique: Flags
    proof: Indices

    @classmethod
    def blank(cls, rows: int, count: int) -> Self:
        amounts, prices, slacks = np.zeros((3, rows, count))
        basis, proof = np.zeros((rows, count), np.intp), np.full(count, Proof.NONE, np.intp)
        return cls(np.full(count, np.nan), basis, amounts, prices, slacks, np.zeros(count, bool), proof)

    def __setitem__(self, chosen: Indices, other: "Answers") -> None:
        for part in fields(self):
            getattr(self, part.name)[..., chosen] = getattr(other, part.name)


def cheapest(
    prices: Floats,
    columns: Floats,
    barred: Indices | None = None,
    gains: Floats | None = None,
    *,
    first_negative: bool = False,
) -> tuple[Indices, Floats]:
    """At each programme's prices, the column with the least reduced cost, and that cost. Slacks come last."""
    count, height = prices.shape[1], max(16, TILE // columns.shape[1])
    chosen, costs, each = np.empty(count, np.intp), np.empty(count), np.arange(height)
    prices, workspace = np.ascontiguousarray(prices.T), np.empty((min(height, count), columns.shape[1]))
    for start in range(0, count, height):
        tile, each = slice(start, start + height), each[: count - start]
        reduced = np.matmul(prices[tile], columns, out=workspace[: len(each)])
        if gains is not None:
            reduced[:, -len(gains) :] -= gains[:, tile].T
        if barred is not None:
            reduced[each, barred[tile]] = np.inf
        chosen[tile] = best = (reduced < 0).argmax(axis=1) if first_negative else reduced.argmin(axis=1)
        costs[tile] = reduced[each, best]
    return chosen, costs
