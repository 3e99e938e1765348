"""Ratios of the analyst's choice, against the method written out plainly for one bank at a time."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

import bankquality
from infrastructure.messages import BadInput
from scoring.methods.stability import METHOD, stability, tune
from scoring.methods.stability.settings import check_revision

CAPITAL = {"code": "capital", "formula": "equity / assets", "ideal": 0.2, "weight": 3}
BAD_LOANS = {"code": "npl", "name": "Bad loans", "formula": "bad / loans", "ideal": 0.02, "worst": 0.22, "weight": 2}
OFF = {"code": "off", "formula": "absent", "ideal": 1, "weight": 0}
BANKS = pd.DataFrame({"bank": ["A", "B", "C"], "equity": [10, 30, 5], "assets": 100, "bad": [7, 1, 30], "loans": 100})
UNIASTRUM = {"charter_fund": 3799865, "equity": 7412077, "demand_liabilities": 27994683, "liquid_assets": 6573204}
UNIASTRUM |= {"total_liabilities": 52680147, "working_assets": 48235674, "protected_capital": 732456, "bank": "U"}


def rows(table=BANKS, ratios=(CAPITAL, BAD_LOANS, OFF), **settings):
    return bankquality.rate("stability", table, ratios=ratios, **settings).results.set_index("bank")


def plainly(shares, weights, inference):
    cuts, total = dict.fromkeys(range(0, 101, 20), 0), 0
    for centres in product((0, 0.5, 1), repeat=len(shares)):
        index = 100 * sum(w * c for w, c in zip(weights, centres, strict=True)) / sum(weights)
        outcome, gaps = 20 * math.floor(index / 20 + 0.5 + 1e-9), [u - c for u, c in zip(shares, centres, strict=True)]
        cuts[outcome] = max(cuts[outcome], min(math.exp(-(gap**2) / (2 * 0.17**2)) for gap in gaps))
        total += outcome * math.prod(max(0, 1 - 2 * abs(gap)) for gap in gaps)
    grid = np.arange(0.005, 100, 0.01)
    outline = np.max([np.minimum(cut, np.exp(-((grid - at) ** 2) / (2 * 8.49**2))) for at, cut in cuts.items()], axis=0)
    return total if inference == "monotone" else outline @ grid / outline.sum()


@pytest.mark.parametrize("inference", ["mamdani", "monotone"])
@pytest.mark.parametrize("count", range(2, 9))
def test_any_number_of_ratios(count, inference):
    random = np.random.default_rng(count)
    shares, weights = random.random((2, count)), random.integers(1, 9, count).tolist()
    ratios = [{"formula": f"x{at}", "ideal": 2, "worst": 12, "weight": weight} for at, weight in enumerate(weights)]

    rated = stability(12 - 10 * shares, METHOD.configure({"ratios": ratios, "inference": inference}))

    assert rated.scores == pytest.approx([plainly(bank, weights, inference) for bank in shares], abs=0.01)


def test_by_hand():
    """A is at 0.5 of capital, and 0.75 of the way to few bad loans: half MM (50, so 60) and half MH (70, so 80)."""
    found = rows(inference="monotone")

    assert found["score"].to_dict() == pytest.approx({"B": 100, "A": 70, "C": 20})
    assert found["kromonov"].to_dict() == pytest.approx({"B": 60 * 1.5 + 40 * 1.05, "A": 60, "C": 15 - 16})
    assert found.loc["A", ["capital", "npl"]].tolist() == pytest.approx([0.1, 0.07])
    assert {rule["text"] for rule in found.loc["A", "rules"]} == {
        "capital is fair, Bad loans is fair. Stability: Above medium.",
        "capital is fair, Bad loans is good. Stability: High.",
    }


def test_advice_lowers_a_ratio_of_which_less_is_better():
    advice = rows(BANKS.assign(equity=20), inference="monotone").loc["A", "advice"]

    assert (advice["figure"], advice["target"], advice["gain"]) == ("npl", pytest.approx(0.05), pytest.approx(4))


def test_kromonovs_six_as_own_ratios_give_the_published_check():
    six = zip(range(1, 7), (1, 1, 3, 1, 1, 3), (45, 20, 10, 15, 5, 5), strict=True)
    ratios = [{"formula": f"k{number}", "ideal": ideal, "weight": weight} for number, ideal, weight in six]

    found = rows(pd.DataFrame([UNIASTRUM]), ratios).loc["U"]

    assert (found["kromonov"], found["score"]) == (pytest.approx(21.077, abs=0.001), pytest.approx(29.38, abs=0.01))


def test_a_standard_ratio_without_weight_is_not_required():
    weights = [50, 20, 10, 15, 5, 0]
    table = pd.DataFrame([UNIASTRUM]).drop(columns="charter_fund")

    found = rows(table, [], weights=weights).loc["U"]

    shares = [found["k1"], found["k2"], found["k3"] / 3, found["k4"], found["k5"]]
    assert found["score"] == pytest.approx(plainly(shares, weights[:5], "mamdani"), abs=0.01)
    assert found["kromonov"] == pytest.approx(np.dot(shares, weights[:5]))
    assert found["k6"] is None
    assert all("Capitalised" not in rule["text"] and rule["terms"][5] == "-" for rule in found["rules"])
    with pytest.raises(BadInput, match="charter_fund"):
        rows(table, [], weights=weights, rules="published")


def test_each_bank_that_is_left_out_is_told_why():
    growth = {"code": "growth", "formula": "equity / previous(equity)", "ideal": 1.1}
    now = pd.concat([BANKS, BANKS[:1].assign(bank="D")]).assign(period="2025-Q2", loans=[100, 0, None, 100])

    rated = bankquality.rate(
        "stability", pd.concat([BANKS.assign(period="2025-Q1"), now]), "2025-Q2", ratios=[growth, BAD_LOANS]
    )

    assert rated.results["bank"].tolist() == ["A"]
    assert rated.left_out["reason"].tolist() == [
        "These ratios divide by zero: Bad loans.",
        "Missing figures: loans.",
        "Missing figures of 2025-Q1: equity.",
    ]


def test_a_negative_denominator_is_pointed_out():
    leverage = {"name": "Leverage", "formula": "debt_to_equity", "ideal": 5, "worst": 20}

    notes = rows(BANKS.assign(equity=[10, -1, 5]), [CAPITAL, leverage], formulas={"debt_to_equity": "assets / equity"})[
        "notes"
    ]

    assert notes["B"][-1] == "A negative denominator may have turned worse into better in: Leverage."
    assert notes["A"] == notes["C"] == []


def test_tuning_fits_the_terms_of_own_ratios():
    settings = METHOD.configure({"ratios": [CAPITAL, BAD_LOANS]})
    shares = np.random.default_rng(5).random((200, 2))

    tuned = tune(settings, samples=300, steps=10).settings

    def error(settings):
        return np.std(stability(shares * (0.2, -0.2) + (0, 0.22), settings).scores - shares @ (60, 40))

    assert [terms.ratio for terms in tuned.input_terms] == ["capital", "npl"]
    assert error(tuned) < 0.7 * error(settings)


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"ratios": [CAPITAL, OFF]}, "From 2 to 8"),
        ({"ratios": [CAPITAL | {"code": f"r{at}"} for at in range(9)]}, "not 9"),
        ({"ratios": [CAPITAL, BAD_LOANS | {"ideal": 0, "worst": 0}]}, "give the worst"),
        ({"ratios": [CAPITAL, BAD_LOANS | {"code": "score"}]}, "cannot head a column"),
        ({"ratios": [CAPITAL, CAPITAL]}, "twice"),
        ({"rules": "published"}, "for Kromonov’s six"),
        ({"own_rules": [{"terms": "HHHHHH", "level": "low"}]}, "not a rule for 2 ratios"),
        ({"input_terms": [{"ratio": "k1"}]}, "not in use: k1"),
    ],
)
def test_bad_settings(chosen, cause):
    with pytest.raises(BadInput, match=cause):
        METHOD.configure({"ratios": [CAPITAL, BAD_LOANS]} | chosen)


def test_own_rules_do_not_pass_to_other_ratios_unnoticed():
    rules = {"own_rules": [{"terms": "HL", "level": "low"}]}
    before, after = (
        METHOD.configure(rules | {"ratios": pair}) for pair in ([CAPITAL, BAD_LOANS], [BAD_LOANS, CAPITAL])
    )

    with pytest.raises(BadInput, match="written for other ratios"):
        check_revision(before, after)
