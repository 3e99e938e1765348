"""Proved answers: the fast simplex first, HiGHS for whatever fails the proof."""

import numpy as np

from scoring.methods.dea.highs import highs
from scoring.methods.dea.programmes import Answers, Flags, Floats, Indices, Programmes, Proof
from scoring.methods.dea.proof import prove, prove_feasible
from scoring.methods.dea.simplex import simplex

CELLS = 600_000
"""Programmes are stepped in batches whose arrays have about so many numbers, which keeps them in the cache."""
NEIGHBOURHOOD = 2000
NEIGHBOURS_PER_SCOUT = 12


@np.errstate(all="ignore")  # A programme that breaks down fails its proof, and must not stop the others.
def solve(programmes: Programmes, *, check_unique: bool = False) -> Answers:
    """An answer to each programme. ``t`` is NaN where none could be proved."""
    answers = Answers.blank(*programmes.limits.shape)
    technology = programmes.technology

    def attempt(chosen: Indices, shortlist: Indices | None = None) -> None:
        for batch in _batches(programmes, chosen):
            some = programmes[batch]
            found = simplex(some, shortlist=shortlist)
            found.unique[:] = check_unique
            found.proof[prove(some, found)] = Proof.FAST
            answers[batch] = found

    if len(programmes) > 2 * NEIGHBOURHOOD and programmes.barred is None:
        # Like branches share peers. A few of each neighbourhood find them, and the rest try only those at first.
        groups = _neighbourhoods(programmes.own / programmes.own.sum(axis=0), np.arange(len(programmes)))
        attempt(np.concatenate([group[::NEIGHBOURS_PER_SCOUT] for group in groups]))
        others = np.arange(len(technology.peers), technology.columns.shape[1])
        for group in groups:
            shortlist = np.union1d(answers.basis[:, group[::NEIGHBOURS_PER_SCOUT]], others)
            attempt(group[answers.proof[group] == Proof.NONE], shortlist)
    attempt(np.flatnonzero(answers.proof == Proof.NONE))
    for failed in np.flatnonzero(answers.proof == Proof.NONE)[:, None]:
        answers[failed] = _ask_highs(programmes[failed], abs(answers.t[failed[0]]))
    answers.t[answers.proof == Proof.NONE] = np.nan
    return answers


@np.errstate(all="ignore")
def reaches(programmes: Programmes, level: float) -> Flags:
    """Which radial programmes are proved to reach a t below ``level``. Much quicker than solving them."""
    reached = np.zeros(len(programmes), bool)
    for batch in _batches(programmes, np.arange(len(programmes))):
        some = programmes[batch]
        found = simplex(some, enough=level)
        reached[batch] = prove_feasible(some, found) & (found.t < level)
    return reached


def _batches(programmes: Programmes, chosen: Indices) -> list[Indices]:
    rows, columns = programmes.technology.columns.shape
    size = max(64, CELLS // (columns + 4 * rows * rows))
    return np.array_split(chosen, -(-len(chosen) // size)) if len(chosen) else []


def _neighbourhoods(mixes: Floats, members: Indices) -> list[Indices]:
    """Halve the members along the share in which they differ most, until the groups are small."""
    if len(members) <= NEIGHBOURHOOD:
        return [members]
    shares = mixes[mixes.take(members[:: len(members) // 500], axis=1).var(axis=1).argmax()].take(members)
    halves = np.array_split(members[np.argpartition(shares, len(members) // 2)], 2)
    return [group for half in halves for group in _neighbourhoods(mixes, half)]


def _ask_highs(programme: Programmes, guess: float) -> Answers:
    for near in (1, guess) if 0 < guess < np.inf else (1,):
        found = highs(programme, near=near)
        if prove(programme, found)[0]:
            found.proof[0] = Proof.HIGHS
            break
    return found
