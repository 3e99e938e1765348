"""Check answers against the programmes themselves, whoever found them.

Feasible amounts show that the optimum is no worse than the answer, feasible prices that it is no better than their
value, and the two must meet. Every tolerance is a share of the terms compared, never of the network's largest figure.
"""

import numpy as np

from scoring.methods.dea.programmes import PROHIBITIVE, TILE, Answers, Flags, Floats, Programmes, cheapest

TOLERANCE = 1e-9
ROUNDING = 1e-13
"""No check is stricter than this. Amounts and prices that weigh far less are dropped before they are checked."""


def prove(programmes: Programmes, answers: Answers) -> Flags:
    """Which answers hold. They are tidied in place, and get their ``slacks`` and ``unique``."""
    impossible = np.isposinf(answers.t)
    t, prices = np.where(impossible, 0, answers.t), answers.prices
    _tidy_prices(programmes, prices, impossible)
    value, terms = -(prices * programmes.limits).sum(axis=0), np.abs(prices * programmes.limits).sum(axis=0)
    size = np.abs(t) if programmes.radial else (programmes.gains * programmes.units).sum(axis=0) + np.abs(value)
    # Where large terms cancel, a small slip in a row moves the optimum a lot, so the tolerance is tighter.
    tolerance = np.where(impossible, ROUNDING, np.fmax(TOLERANCE * np.fmin(size / terms, 1), ROUNDING))

    feasible = _check_amounts(programmes, answers, t, tolerance)
    reached = t - (programmes.gains * answers.slacks).sum(axis=0)
    meets = np.abs(reached - value) <= np.where(size > 0, TOLERANCE * size, ROUNDING**2)
    priced = _check_prices(programmes, answers, tolerance)
    answers.slacks[answers.slacks <= TOLERANCE * np.abs(programmes.limits + t * programmes.direction)] = 0
    return priced & np.where(impossible, value > TOLERANCE * terms, feasible & meets)


def prove_feasible(programmes: Programmes, answers: Answers) -> Flags:
    """Which answers can be reached, though there may be better ones."""
    return np.isfinite(answers.t) & _check_amounts(programmes, answers, answers.t, TOLERANCE)


def _tidy_prices(programmes: Programmes, prices: Floats, impossible: Flags) -> None:
    """Make the prices right for the slacks and for t, so that only peers and trade-offs remain to be checked."""
    figures, weight = programmes.technology.figures, np.abs(prices) * programmes.units
    prices[(weight < ROUNDING / 100 * weight.max(axis=0)) | (impossible & (programmes.direction > 0))] = 0
    prices[:figures] = np.maximum(prices, programmes.gains * ~impossible)[:figures]
    if programmes.radial:
        prices /= np.where(impossible, 1, (prices * programmes.direction).sum(axis=0))


def _check_amounts(programmes: Programmes, answers: Answers, t: Floats, tolerance: Floats | float) -> Flags:
    technology, amounts = programmes.technology, answers.amounts
    limits = programmes.limits + t * programmes.direction
    terms = technology.columns.take(answers.basis, axis=1) * amounts
    noticeable = np.abs(terms) > ROUNDING / 10 * np.where(limits != 0, np.abs(limits), programmes.units)[:, None]
    counted = (amounts > 0) & (answers.basis < technology.first_slack) & noticeable.any(axis=0)
    amounts *= counted
    terms *= counted
    slacks = limits - terms.sum(axis=1)
    allowed = tolerance * np.maximum(np.abs(limits), np.abs(terms).max(axis=1))
    feasible = (slacks >= -allowed).all(axis=0) & (slacks <= allowed)[technology.figures :].all(axis=0)
    answers.slacks[:] = np.where(slacks > allowed, slacks, 0)
    if programmes.barred is not None:
        feasible &= ~(counted & (answers.basis == programmes.barred)).any(axis=0)
    return feasible


def _check_prices(programmes: Programmes, answers: Answers, tolerance: Floats) -> Flags:
    """A reduced cost may fall short of 0 by a share of the size of its terms.

    Each row of peers has one sign, so moving each price by that share does the same. Trade-offs are checked apart.
    """
    technology, prices = programmes.technology, answers.prices
    peers, trades, _ = np.split(technology.columns, [len(technology.peers), technology.first_slack], axis=1)
    tolled, sizes = prices + programmes.closed * PROHIBITIVE, np.abs(prices) * technology.signs[:, None]
    traded, trade_sizes = trades.T @ tolled, np.abs(trades.T) @ np.abs(prices)
    priced = cheapest(tolled + tolerance * sizes, peers, programmes.barred)[1] >= 0
    if answers.unique.any():
        # No other answer is as good if only the basis, which has a column per row and t among them, costs nothing.
        weight = np.abs(prices) * programmes.units
        free = (weight[: technology.figures] <= TOLERANCE * weight.max(axis=0)).sum(axis=0)
        free += (traded <= TOLERANCE * trade_sizes).sum(axis=0)
        for some in np.array_split(np.arange(len(free)), 1 + len(free) * peers.shape[1] // TILE):
            free[some] += np.count_nonzero((tolled[:, some] - TOLERANCE * sizes[:, some]).T @ peers <= 0, axis=1)
        answers.unique[:] &= free < len(prices)
    return priced & (traded >= -tolerance * trade_sizes).all(axis=0) & np.isfinite(prices).all(axis=0)
