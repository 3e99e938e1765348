"""A step's score must be the one that rating the changed network again gives."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from bankquality.demo.network import synthetic_network
from branches.periods import Period
from scoring.methods.contract import Facts
from scoring.methods.registry import METHODS
from scoring.methods.steps import cut, examples, raised

NOW = Period.parse("2025-Q2")
OWN = [
    {"code": "risk", "group": "risk", "formula": "problem_loans / loan_portfolio", "better": "lower"},
    {"code": "growth", "group": "growth", "formula": "client_funds / previous(client_funds)"},
]


@pytest.fixture(scope="module")
def facts():
    network = synthetic_network([NOW.shifted(-2), NOW.previous, NOW], 16)
    reports = network.reports.assign(opened_on="")
    return Facts(reports.drop(columns=["name"]), network.market)


@pytest.mark.parametrize(
    ("method", "given", "without"),
    [
        ("dea", {}, []),
        ("dea", {"returns": "vrs", "orientation": "output", "window": 2}, []),
        ("dea", {"model": "sbm"}, []),
        ("dea", {"model": "range", "outputs": ["loans_issued", "profit"]}, []),
        ("sales", {"weighting": "fishburn"}, []),
        ("kpi", {"segments": 2}, []),
        ("kpi", {"segments": 1}, ["place_funds", "place_loans", "place_income"]),
        ("kpi", {"segments": 1, "indicators": OWN}, []),
    ],
)
@pytest.mark.slow
def test_a_step_gains_what_rating_again_gives(facts, method, given, without):
    method, facts = METHODS[method], replace(facts, rows=facts.rows.drop(columns=without, errors="ignore"))
    settings = method.configure(given)
    rows = method.rate(facts, settings, [NOW]).results
    steps = [(row, step) for row in rows for step in row["steps"]]
    assert len(steps) > 5
    # The last are the worst, whose steps also move the ends of a scale.
    for row, step in [*steps[:: len(steps) // 5], *steps[-3:]]:
        changed = facts.rows.astype({step["figure"]: float})
        own = (changed["branch"] == row["branch"]) & (changed["period"] == str(NOW))
        assert changed.loc[own, step["figure"]].item() == step["actual"]
        changed.loc[own, step["figure"]] = step["goal"]
        again = method.rate(replace(facts, rows=changed), settings, [NOW], explain=False).results
        score = next(each[method.score] for each in again if each["branch"] == row["branch"])
        assert step["score"] == pytest.approx(score, abs=1e-7)
        assert (score < row[method.score]) == method.lower_is_better
        assert step["learn_from"] != row["branch"]


@pytest.mark.parametrize(
    ("code", "actual", "floor", "goal"),
    [
        ("staff", 9, 4.865, 8),
        ("staff", 9, 8.2, None),  # no whole person to spare
        ("staff", 3, 1, None),  # a third of the branch
        ("staff", 8.75, 4, 8),
        ("staff", 100, 50, 95),
        ("operating_expenses", 1_234_567, 0, 1_180_000),  # 5% less is 1,172,839
        ("operating_expenses", 1_234_567, 1_205_000, 1_210_000),
        ("operating_expenses", 1_234_567, 1_234_567, None),
        ("complaints", 0, 0, None),
    ],
)
def test_a_cut_is_small_round_and_never_past_the_target(code, actual, floor, goal):
    (found,) = cut(code, np.array([actual], float), floor)
    assert np.isnan(found) if goal is None else found == goal


def test_a_rise_depends_on_the_kind_of_figure():
    million = np.array([1e6])
    assert [raised(code, million)[0] for code in ("loans_issued", "client_funds")] == [1_050_000, 1_020_000]
    assert raised("pension_cards", np.array([0.0, 3, 120]), plan=np.array([45.0, 4, 150])).tolist() == [4, 4, 135]
    assert raised("profit", np.array([-200_000.0])).tolist() == [-190_000]


def test_an_example_is_a_better_rival_and_nearby_if_possible():
    merits = pd.Series([9, 7, 2, 3, 1, 20], list("ABCDEF"))
    found = examples(merits, groups=[1, 1, 1, 1, 1, 2], regions=["n", "s", "s", "w", "e", "w"])
    assert found.tolist() == [None, "A", "B", "A", "A", None]
