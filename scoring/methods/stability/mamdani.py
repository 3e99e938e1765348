"""Mamdani inference with Gaussian terms: minimum for "and", maximum to join, the centroid for the score."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from numpy.typing import NDArray

from scoring.methods.frames import Floats
from scoring.methods.ranks import TOLERANCE

_BANKS_AT_ONCE = 128
"""Keeps the (rules, banks) and (banks, grid) arrays small enough for the processor's cache."""


def gaussian(values: Floats, centres: Floats, widths: Floats) -> Floats:
    return np.exp(-0.5 * ((values - centres) / widths) ** 2)


def nearest(scores: Floats, centres: Floats) -> NDArray[np.intp]:
    """The number of the nearest centre, ties going up."""
    return np.searchsorted((centres[1:] + centres[:-1]) / 2 - TOLERANCE, scores)


def blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + _BANKS_AT_ONCE) for start in range(0, count, _BANKS_AT_ONCE))


@dataclass(frozen=True)
class Model:
    terms: NDArray[np.intp]
    """(rules, ratios): 0 for low, 1 for medium, 2 for high."""
    outcomes: NDArray[np.intp]
    """(rules,): the numbers of output terms, in rising order."""
    rule_weights: Floats
    input_centres: Floats
    """(ratios, 3)"""
    input_widths: Floats
    output_centres: Floats
    """(6,)"""
    output_widths: Floats

    @cached_property
    def grid(self) -> Floats:
        """Midpoints of cells on [0, 100], fine enough for a centroid within 0.01."""
        cells = int(np.ceil(100 / min(0.25, self.output_widths.min() / 16)))
        return (np.arange(cells) + 0.5) * 100 / cells

    @cached_property
    def shapes(self) -> Floats:
        """(6, grid): the output terms."""
        return gaussian(self.grid, self.output_centres[:, None], self.output_widths[:, None])

    @cached_property
    def spans(self) -> dict[int, slice]:
        """The rules of each output term that has any."""
        edges = np.searchsorted(self.outcomes, np.arange(len(self.output_centres) + 1))
        return {int(term): slice(edges[term], edges[term + 1]) for term in np.unique(self.outcomes)}

    @cached_property
    def _halves(self) -> list[NDArray[np.intp]]:
        """For each half of the ratios, the number of each rule's combination of terms."""
        return [half @ 3 ** np.arange(half.shape[1])[::-1] for half in np.array_split(self.terms, 2, axis=1)]

    def degrees(self, shares: Floats) -> Floats:
        """(ratios, 3, banks): how far each ratio is low, medium and high."""
        return gaussian(shares.T[:, None], self.input_centres[..., None], self.input_widths[..., None])

    def joined(self, shares: Floats, both: np.ufunc) -> Floats:
        """(rules, banks): each rule's degrees, joined by ``both``.

        Half of the ratios have few combinations, so a rule takes one operation however many ratios it has. A ratio
        that a bank lacks counts as fully high, which leaves the rules over the others.
        """
        degrees = self.degrees(shares)
        degrees = np.where(np.isnan(degrees), np.array([0, 0, 1])[:, None], degrees)
        first, second = (
            reduce(lambda table, ratio: both(table[:, None], ratio).reshape(3 * len(table), -1), half)[combination]
            for half, combination in zip(np.array_split(degrees, 2), self._halves, strict=True)
        )
        return both(first, second, out=first)

    def firing(self, shares: Floats) -> Floats:
        """(rules, banks)"""
        firing = self.joined(shares, np.minimum)
        firing *= self.rule_weights[:, None]
        return firing

    def infer(self, shares: Floats) -> tuple[Floats, Floats]:
        """The score and the strongest firing for each row of (banks, ratios) shares of the ideal."""
        scores, coverage = np.empty(len(shares)), np.empty(len(shares))
        for block in blocks(len(shares)):
            firing = self.firing(shares[block])
            joined = np.zeros((firing.shape[1], len(self.grid)))
            for term, rules in self.spans.items():
                np.maximum(joined, np.minimum(firing[rules].max(axis=0)[:, None], self.shapes[term]), out=joined)
            scores[block] = np.einsum("bg,g->b", joined, self.grid) / joined.sum(axis=1)
            coverage[block] = firing.max(axis=0)
        return scores, coverage
