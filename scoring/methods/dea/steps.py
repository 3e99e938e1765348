"""What a quarter's step in one figure would do for each inefficient branch."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from scoring.methods.contract import Row
from scoring.methods.dea.samples import Sample
from scoring.methods.steps import best_steps, cut, raised


def add_steps(rows: list[Row], sample: Sample, fixed: Collection[str]) -> None:
    """``fixed`` figures get none. Nothing is cut below its target.

    A branch that improves on itself can move the frontier only by reaching it. So its score against the present
    frontier is the one that rating the whole network again would give.
    """
    settings, found = sample.settings, sample.efficiency
    peers = np.array([_main_peer(row) for row in rows], dtype=object)
    trials: list[dict[str, ArrayLike]] = []
    for place, code in enumerate(settings.figures):
        if code in fixed or code in settings.uncontrollable:
            continue
        actual, scores = sample.figures[:, place], np.full(len(rows), np.nan)
        goals = cut(code, actual, found.targets[:, place]) if code in settings.spent else raised(code, actual)
        tried = np.flatnonzero(np.isfinite(goals) & (found.scores < 1))
        figures = sample.figures[tried]
        figures[:, place] = goals[tried]
        scores[tried] = sample.scores_with(figures)
        given = np.array([row["actual"][code] for row in rows], dtype=object)  # shared, not copied
        trials.append({"figure": code, "actual": given, "goal": goals, "score": scores, "learn_from": peers})
    for row, steps in zip(rows, best_steps(found.scores, trials), strict=True):
        row["steps"] = steps


def _main_peer(row: Row) -> str | None:
    others = sorted(code for code in row["peers"] if code != row["branch"])
    return max(others, key=lambda code: round(row["peers"][code], 9), default=None)
