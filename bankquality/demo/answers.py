"""Synthetic people, who feel something about each indicator and answer honestly from that."""

from collections.abc import Sequence

import numpy as np

from surveys.chains.notation import Chain, Scale
from surveys.chains.rankings import Floats
from surveys.chains.shortfall import write_shortfall

TOLERATED = 1.0
"""How far below the usual a person's experience can be before it falls short, in spreads of one visit."""


def synthetic_answer(rng: np.random.Generator, scale: Scale, wishes: Floats, service: Floats) -> dict[str, str]:
    """``wishes`` is how much people care for each indicator, and ``service`` how good the branch truly is at it."""
    hoped = wishes + rng.normal(0, 0.9, len(wishes))
    felt = service + rng.normal(0, 0.4) + rng.normal(0, 0.7, len(service))  # the day's mood, and this visit's luck
    chosen = np.argsort(-hoped)[: rng.integers(max(scale.least, len(wishes) * 3 // 4), len(wishes) + 1)].tolist()
    return {
        "expected": scale.write(_ordered(chosen, hoped)),
        "perceived": scale.write(_ordered(chosen, felt)),
        "fell_short": write_shortfall(np.flatnonzero(felt < -TOLERATED).tolist(), scale.codes),
    }


def _ordered(items: Sequence[int], feelings: Floats) -> Chain:
    """Best first, each sign by the size of the difference."""
    order = sorted(items, key=lambda item: -feelings[item])
    return Chain(order, np.digitize(-np.diff(feelings[order]), [0.25, 0.75]).tolist())


def synthetic_profile(rng: np.random.Generator) -> dict[str, str]:
    ages = ["22-25", "26-30", "31-40", "41-50", "51-60", "over 60"]
    return {"sex": str(rng.choice(["female", "male"])), "age": str(rng.choice(ages))}
