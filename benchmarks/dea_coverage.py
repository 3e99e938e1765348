"""How often DEA's intervals hold the true efficiency: python -m benchmarks.dea_coverage [bootstrap]"""

import sys

import numpy as np

from benchmarks.dea import synthetic
from scoring.methods.dea import Model, bootstrap, efficiency, subsample

NETWORKS, REPLICATES = 25, 200
DESIGNS = ((20, 1, 1, "crs"), (100, 1, 1, "crs"), (100, 1, 1, "vrs"), (20, 3, 2, "crs"), (100, 3, 2, "crs"))
SUBSAMPLED = {60: 10, 250: 4, 1000: 2}
"""Networks by their size."""


def subsampling(count, networks, model, inputs=3, outputs=2):
    """The frontier has constant returns, so the true efficiency is the same in either orientation."""
    trials = []
    for seed in range(100, 100 + networks):
        used, made, truth = synthetic(count, inputs, outputs, seed)
        found = subsample(used, made, model, seed=seed)
        trials.append(np.mean([(found.low <= truth) & (truth <= found.high + 1e-9), found.high - found.low], axis=1))
    (held, width), error = np.mean(trials, axis=0), np.std(trials, axis=0, ddof=1)[0] / np.sqrt(networks)
    print(
        f"{networks} networks of {count}, {inputs} × {outputs}, {model.returns}, {model.orientation}: "
        f"coverage {held:.1%} ± {error:.1%}, mean width {width:.3f}",
        flush=True,
    )


def main():
    print("Subsampling. Wanted at 3 × 2: coverage of 88%, and a width of at most 0.32 at 60 under constant returns")
    for count, networks in SUBSAMPLED.items():
        for orientation in ("input", "output"):
            for returns in ("crs", "vrs"):
                subsampling(count, networks, Model(returns, orientation))
    for returns in ("crs", "vrs"):
        subsampling(60, SUBSAMPLED[60], Model(returns), 2, 1)


def bootstrapping():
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
    bootstrapping() if "bootstrap" in sys.argv else main()
