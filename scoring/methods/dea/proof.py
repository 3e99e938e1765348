"""Check answers against the programmes themselves, whoever found them.

Feasible amounts show that the optimum is no worse than the answer, feasible prices that it is no better than their
value, and the two must meet. Every tolerance is a share of the terms compared, never of the network's largest figure.
"""

import numpy as np

from scoring.methods.dea.programmes import PROHIBITIVE, TILE, Answers, Flags, Floats, Programmes, cheapest

TOLERANCE = 1e-9
DUST = 1e-13
"""Amounts and prices that weigh less than this share are rounding errors, and are dropped before the check."""


def prove(programmes: Programmes, answers: Answers) -> Flags:
    """Which answers hold. They are tidied in place, and get their ``slacks`` and ``unique``."""
    impossible = np.isposinf(answers.t)
    t = np.where(impossible, 0, answers.t)
    feasible = _check_amounts(programmes, answers, t)
    priced = _check_prices(programmes, answers, impossible)
    value = -(answers.prices * programmes.limits).sum(axis=0)
    if programmes.radial:
        meets = np.abs(t - value) <= TOLERANCE * np.abs(t) + DUST**1.5
    else:
        gain = (programmes.gains * answers.slacks).sum(axis=0)
        meets = np.abs(gain + value) <= TOLERANCE * (gain + (programmes.gains * programmes.units).sum(axis=0))
    refuted = value > TOLERANCE * np.abs(answers.prices * programmes.limits).sum(axis=0)
    return priced & np.where(impossible, refuted, feasible & meets)


def prove_feasible(programmes: Programmes, answers: Answers) -> Flags:
    """Which answers can be reached, though there may be better ones."""
    return np.isfinite(answers.t) & _check_amounts(programmes, answers, answers.t)


def _check_amounts(programmes: Programmes, answers: Answers, t: Floats) -> Flags:
    technology, amounts = programmes.technology, answers.amounts
    limits = programmes.limits + t * programmes.direction
    terms = technology.columns.take(answers.basis, axis=1) * amounts
    sizes = np.where(limits != 0, np.abs(limits), programmes.units)
    counted = (amounts > 0) & (answers.basis < technology.first_slack) & (np.abs(terms) > DUST * sizes[:, None]).any(0)
    amounts *= counted
    terms *= counted
    slacks = limits - terms.sum(axis=1)
    allowed = TOLERANCE * np.maximum(np.abs(limits), np.abs(terms).max(axis=1))
    feasible = (slacks >= -allowed).all(axis=0) & (slacks <= allowed)[technology.figures :].all(axis=0)
    answers.slacks[:] = np.where(slacks > allowed, slacks, 0)
    if programmes.barred is not None:
        feasible &= ~(counted & (answers.basis == programmes.barred)).any(axis=0)
    return feasible


def _check_prices(programmes: Programmes, answers: Answers, impossible: Flags) -> Flags:
    technology, prices = programmes.technology, answers.prices
    figures, columns = technology.figures, technology.columns
    weight = np.abs(prices) * programmes.units
    prices[(weight < DUST**1.2 * weight.max(axis=0)) | (impossible & (programmes.direction > 0))] = 0
    prices[:figures] = np.maximum(prices, programmes.gains * ~impossible)[:figures]
    if programmes.radial:
        prices /= np.where(impossible, 1, (prices * programmes.direction).sum(axis=0))

    # A reduced cost may fall short of 0 by a share of the size of its terms. Each row of peers has one sign, so
    # moving each price by that share does the same. Trade-offs mix signs, and are checked apart.
    tolled, peers = prices + programmes.closed * PROHIBITIVE, columns[:, : len(technology.peers)]
    margin = TOLERANCE * np.abs(prices) * technology.signs[:, None]
    trades = columns[:, len(technology.peers) : technology.first_slack].T
    traded, allowed = trades @ tolled, np.abs(trades) @ np.abs(margin)
    priced = (cheapest(tolled + margin, peers, programmes.barred)[1] >= 0) & (traded >= -allowed).all(axis=0)
    if answers.unique.any():
        # No other answer is as good if only the basis, which has a column per row and t among them, costs nothing.
        free = ((prices * programmes.units)[:figures] <= TOLERANCE).sum(axis=0) + (traded <= allowed).sum(axis=0)
        for some in np.array_split(np.arange(len(free)), 1 + len(free) * peers.shape[1] // (4 * TILE)):
            free[some] += np.count_nonzero((tolled[:, some] - margin[:, some]).T @ peers <= 0, axis=1)
        answers.unique[:] &= free < len(prices)
    return priced & np.isfinite(prices).all(axis=0)
