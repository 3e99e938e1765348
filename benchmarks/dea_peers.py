"""The other solvers' side of benchmarks.dea, run in their own environment: dea_peers.py SOLVER NETWORK.npz OUT.npz"""

import sys
import time

import numpy as np


def with_dealib(network):
    import dealib

    return dealib.dea(network["inputs"], network["outputs"], rts="crs", orientation="input", two_phase=True).eff


def with_highspy(network):
    """One model over the frontier, which it is given for nothing, changed and re-solved from the last basis."""
    import highspy

    inputs, outputs = (network[side] / network[side].mean(axis=0) for side in ("inputs", "outputs"))
    m, s = inputs.shape[1], outputs.shape[1]
    rows, infinity = np.arange(m + s, dtype=np.int32), highspy.kHighsInf
    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("presolve", "off"), ("solver", "simplex"), ("threads", 1)):
        solver.setOptionValue(option, value)
    for _ in rows:
        solver.addRow(-infinity, 0, 0, rows[:0], np.zeros(0))
    solver.addCol(1, 0, infinity, m, rows[:m], -inputs[0])
    for peer in np.hstack([inputs, -outputs])[network["frontier"]]:
        solver.addCol(0, 0, infinity, m + s, rows, peer)
    scores, every = [], int(network["every"])
    for used, made in zip(inputs[::every].tolist(), outputs[::every].tolist(), strict=True):
        for row, value in enumerate(used):
            solver.changeCoeff(row, 0, -value)
        for row, value in enumerate(made, m):
            solver.changeRowBounds(row, -infinity, -value)
        solver.run()
        scores.append(solver.getObjectiveValue())
    return scores


if __name__ == "__main__":
    name, source, target = sys.argv[1:]
    __import__(name)
    network, start = dict(np.load(source)), time.perf_counter()
    scores = {"dealib": with_dealib, "highspy": with_highspy}[name](network)
    np.savez(target, scores=scores, seconds=time.perf_counter() - start)
