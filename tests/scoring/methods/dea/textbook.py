"""The models as textbooks write them, one linprog call per branch, and awkward networks to try them on."""

import numpy as np
from scipy.optimize import linprog


def awkward(seed, most=14):
    """Small integers with zeros, ties, twins and scaled copies; sometimes a single branch."""
    random = np.random.default_rng(seed)
    count, m, s = random.integers(1, most + 1), random.integers(1, 4), random.integers(1, 4)
    figures = random.integers(1, random.choice([3, 6, 100]), (count, m + s)).astype(float)
    figures[random.random(figures.shape) < random.choice([0, 0.15, 0.4])] = 0
    for side in (figures[:, :m], figures[:, m:]):
        side[~side.any(axis=1), 0] = 1
    for _ in range(random.integers(0, 3)):
        figures[random.integers(count)] = figures[random.integers(count)] * random.choice([1, 1, 2])
    return figures[:, :m], figures[:, m:]


def radial(x, y, x0, y0, returns="crs", orientation="input", fixed=()):
    """θ or 1/φ of one point against the branches x, y; infinite if they cannot match it."""
    free = np.array([i not in fixed for i in range(len(x0))])
    if orientation == "input":
        column, limits, cost = np.r_[-x0 * free, 0 * y0], np.r_[x0 * ~free, -y0], 1
    else:
        column, limits, cost = np.r_[0 * x0, y0], np.r_[x0, 0 * y0], -1
    convex = {"A_eq": [np.r_[0, np.ones(len(x))]], "b_eq": [1]} if returns == "vrs" else {}
    found = linprog(np.r_[cost, np.zeros(len(x))], np.column_stack([column, np.vstack([x.T, -y.T])]), limits, **convex)
    if found.status == 2 or found.x[0] < 1e-9:
        return np.inf
    return found.x[0] ** cost


def most_slack(x, y, x0, y0, returns, fixed=()):
    """The largest sum of slacks at a point, each in its column's mean."""
    figures = np.hstack([x, y])
    means = figures.mean(axis=0)
    worth = np.array([0 if i in fixed or not mean else 1 / mean for i, mean in enumerate(means)])
    rows = np.hstack([figures.T, np.diag(np.r_[np.ones(len(x0)), -np.ones(len(y0))])])
    limits = np.r_[x0, y0]
    if returns == "vrs":
        rows, limits = np.vstack([rows, np.r_[np.ones(len(x)), 0 * means]]), np.r_[limits, 1]
    return -linprog(np.r_[np.zeros(len(x)), -worth], A_eq=rows, b_eq=limits).fun


def multiplier(x, y, branch, bounds, returns):
    """The input-oriented score in the weights' own form, with (numerator, denominator, low, high) bounds."""
    m, unit = x.shape[1], np.eye(x.shape[1] + y.shape[1] + 1)
    rows = [*np.column_stack([-x, y, np.ones(len(x))])]
    for top, bottom, low, high in bounds:
        rows += [low * unit[bottom] - unit[top]] + ([unit[top] - high * unit[bottom]] if high else [])
    ranges = [(0, None)] * (len(unit) - 1) + [(None, None) if returns == "vrs" else (0, 0)]
    costs = -np.r_[np.zeros(m), y[branch], 1]
    return -linprog(costs, rows, np.zeros(len(rows)), [np.r_[x[branch], 0 * y[branch], 0]], [1], ranges).fun


def slacks_based(x, y, branch, returns, orientation=None):
    """Tone's linearisation, over t, Λ and S."""
    (count, m), s, own = x.shape, y.shape[1], np.r_[x[branch], y[branch]]
    shares = np.divide(1, own, out=np.zeros(m + s), where=own > 0)
    spare, extra = shares[:m] / m * (orientation != "output"), shares[m:] / s * (orientation != "input")
    rows = [*np.column_stack([-own, np.hstack([x, y]).T, np.diag(np.r_[np.ones(m), -np.ones(s)])])]
    if returns == "vrs":
        rows.append(np.r_[-1, np.ones(count), 0 * own])
    rows.append(np.r_[1, np.zeros(count + m), extra])
    return linprog(np.r_[1, np.zeros(count), -spare, np.zeros(s)], A_eq=rows, b_eq=np.eye(len(rows))[-1]).fun
