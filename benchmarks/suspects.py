"""How many planted tenfold slips the tests for suspects catch, how often they cry wolf, and how long they take."""

import time
from collections import Counter

import numpy as np

from bankquality.demo.network import synthetic_network
from branches.catalogue import CATALOGUE
from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.dea import METHOD
from scoring.methods.suspects import history_suspects

NOW = Period(2025, "quarter", 4)
QUARTERS = [NOW.shifted(step) for step in range(-4, 1)]
SETTINGS = METHOD.configure({})
SPECS = [spec for spec in CATALOGUE if spec.code in SETTINGS.figures]
NETWORKS = 10


def by_history(rows):
    return {suspect.code for suspect in history_suspects(rows, "branch", NOW, SPECS)}


def by_dea(rows):
    return {suspect.code for suspect in METHOD.suspects(Facts(rows), SETTINGS, NOW)}


def trials(branches):
    """Each network is tried clean, and then with one slip at a time: each figure, up and down."""
    counts = Counter()
    for seed in range(NETWORKS):
        clean, random = synthetic_network(QUARTERS, branches, seed).reports, np.random.default_rng(seed)
        now = clean["period"] == str(NOW)
        counts.update({"branches": now.sum(), "false history": len(by_history(clean)), "false DEA": len(by_dea(clean))})
        for figure in SETTINGS.figures:
            for factor in (10, 0.1):
                rows = clean.astype({figure: float})
                place = random.choice(rows.index[now & (rows[figure] > 0)])
                rows.loc[place, figure] *= factor
                history, dea = (rows.at[place, "branch"] in test(rows) for test in (by_history, by_dea))
                counts.update({"slips": 1, "history": int(history), "DEA": int(dea), "either": int(history or dea)})
                if not (history or dea):
                    counts[f"missed {figure}"] += 1
    return counts


def main():
    for branches in (20, 60, 300):
        print(branches, "branches:", ", ".join(f"{name} {count}" for name, count in trials(branches).items()))
    rows = synthetic_network(QUARTERS, 10_000).reports
    for test in (by_history, by_dea):
        start = time.perf_counter()
        test(rows)
        print(f"10,000 branches, {test.__name__}: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
