"""Proved answers: the fast simplex first, HiGHS for whatever fails the proof."""

import numpy as np

from scoring.methods.dea.highs import highs
from scoring.methods.dea.programmes import Answers, Programmes, Proof
from scoring.methods.dea.proof import prove
from scoring.methods.dea.simplex import simplex

CELLS = 400_000
"""Programmes are stepped in batches whose arrays have about so many numbers, which keeps them in the cache."""


def solve(programmes: Programmes, *, second_opinion: bool = True, check_unique: bool = False) -> Answers:
    """An answer to each programme. ``t`` is NaN where none could be proved."""
    rows, columns = programmes.technology.columns.shape
    answers = Answers.blank(rows, len(programmes))
    batch = max(16, CELLS // (columns + 4 * rows * rows))
    with np.errstate(all="ignore"):  # A programme that breaks down fails its proof, and must not stop the others.
        for start in range(0, len(programmes), batch):
            some = programmes[start : start + batch]
            found = simplex(some)
            found.unique[:] = check_unique
            found.proof[prove(some, found)] = Proof.FAST
            answers[start : start + batch] = found
        for failed in np.flatnonzero(answers.proof == Proof.NONE) if second_opinion else ():
            answers[failed : failed + 1] = _ask_highs(programmes[failed : failed + 1], abs(answers.t[failed]))
    answers.t[answers.proof == Proof.NONE] = np.nan
    return answers


def _ask_highs(programme: Programmes, guess: float) -> Answers:
    for near in (1, guess) if 0 < guess < np.inf else (1,):
        found = highs(programme, near=near)
        if prove(programme, found)[0]:
            found.proof[0] = Proof.HIGHS
            break
    return found
