"""What intervals and chances cost, and whether a sure chance is true: python -m benchmarks.dea_uncertainty"""

import time

import numpy as np

from benchmarks.dea import synthetic
from scoring.methods.dea import DeaSettings, Model, chances, subsample
from scoring.methods.dea.duration import seconds


def cost(count, returns):
    used, made, _ = synthetic(count, 3, 2)
    start = time.process_time()
    subsample(used, made, Model(returns))
    middle = time.process_time()
    chances(used, made, Model(returns))
    end = time.process_time()
    guess = seconds(DeaSettings(intervals=True, chances=True, returns=returns), count)
    print(
        f"{count} branches, {returns}: intervals {middle - start:.1f} s, chances {end - middle:.1f} s of processor "
        f"time; announced {guess:.1f} s",
        flush=True,
    )
    return end - start


def truth_of_chances(count=250, networks=4):
    """The figures are observed with errors of 5%. A branch belongs to the fifth that exact figures put it in."""
    held = []
    for seed in range(networks):
        used, made, _ = synthetic(count, 3, 2, seed)
        random = np.random.default_rng(seed)
        seen = [side * random.lognormal(0, 0.05, side.shape) for side in (used, made)]
        exact, observed = (chances(*sides, error=0, trials=1).top == 1 for sides in ((used, made), seen))
        sure = chances(*seen).top >= 0.9
        held.append([(exact & observed).sum(), observed.sum(), (exact & sure).sum(), sure.sum()])
    right, top, surely_right, sure = np.sum(held, axis=0)
    print(f"Truly in the top fifth: {right} of the {top} observed there, {surely_right} of the {sure} sure ones")


def main():
    print("Wanted: about 5 s for 1,000 branches, and at most 15 times that for 10,000")
    for returns in ("crs", "vrs"):
        small, large = cost(1000, returns), cost(10_000, returns)
        print(f"{returns}: ten times the branches cost {large / small:.1f} times as much")
    truth_of_chances()


if __name__ == "__main__":
    main()
