"""The stability model beside scikit-fuzzy, and its memory on many banks: python -m benchmarks.stability [PYTHON]

PYTHON is an interpreter that has scikit-fuzzy. Without it, one is set up in a temporary folder.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import measure
from scoring.methods.contract import Facts
from scoring.methods.stability import METHOD, RATIOS, StabilitySettings, rules_of, stability

COMPARED, MANY = 5_000, 100_000
PUBLISHED = StabilitySettings(rules="published")


def uniform(count):
    return np.random.default_rng(1).random((count, len(RATIOS)))


def scores(count, settings):
    ratios = uniform(count) * settings.ideals
    return lambda: stability(ratios, settings).scores


def whole_rating(count):
    settings = StabilitySettings()
    rows = pd.DataFrame(uniform(count) * settings.ideals, columns=list(RATIOS))
    facts = Facts(rows.assign(bank=rows.index.astype(str), period=""))
    return lambda: len(METHOD.rate(facts, settings, [None]).results)


def ask_peer(python):
    task = {"rules": [(rule.terms, rule.level) for rule in rules_of(PUBLISHED)], "shares": uniform(COMPARED).tolist()}
    command = [python, "-I", "-W", "ignore", Path(__file__).with_name("stability_peer.py")]
    return json.loads(subprocess.check_output(command, input=json.dumps(task), text=True))


def install_peer(folder):
    builder = venv.EnvBuilder(with_pip=True)
    builder.create(folder)
    python = builder.ensure_directories(folder).env_exe
    packages = ["scikit-fuzzy==0.5.0", "numpy", "scipy", "networkx", "packaging"]
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    return python


def main():
    with tempfile.TemporaryDirectory() as folder:
        peer = ask_peer(sys.argv[1] if len(sys.argv) > 1 else install_peer(folder))
    ours = measure(scores, COMPARED, PUBLISHED, repeats=5)
    print(f"Published rules, {COMPARED:,} banks: {ours.seconds / COMPARED * 1e6:.1f} µs a bank")
    for mode, theirs in peer["modes"].items():
        count = len(theirs["scores"])
        each, difference = theirs["seconds"] / count, np.abs(ours.value[:count] - theirs["scores"]).max()
        print(f"  scikit-fuzzy {peer['version']}, {mode}: {each * 1e6:.0f} µs a bank")
        print(f"    {each * COMPARED / ours.seconds:.0f} times ours (target: at least 100)")
        print(f"    largest difference of scores: {difference:.4f} (target: at most 0.01)")

    print(f"Complete rules, {MANY:,} banks (target: under 500 MB)")
    print(f"  scores: {measure(scores, MANY, StabilitySettings())}")
    print(f"  result rows with strongest rules and advice: {measure(whole_rating, MANY)}")

    tuned = StabilitySettings(rules="tuned")
    errors = scores(MANY, tuned)() - uniform(MANY) @ tuned.weights
    print(
        f"Tuned rules, RMSE against the index on unseen ratios: {np.sqrt(np.mean(errors**2)):.2f} (target: at most 2.0)"
    )


if __name__ == "__main__":
    main()
