"""Synthetic ranking chains, which follow how well a branch is run."""

import numpy as np

from surveys.chains.notation import Scale

SIGNS = np.array(["≥", ">", ">>"])


def synthetic_chain(rng: np.random.Generator, scale: Scale, opinion: np.ndarray, warmth: float) -> str:
    """The indicators roughly in order of ``opinion``. More ``warmth`` gives stronger signs, and so a higher level."""
    length = rng.integers(len(opinion) * 3 // 4, len(opinion) + 1)
    order = np.argsort(-(opinion + rng.normal(0, 0.9, len(opinion))))[:length]
    signs = SIGNS[np.digitize(rng.normal(warmth, 0.8, length - 1), [-0.35, 0.75])]
    codes = np.array(list(scale.codes))[order]
    return " ".join(f"{code} {sign}" for code, sign in zip(codes, signs, strict=False)) + f" {codes[-1]}"
