"""A revised simplex that steps all programmes at once: a stack of small inverses, priced by one matrix product.

Each programme is measured in its branch's own figures. Nothing here is trusted until `proof` has checked it.
"""

from typing import NamedTuple

import numpy as np

from scoring.methods.dea.programmes import PROHIBITIVE, Answers, Flags, Floats, Indices, Programmes, cheapest

ARTIFICIAL, RADIAL = -1, -2
"""In a basis: the made-up column that gives a feasible start, and the column of t."""
PENALTY = 1e9
LEAST_GAIN = 1e-12
LEAST_PIVOT = 1e-10
TIE = 1e-13
GREEDY_STEPS_PER_ROW = 15
"""After so many steps Bland's rule, which is slow but cannot cycle, takes over."""
STEPS_PER_ROW = 60
SHORTLIST_ROUNDS = 6
LEAST_TO_SHORTLIST = 300_000
"""With fewer reduced costs to work out than this, pricing every column is quicker than another round."""


class Stack(NamedTuple):
    """The programmes at ``places``. ``tableau`` is each basis's inverse, with the basic values as a last column."""

    places: Indices
    tableau: Floats
    basis: Indices
    costs: Floats
    scales: Floats
    units: Floats

    def only(self, chosen: Indices) -> "Stack":
        return Stack._make(part.take(chosen, axis=-1) for part in self)

    def without(self, leaving: Flags, finished: list["Stack"]) -> "Stack":
        """Those that stay. The others are added to ``finished``."""
        if not leaving.any():
            return self
        finished.append(self.only(np.flatnonzero(leaving)))
        return self.only(np.flatnonzero(~leaving))

    @staticmethod
    def join(stacks: list["Stack"]) -> "Stack":
        return Stack._make(np.concatenate(parts, axis=-1) for parts in zip(*stacks, strict=True))

    def below(self, level: float | None) -> Flags:
        """Which have a real solution with t below ``level``."""
        if level is None:
            return np.zeros(len(self.places), bool)
        return ((self.costs * self.tableau[:, -1]).sum(axis=0) < level) & (self.basis != ARTIFICIAL).all(axis=0)

    @property
    def prices(self) -> Floats:
        return -np.einsum("ik,ijk->jk", self.costs, self.tableau[:, :-1]) / self.units


def simplex(programmes: Programmes, *, shortlist: Indices | None = None, enough: float | None = None) -> Answers:
    """Try the peers on the ``shortlist`` first, adding those that are missed. Stop early once t is below ``enough``."""
    technology, stack = programmes.technology, _start(programmes)
    finished: list[Stack] = []
    everything = np.arange(technology.columns.shape[1])
    if shortlist is not None:
        shortlist = np.union1d(shortlist, everything[len(technology.peers) :])
        for _ in range(SHORTLIST_ROUNDS):
            if len(stack.places) * len(everything) < LEAST_TO_SHORTLIST:
                break
            stack = _descend(programmes, stack, shortlist, enough)
            stack = stack.without(stack.below(enough), finished)
            entering = _entering(programmes, stack, technology.columns)
            stack, shortlist = stack.without(entering < 0, finished), np.union1d(shortlist, entering[entering >= 0])
    stack = Stack.join([*finished, _descend(programmes, stack, everything, enough)])
    return _read(stack.only(np.argsort(stack.places)))


def _start(programmes: Programmes) -> Stack:
    """A basis of slacks, t and one artificial column.

    The artificial column meets the limits with uneven room to spare, so that the first steps are not degenerate.
    """
    (rows, count), units = programmes.limits.shape, programmes.units
    each, row = np.arange(count), np.arange(rows)[:, None]
    limits, direction = programmes.limits / units, programmes.direction / units
    tableau = np.zeros((rows, rows + 1, count))
    tableau[:, :rows], tableau[:, rows] = np.eye(rows)[:, :, None], limits
    basis = np.repeat(programmes.technology.first_slack + row, count, axis=1)
    costs = -programmes.gains * units
    room = (programmes.own > 0) * (0.75 - 0.5 * row / rows)

    anchor = rows - 1 - np.abs(limits[::-1]).argmax(axis=0)
    room[anchor, each], basis[anchor, each], costs[anchor, each] = 0, ARTIFICIAL, PENALTY
    if programmes.radial:
        lead = direction.argmax(axis=0)
        room[lead, each], basis[lead, each], costs[lead, each] = 0, RADIAL, 1
        _pivot(tableau, -direction, lead)
    _pivot(tableau, limits - room, anchor)
    return Stack(each, tableau, basis, costs, units.copy(), units)


def _descend(programmes: Programmes, stack: Stack, offered: Indices, enough: float | None) -> Stack:
    """Step until none of the ``offered`` columns improves any programme. Those that finish leave the stack."""
    technology, rows = programmes.technology, len(stack.basis)
    finished: list[Stack] = []
    columns = technology.columns.take(offered, axis=1)
    spent = np.flatnonzero(technology.signs > 0)
    for step in range(STEPS_PER_ROW * rows):
        stack = stack.without(stack.below(enough), finished)
        careful = step >= GREEDY_STEPS_PER_ROW * rows
        entering = _entering(programmes, stack, columns, first=step == 0, careful=careful)
        stack, entering = stack.without(entering < 0, finished), entering[entering >= 0]
        if not len(entering):
            break

        column = columns.take(entering, axis=1) / stack.units
        size = np.abs(column[spent]).max(axis=0)
        size = np.where(size > 0, size, np.abs(column).max(axis=0))
        change = np.einsum("ijk,jk->ik", stack.tableau[:, :-1], column / size)
        leaving = _leaving(stack, change, careful)
        _pivot(stack.tableau, change, leaving)
        at = leaving * len(leaving) + np.arange(len(leaving))
        stack.basis.put(at, offered[entering])
        stack.scales.put(at, 1 / size)
        stack.costs.put(at, -programmes.gain_of(offered[entering], stack.places) / size)
    return Stack.join([*finished, stack])


def _entering(
    programmes: Programmes, stack: Stack, columns: Floats, *, first: bool = False, careful: bool = False
) -> Indices:
    """For each programme, one of ``columns`` that improves it, or -1."""
    prices, places = stack.prices, stack.places
    tolls = programmes.closed.take(places, axis=1) * PROHIBITIVE if programmes.closed.any() else 0
    gains = None if programmes.radial else programmes.gains[: programmes.technology.figures, places]
    barred = None if programmes.barred is None else programmes.barred[places]
    if careful:
        both, margin = np.vstack([columns, np.abs(columns)]), LEAST_GAIN * np.abs(prices)
        entering, reduced = cheapest(np.vstack([prices + tolls, margin]), both, barred, gains, first_negative=True)
        return np.where(reduced < 0, entering, -1)
    entering, reduced = cheapest(prices + tolls, columns, barred, gains)
    if first and barred is None and (stack.basis == ARTIFICIAL).any(axis=0).all():
        # The branch that is most alike in its proportions is the best first guess at a peer.
        alike = programmes[places].most_alike(columns)
        entering = np.where(((prices + tolls) * columns.take(alike, axis=1)).sum(axis=0) < -1, alike, entering)
    return np.where(reduced < -LEAST_GAIN * np.abs(prices * columns.take(entering, axis=1)).sum(axis=0), entering, -1)


def _leaving(stack: Stack, change: Floats, careful: bool) -> Indices:
    """The ratio test. Of tied rows the artificial one goes first, then the one with the largest pivot."""
    ratios = (np.maximum(stack.tableau[:, -1], 0) + TIE - 10 * TIE * (stack.basis == ARTIFICIAL)) / change
    ratios = np.where((change > LEAST_PIVOT) & (stack.basis != RADIAL), ratios, np.inf)
    if careful:
        return np.where(ratios <= ratios.min(axis=0) + 100 * TIE, stack.basis, np.inf).argmin(axis=0)
    return ratios.argmin(axis=0)


def _pivot(tableau: Floats, change: Floats, leaving: Indices) -> None:
    rows, width, count = tableau.shape
    at = leaving * (width * count) + np.arange(width * count).reshape(width, count)
    row = tableau.take(at) / change.take(leaving * count + np.arange(count))
    for index in range(rows):
        tableau[index] -= change[index] * row
    tableau.reshape(-1)[at] = row


def _read(stack: Stack) -> Answers:
    values, basis, answers = stack.tableau[:, -1], stack.basis, Answers.blank(*stack.basis.shape)
    answers.t[:], answers.prices[:] = (values * (basis == RADIAL)).sum(axis=0), stack.prices
    answers.basis[:], answers.amounts[:] = basis.clip(0), values * stack.scales * (basis >= 0)
    # Where the artificial column could not be driven out, its row of the inverse shows that there is no solution.
    row, stuck = np.nonzero((basis == ARTIFICIAL) & (values > LEAST_PIVOT))
    answers.t[stuck], answers.prices[:, stuck] = np.inf, -stack.tableau[row, :-1, stuck].T / stack.units[:, stuck]
    return answers
