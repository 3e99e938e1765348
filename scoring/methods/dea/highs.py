"""The fallback solver: HiGHS, one programme at a time, measured in the branch's own figures."""

from typing import Any

import numpy as np

from scoring.methods.dea.programmes import Answers, Floats, Programmes

OPTIONS = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10, "presolve": False}


def highs(programme: Programmes) -> Answers:
    """Solve a single programme."""
    technology, rows = programme.technology, len(programme.limits)
    units = programme.units[:, 0]
    usable = technology.columns[programme.closed[:, 0]].sum(axis=0) == 0
    if programme.barred is not None:
        usable[programme.barred] = False
    chosen = np.flatnonzero(usable)
    columns = technology.columns[:, chosen] / units[:, None]
    sizes = np.abs(np.delete(columns, slice(technology.inputs, technology.figures), axis=0)).max(axis=0, initial=0)
    sizes = np.where(sizes > 0, sizes, np.abs(columns).max(axis=0, initial=0))
    gains = np.r_[np.zeros(technology.first_slack), programme.gains[: technology.figures, 0]][chosen] / sizes
    worth = gains.max(initial=0) or 1
    limits = programme.limits[:, 0] / units
    matrix = np.column_stack([columns / sizes, -programme.direction[:, 0] / units])

    answers = Answers.blank(rows, 1)
    found = _minimise(np.r_[-gains / worth, float(programme.radial)], matrix, limits)
    if found.success:
        used = np.argsort(-found.x[:-1])[:rows]
        answers.t[0] = found.x[-1]
        answers.basis[: len(used), 0], answers.amounts[: len(used), 0] = chosen[used], found.x[used] / sizes[used]
    else:
        # Ask how much of the limits must be waived. If any, the prices show that there is no solution.
        found = _minimise(np.r_[1, np.zeros(matrix.shape[1])], np.column_stack([limits, matrix]), limits)
        answers.t[0] = np.inf
    if found.success:
        answers.prices[:, 0] = -found.eqlin.marginals * worth / units
    return answers


def _minimise(costs: Floats, matrix: Floats, limits: Floats) -> Any:
    from scipy.optimize import linprog  # slow to import, and seldom needed

    bounds = np.tile([0, np.inf], (len(costs), 1))
    bounds[-1, 0] = -np.inf
    return linprog(costs, A_eq=matrix, b_eq=limits, bounds=bounds, method="highs-ds", options=OPTIONS)
