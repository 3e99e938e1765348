"""Inference whose score never falls when a ratio rises: triangular terms, the product for "and", a weighted sum."""

from dataclasses import dataclass

import numpy as np

from scoring.methods.frames import Floats
from scoring.methods.stability.mamdani import Model, blocks


@dataclass(frozen=True)
class MonotoneModel(Model):
    """It interpolates between the outcomes of a complete table of rules, so it rises wherever the table does."""

    def degrees(self, shares: Floats) -> Floats:
        return np.maximum(0, 1 - 2 * np.abs(shares.T[:, None] - self.input_centres[..., None]))

    def firing(self, shares: Floats) -> Floats:
        return self.joined(shares, np.multiply)

    def infer(self, shares: Floats) -> tuple[Floats, Floats]:
        """The firings always sum to 1, so every bank is fully covered."""
        scores = np.empty(len(shares))
        for block in blocks(len(shares)):
            scores[block] = self.output_centres[self.outcomes] @ self.firing(shares[block])
        return scores, np.ones(len(shares))
