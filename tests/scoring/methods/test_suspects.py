import numpy as np
import pandas as pd
import pytest

from branches.catalogue import CATALOGUE, FigureSpec
from branches.periods import Period
from scoring.methods.suspects import Suspect, history_suspects

NOW = Period(2025, "quarter", 4)
SPECS = [*CATALOGUE, FigureSpec("own", "Own", "Власна", unit="ratio")]
STEADY = {"X": [100, 100], "Y": [100, 100], "Z": [100, 100]}


def suspects(figure, series, **options):
    """Each series ends in the period that is judged."""
    rows = [
        (code, str(NOW.shifted(-back)), value)
        for code, values in series.items()
        for back, value in enumerate(reversed(values))
    ]
    return history_suspects(pd.DataFrame(rows, columns=["branch", "period", figure]), "branch", NOW, SPECS, **options)


def test_the_usual_level_is_the_median_of_four_periods():
    assert suspects("loans_issued", STEADY | {"A": [9000, 10, 20, 40, 900, 300]}) == [
        Suspect("A", "2025-Q4", "loans_issued", "loans_issued: 300 is far above its usual 30.", 300, 30)
    ]


@pytest.mark.parametrize(
    ("figure", "values", "suspect"),
    [
        ("loans_issued", [100, 400], False),
        ("loans_issued", [100, 401], True),
        ("loans_issued", [100, 25], False),
        ("loans_issued", [100, 24], True),
        ("loans_issued", [5, 0], True),
        ("loans_issued", [0, 500], False),
        ("loans_issued", [500], False),
        ("loans_issued", [100, np.nan], False),
        ("loans_issued", [100, np.nan, 1000], True),
        ("complaints", [1, 19], False),
        ("complaints", [19, 0], False),
        ("complaints", [2, 20], True),
        ("complaints", [20, 0], True),
        ("profit", [100, 1000], False),
        ("equity", [100, 1000], False),
        ("own", [1, 10], False),
        ("own", [1.5, 15], True),
    ],
)
def test_the_rule(figure, values, suspect):
    assert [found.code for found in suspects(figure, STEADY | {"A": values})] == ["A"] * suspect


def test_a_minus_switches_off_only_a_figure_that_we_do_not_know():
    series = STEADY | {"A": [100, 1000], "B": [100, -100]}
    assert [found.code for found in suspects("loans_issued", series)] == ["A"]
    assert suspects("own", series) == []


def test_what_all_did_is_not_suspect_but_staying_behind_is():
    found = suspects("loans_issued", {"A": [7, 7], "B": [1, 10], "C": [2, 20]})
    assert [each.reason for each in found] == [
        "loans_issued: 7 against its usual 7, while others typically have 10 times theirs."
    ]


@pytest.mark.parametrize("others", [{}, {"B": [100, 100]}])
def test_a_slip_cannot_hide_in_a_tiny_network(others):
    assert [found.code for found in suspects("loans_issued", {"A": [100, 1000]} | others)] == ["A"]


def test_the_numbers_are_defaults():
    assert [found.code for found in suspects("staff", STEADY | {"A": [2, 6]}, factor=2, small_count=5)] == ["A"]
