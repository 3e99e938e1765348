"""Score banks with scikit-fuzzy's control system. Runs in that library's environment: JSON in, JSON out."""

import json
import operator
import sys
import time
from functools import reduce

import numpy as np
import skfuzzy
from skfuzzy import control

LEVELS = ["low", "below_medium", "medium", "above_medium", "high", "very_high"]


def simulation(rules):
    """The grids are about as coarse as scores within 0.01 allow, since finer ones would slow the library down."""
    ratios = [control.Antecedent(np.linspace(0, 1, 501), f"k{number}") for number in range(1, 7)]
    for ratio in ratios:
        for letter, centre in zip("LMH", (0, 0.5, 1), strict=True):
            ratio[letter] = skfuzzy.gaussmf(ratio.universe, centre, 0.17)
    score = control.Consequent(np.linspace(0, 100, 201), "score")
    for number, level in enumerate(LEVELS):
        score[level] = skfuzzy.gaussmf(score.universe, 20 * number, 8.49)
    system = control.ControlSystem(
        [
            control.Rule(reduce(operator.and_, map(operator.getitem, ratios, terms)), score[level])
            for terms, level in rules
        ]
    )
    return control.ControlSystemSimulation(system, cache=False)


def timed(rules, batches):
    model, scores = simulation(rules), []
    start = time.perf_counter()
    for batch in batches:
        model.inputs({f"k{number}": share for number, share in enumerate(batch, 1)})
        model.compute()
        scores.append(model.output["score"])
    return {"seconds": time.perf_counter() - start, "scores": np.ravel(scores).tolist()}


if __name__ == "__main__":
    task = json.load(sys.stdin)
    shares = np.array(task["shares"])
    modes = {"one bank at a time": timed(task["rules"], shares[:30]), "arrays": timed(task["rules"], [shares.T])}
    json.dump({"version": skfuzzy.__version__, "modes": modes}, sys.stdout)
