"""A revised simplex that steps all programmes at once: a stack of small inverses, priced by one matrix product.

Each programme is measured in its branch's own figures. Nothing here is trusted until `proof` has checked it.
"""

import numpy as np

from scoring.methods.dea.programmes import PROHIBITIVE, Answers, Floats, Indices, Programmes

ARTIFICIAL, RADIAL = -1, -2
"""In a basis: the made-up column that gives a feasible start, and the column of t."""
PENALTY = 1e9
LEAST_GAIN = 1e-11
LEAST_PIVOT = 1e-10
TIE = 1e-13
GREEDY_STEPS_PER_ROW = 15
"""After so many steps Bland's rule, which is slow but cannot cycle, takes over."""
STEPS_PER_ROW = 60


def simplex(programmes: Programmes, *, shortlist: Indices | None = None, enough: float = -np.inf) -> Answers:
    """Use only the columns on the ``shortlist``, which must end with the slacks. Stop once t is below ``enough``."""
    technology, (rows, count) = programmes.technology, programmes.limits.shape
    columns = technology.columns if shortlist is None else technology.columns.take(shortlist, axis=1)
    first_slack = columns.shape[1] - technology.figures
    tableau, basis, costs = _start(programmes, first_slack)
    scales = np.where(basis >= 0, programmes.units, 1.0)
    units, gains, tolls = programmes.units, programmes.gains[: technology.figures], programmes.closed * PROHIBITIVE
    spent = [*range(technology.inputs), *range(technology.figures, rows)]
    active, each, finished = np.arange(count), np.arange(count), []
    workspace = np.empty((count, columns.shape[1]))

    for step in range(STEPS_PER_ROW * rows):
        careful = step >= GREEDY_STEPS_PER_ROW * rows
        prices = -np.einsum("ik,ijk->jk", costs, tableau[:, :rows]) / units
        reduced = np.matmul((prices + tolls).T, columns, out=workspace[: len(active)])
        if not programmes.radial:
            reduced[:, first_slack:] -= gains.T
        if programmes.barred is not None:
            reduced[each, programmes.barred[active]] = np.inf
        if careful:
            entering = (reduced < -LEAST_GAIN * (np.abs(prices).T @ np.abs(columns))).argmax(axis=1)
        else:
            entering = reduced.argmin(axis=1)
        if step == 0:  # A branch of like proportions is the best first guess at a peer.
            alike = ((np.copysign(programmes.own, technology.signs) - tolls).T @ columns).argmax(axis=1)
            entering = np.where(reduced[each, alike] < -1, alike, entering)
        column = columns.take(entering, axis=1)
        going = reduced[each, entering] < -LEAST_GAIN * np.abs(prices * column).sum(axis=0)
        if enough > -np.inf:
            going &= (basis == ARTIFICIAL).any(axis=0) | ((costs * tableau[:, rows]).sum(axis=0) >= enough)

        if not going.all():
            done, kept = np.flatnonzero(~going), np.flatnonzero(going)
            finished.append([part.take(done, axis=-1) for part in (active, tableau, basis, scales, prices)])
            if not len(kept):
                break
            tableau, basis, costs, scales, units, gains, tolls, column, entering, active = (
                part.take(kept, axis=-1)
                for part in (tableau, basis, costs, scales, units, gains, tolls, column, entering, active)
            )
            each = each[: len(kept)]

        column /= units
        size = np.abs(column[spent]).max(axis=0)
        size = np.where(size > 0, size, np.abs(column).max(axis=0))
        change = np.einsum("ijk,jk->ik", tableau[:, :rows], column / size)
        leaving = _leaving(tableau[:, rows], change, basis, careful)
        _pivot(tableau, change, leaving)
        at, slack = leaving * len(each) + each, entering - first_slack
        basis.put(at, entering)
        scales.put(at, 1 / size)
        costs.put(at, 0 if programmes.radial else -gains[slack.clip(0), each] * (slack >= 0) / size)

    answers = Answers.blank(rows, count)
    if finished:
        _read(answers, programmes.units, *(np.concatenate(parts, axis=-1) for parts in zip(*finished, strict=True)))
    if shortlist is not None:
        answers.basis[:] = shortlist[answers.basis]
    return answers


def _start(programmes: Programmes, first_slack: int) -> tuple[Floats, Indices, Floats]:
    """The inverse with the basic values beside it, the basis and its costs: slacks, t and one artificial column.

    The artificial column meets the limits with uneven room to spare, so that the first steps are not degenerate.
    """
    rows, count = programmes.limits.shape
    each, row = np.arange(count), np.arange(rows)[:, None]
    limits, direction = programmes.limits / programmes.units, programmes.direction / programmes.units
    tableau = np.zeros((rows, rows + 1, count))
    tableau[:, :rows], tableau[:, rows] = np.eye(rows)[:, :, None], limits
    basis = np.repeat(first_slack + row, count, axis=1)
    costs = -programmes.gains * programmes.units
    room = (programmes.own > 0) * (0.75 - 0.5 * row / rows)

    anchor = rows - 1 - np.abs(limits[::-1]).argmax(axis=0)
    room[anchor, each], basis[anchor, each], costs[anchor, each] = 0, ARTIFICIAL, PENALTY
    if programmes.radial:
        lead = direction.argmax(axis=0)
        room[lead, each], basis[lead, each], costs[lead, each] = 0, RADIAL, 1
        _pivot(tableau, -direction, lead)
    _pivot(tableau, limits - room, anchor)
    return tableau, basis, costs


def _leaving(values: Floats, change: Floats, basis: Indices, careful: bool) -> Indices:
    """The ratio test. Of tied rows the artificial one goes first, then the one with the largest pivot."""
    ratios = (np.maximum(values, 0) + TIE - 10 * TIE * (basis == ARTIFICIAL)) / change
    ratios = np.where((change > LEAST_PIVOT) & (basis != RADIAL), ratios, np.inf)
    if careful:
        return np.where(ratios <= ratios.min(axis=0) + 100 * TIE, basis, np.inf).argmin(axis=0)
    return ratios.argmin(axis=0)


def _pivot(tableau: Floats, change: Floats, leaving: Indices) -> None:
    rows, width, count = tableau.shape
    at = leaving * (width * count) + np.arange(width * count).reshape(width, count)
    row = tableau.take(at) / change.take(leaving * count + np.arange(count))
    for index in range(rows):
        tableau[index] -= change[index] * row
    tableau.reshape(-1)[at] = row


def _read(
    answers: Answers, units: Floats, places: Indices, tableau: Floats, basis: Indices, scales: Floats, prices: Floats
) -> None:
    values = tableau[:, -1]
    answers.t[places], answers.prices[:, places] = (values * (basis == RADIAL)).sum(axis=0), prices
    answers.basis[:, places], answers.amounts[:, places] = basis.clip(0), values * scales * (basis >= 0)
    # Where the artificial column could not be driven out, its row of the inverse shows that there is no solution.
    row, stuck = np.nonzero((basis == ARTIFICIAL) & (values > LEAST_PIVOT))
    answers.t[places[stuck]] = np.inf
    answers.prices[:, places[stuck]] = -tableau[row, :-1, stuck].T / units[:, places[stuck]]
