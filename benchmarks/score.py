"""The whole `bankquality score` command: a huge DEA beside its solver, and small files beside `import pandas`."""

import compileall
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from bankquality.demo.network import synthetic_network
from benchmarks.chains import synthetic_chains
from benchmarks.dea import scoring, synthetic
from benchmarks.measure import Cost, measure
from benchmarks.release import PACKAGES
from branches.periods import Period

INPUTS, OUTPUTS = ["x1", "x2", "x3"], ["y1", "y2"]
DEA = ["dea", "--inputs", ",".join(INPUTS), "--outputs", ",".join(OUTPUTS)]
# Started from a small process, since a child's peak memory begins at its parent's.
WATCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def python(*arguments):
    printed = subprocess.check_output([sys.executable, "-c", WATCHER, sys.executable, *arguments])
    return Cost(*map(float, printed.split()), None)


def score(*arguments):
    return python("-m", "bankquality", "score", *arguments)


def best(*commands, repeats):
    """Each command's quickest run. They take turns, so that a slow spell of the machine falls on all."""
    rounds = [[command() for command in commands] for _ in range(repeats)]
    return [min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]


def write_network(path, count):
    inputs, outputs, _ = synthetic(count, len(INPUTS), len(OUTPUTS))
    table = pd.DataFrame(np.hstack([inputs, outputs]), columns=INPUTS + OUTPUTS)
    table.insert(0, "branch", [f"B{number:06}" for number in range(count)])
    table.to_csv(path, index=False)


def large(folder, count):
    file = folder / f"{count}.csv"
    write_network(file, count)
    solver, to_csv = best(
        lambda: measure(scoring, (count, len(INPUTS), len(OUTPUTS)), True),
        lambda: score(*DEA, file, "--output", folder / "rated.csv"),
        repeats=3,
    )
    assert len(pd.read_csv(folder / "rated.csv")) == count
    to_json = score(*DEA, file, "--output", folder / "rated.json")
    print(f"{count:,} branches: the solver, with slacks and peers, {solver.seconds:.2f} s")
    print(f"  to CSV: {to_csv}, {to_csv.seconds / solver.seconds:.1f} times the solver (target at 100,000: 4)")
    print(f"  to JSON, which adds steps: {to_json} (target: under 600 MB)", flush=True)
    return to_csv


def small(folder):
    network = synthetic_network([Period.parse("2025-Q1")], 60)
    reports, market, balances = (folder / f"{name}.csv" for name in ("reports", "market", "balances"))
    for table, path in ((network.reports, reports), (network.market, market), (network.balances, balances)):
        table.to_csv(path, index=False)
    write_network(folder / "60.csv", 60)
    answers = pd.DataFrame(synthetic_chains(300), columns=["expected", "perceived"])
    answers.assign(branch=[f"B{at % 60}" for at in answers.index]).to_csv(folder / "answers.csv", index=False)
    commands = {
        "quality": lambda: score("quality", folder / "answers.csv", "--questionnaire", "branch"),
        "dea": lambda: score(*DEA, folder / "60.csv"),
        "sales": lambda: score("sales", reports),
        "kpi": lambda: score("kpi", reports, "--market", market),
        "stability": lambda: score("stability", balances),
    }
    bare, *costs = best(lambda: python("-c", "import pandas"), *commands.values(), repeats=9)
    print(f"60 branches: `import pandas` takes {bare.seconds:.2f} s (target: at most 1.5 times that)")
    for method, cost in zip(commands, costs, strict=True):
        print(f"  {method}: {cost.seconds:.2f} s, {cost.seconds / bare.seconds:.2f} times", flush=True)


def main():
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    for package in (*PACKAGES, "infrastructure"):  # as pip does when it installs them
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        small(Path(folder))
        tenth, whole = large(Path(folder), 10_000), large(Path(folder), 100_000)
    time_ratio, memory_ratio = whole.seconds / tenth.seconds, whole.megabytes / tenth.megabytes
    print(f"Ten times the branches: {time_ratio:.1f} times the time, {memory_ratio:.1f} the memory (target: 12)")


if __name__ == "__main__":
    main()
