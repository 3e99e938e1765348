"""How often the bootstrap's 95% intervals hold the true efficiency: python -m benchmarks.dea_coverage"""

import numpy as np

from benchmarks.dea import synthetic
from scoring.methods.dea import Model, bootstrap, efficiency

NETWORKS, REPLICATES = 25, 200
DESIGNS = ((20, 1, 1, "crs"), (100, 1, 1, "crs"), (100, 1, 1, "vrs"), (20, 3, 2, "crs"), (100, 3, 2, "crs"))


def main():
    print(f"{NETWORKS} networks of each design, {REPLICATES} replicates; ± is the standard error over networks")
    for count, inputs, outputs, returns in DESIGNS:
        trials = []
        for seed in range(NETWORKS):
            used, made, truth = synthetic(count, inputs, outputs, seed)
            found = bootstrap(used, made, Model(returns), replicates=REPLICATES, seed=seed)
            scores = efficiency(used, made, returns, slacks=False).scores
            held, below = (found.low <= truth) & (truth <= found.high), truth < found.low
            trials.append(np.mean([held, below, np.abs(scores - truth), np.abs(found.corrected - truth)], axis=1))
        held, below, plain, corrected = np.mean(trials, axis=0)
        error = np.std(trials, axis=0, ddof=1)[0] / np.sqrt(NETWORKS)
        print(
            f"{count} branches, {inputs} × {outputs}, {returns}: coverage {held:.0%} ± {error:.0%} (nominal 95%), "
            f"truth below the interval {below:.0%}; mean error {plain:.3f} plain, {corrected:.3f} corrected",
            flush=True,
        )


if __name__ == "__main__":
    main()
