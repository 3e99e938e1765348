"""Proved answers: the fast simplex first, HiGHS for whatever fails the proof."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from scoring.methods.dea.highs import highs
from scoring.methods.dea.programmes import Answers, Flags, Floats, Indices, Programmes, Proof
from scoring.methods.dea.proof import prove, prove_feasible
from scoring.methods.dea.simplex import simplex

CELLS = 60_000
"""Programmes are stepped in batches whose inverses have about so many numbers."""
SAMPLE_EVERY = 6
FEW_PEERS = 150


@np.errstate(all="ignore")  # A programme that breaks down fails its proof, and must not stop the others.
def solve(programmes: Programmes, *, check_unique: bool = False) -> Answers:
    """An answer to each programme. ``t`` is NaN where none could be proved."""
    answers = Answers.blank(*programmes.limits.shape)
    if not len(programmes.technology.peers):  # Every branch has some output, and nobody is there to make it.
        answers.t[:], answers.proof[:] = np.inf, Proof.FAST
        return answers

    for batch, shortlist in _neighbourhoods(programmes):
        some = programmes[batch]
        found = simplex(some, shortlist=shortlist)
        found.unique[:] = check_unique
        found.proof[prove(some, found)] = Proof.FAST
        answers[batch] = found
    for failed in np.flatnonzero(answers.proof == Proof.NONE)[:, None]:
        answers[failed] = _try_again(programmes[failed], abs(answers.t[failed[0]]))
    answers.t[answers.proof == Proof.NONE] = np.nan
    return answers


@np.errstate(all="ignore")
def reaches(programmes: Programmes, level: float) -> Flags:
    """Which radial programmes are proved to reach a t below ``level``. Much quicker than solving them."""
    reached = np.zeros(len(programmes), bool)
    for batch, shortlist in _neighbourhoods(programmes):
        some = programmes[batch]
        found = simplex(some, shortlist=shortlist, enough=level)
        reached[batch] = prove_feasible(some, found) & (found.t < level)
    return reached


def _neighbourhoods(programmes: Programmes) -> Iterator[tuple[Indices, Indices | None]]:
    """Batches of like branches, each with the peers most like them, which are worth trying first."""
    technology, (rows, count) = programmes.technology, programmes.limits.shape
    batches = -(-count // max(200, CELLS // rows**2))
    for batch in _split(programmes.own / programmes.own.sum(axis=0), np.arange(count), batches) if count else ():
        shortlist = None
        if batches > 1 and len(technology.peers) > FEW_PEERS and programmes.barred is None:
            shortlist = programmes[batch[::SAMPLE_EVERY]].most_alike(technology.columns)
        yield batch, shortlist


def _split(mixes: Floats, members: Indices, count: int) -> list[Indices]:
    """Cut the members into ``count`` groups of one size, each time along the share in which they differ most."""
    if count == 1:
        return [members]
    shares, cut = mixes.take(members, axis=1), len(members) * (count // 2) // count
    members = members[np.argpartition(shares[shares.var(axis=1).argmax()], cut)]
    return _split(mixes, members[:cut], count // 2) + _split(mixes, members[cut:], count - count // 2)


def _try_again(programme: Programmes, guess: float) -> Answers:
    """A t that is far from 1 costs precision, so each solver also gets the programme in units that bring it near."""
    solver: Callable[[Programmes], Answers]
    near = guess if 0 < guess < np.inf else 1
    for solver, proof, unit in ((simplex, Proof.FAST, near), (highs, Proof.HIGHS, near), (highs, Proof.HIGHS, 1)):
        rescaled = replace(programme, direction=programme.direction * unit)
        found = solver(rescaled)
        if prove(rescaled, found)[0]:
            found.t[0], found.proof[0] = found.t[0] * unit, proof
            found.prices[:] *= unit
            break
    return found
