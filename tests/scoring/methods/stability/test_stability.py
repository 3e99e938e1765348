import json

import numpy as np
import pandas as pd
import pytest

from branches.periods import Period
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.stability import METHOD, RATIOS, StabilitySettings, rules_of, stability
from scoring.methods.stability.rules import model_of
from tests.cases import case

IDEAL = np.array([1, 1, 3, 1, 1, 3])
WEIGHTS = [45, 20, 10, 15, 5, 5]
UNIASTRUM = {
    "charter_fund": 3799865,
    "equity": 7412077,
    "demand_liabilities": 27994683,
    "total_liabilities": 52680147,
    "liquid_assets": 6573204,
    "working_assets": 48235674,
    "protected_capital": 732456,
}


def banks(rows, period=""):
    table = pd.DataFrame(rows) if isinstance(rows[0], dict) else pd.DataFrame(rows, columns=list(RATIOS))
    return table.assign(bank=[f"{number:03}" for number in range(len(table))], period=period)


def rate(rows, period=None, explain=True, **settings):
    return METHOD.rate(Facts(rows), METHOD.configure(settings), [period], explain=explain)


def in_order(rating):
    return sorted(rating.results, key=lambda row: row["bank"])


@pytest.mark.parametrize(("rules", "score"), [("complete", 29.38), ("published", 30.87)])
def test_uniastrum_bank(rules, score):
    (row,) = rate(banks([UNIASTRUM]), rules=rules).results
    assert [row[ratio] for ratio in RATIOS] == pytest.approx([0.15, 0.23, 1.09, 0.14, 0.10, 1.95], abs=0.005)
    assert (row["kromonov"], row["score"]) == (pytest.approx(21.077, abs=5e-4), pytest.approx(score, abs=0.01))
    assert (row["period"], row["level"]) == (None, "below_medium" if score < 30 else "medium")


@pytest.mark.parametrize(
    ("rules", "error", "ends"), [("published", 10.5, [66.16, 33.84]), ("complete", 3.9, [91.29, 10.3])]
)
def test_known_figures_of_the_rule_bases(rules, error, ends):
    settings, shares = StabilitySettings(rules=rules), np.random.default_rng(0).random((20_000, 6))
    assert stability([IDEAL, 0 * IDEAL], settings).scores == pytest.approx(ends, abs=0.01)
    errors = stability(shares * IDEAL, settings).scores - shares @ WEIGHTS
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(error, abs=0.15)


def test_the_complete_base_contains_the_published():
    complete, published = (rules_of(StabilitySettings(rules=rules)) for rules in ("complete", "published"))
    assert (len(complete), len(published)) == (729, 30)
    assert all(rule in complete for rule in published)


def test_banks_of_ukraine():
    expected = pd.read_csv(case("uploads/nbu-2020-01-01.expected.csv"), dtype={"bank": str}).sort_values("bank")
    found = pd.DataFrame(in_order(rate(expected[["bank", *RATIOS]].assign(period=""))))
    for key in ("kromonov", "score"):
        assert found[key].tolist() == pytest.approx(expected[key].tolist(), abs=0.01)


@pytest.mark.parametrize(
    "values",
    [
        {"rules": "tuned"},
        {"rules": "published"},
        {
            "rules": "published",
            "output_widths": [2] * 6,
            "own_rules": [{"terms": "MMMMMM", "level": "low", "weight": 0.4}],
        },
    ],
)
def test_scores_match_a_plain_integration_on_a_fine_grid(values):
    settings, grid = METHOD.configure(values), np.linspace(0, 100, 20_001)
    model, shares = model_of(settings), np.clip(np.random.default_rng(1).uniform(-0.3, 1.3, (40, 6)), 0, 1)
    curves = np.exp(-((grid - model.output_centres[:, None]) ** 2) / (2 * model.output_widths[:, None] ** 2))
    rated = stability(shares * IDEAL, settings)
    for bank, score, coverage in zip(shares, rated.scores, rated.coverage, strict=True):
        degrees = np.exp(-((bank[:, None] - model.input_centres) ** 2) / (2 * model.input_widths**2))
        firing = model.rule_weights * degrees[range(6), model.terms].min(axis=1)
        joined = np.max([np.minimum(firing[model.outcomes == term].max(), curves[term]) for term in range(6)], axis=0)
        assert score == pytest.approx(np.trapezoid(joined * grid) / np.trapezoid(joined), abs=0.01)
        assert coverage == pytest.approx(firing.max())


def test_the_index_is_uncapped_but_the_score_is_not():
    rated = stability([2 * IDEAL, IDEAL])
    assert (rated.kromonov.tolist(), rated.scores[0]) == ([200, 100], rated.scores[1])


def test_zero_denominators_and_negative_equity():
    changes = [{"demand_liabilities": 0}, {"demand_liabilities": 0, "liquid_assets": 0}, {"equity": -1000}]
    rating = rate(banks([UNIASTRUM | change for change in changes]))
    liquid, dry, insolvent = in_order(rating)
    for row, share in ((liquid, 1), (dry, 0)):
        assert (row["k2"], row["kromonov"]) == (None, None)
        assert row["score"] == pytest.approx(
            stability([share if ratio == "k2" else row[ratio] for ratio in RATIOS]).scores[0]
        )
        assert "denominator is zero in: k2" in row["notes"][0]
    assert insolvent["notes"] == ["The bank’s equity is negative."]
    assert insolvent["score"] == pytest.approx(stability([max(insolvent[ratio], 0) for ratio in RATIOS]).scores[0])
    assert len(rating.notes) == 2
    json.dumps(rating.results, allow_nan=False)


def test_ratios_and_aggregates_can_share_a_file():
    ratios = dict(zip(RATIOS, IDEAL, strict=True))
    rating = rate(
        banks([ratios, UNIASTRUM | {"k1": 0.5}, ratios | {"k4": None}, UNIASTRUM | {"protected_capital": None}])
    )
    assert [row["k1"] for row in rating.results] == [1, 0.5]
    assert "disagree with the balance sheet: k1" in rating.results[1]["notes"][0]
    assert [row["reason"] for row in rating.left_out] == ["Missing figures: k4.", "Missing figures: protected_capital."]
    with pytest.raises(BadInput, match="without these figures: equity"):
        rate(banks([UNIASTRUM]).drop(columns="equity"))


def test_strongest_rules_and_the_warning_at_low_coverage():
    rows = banks([[1, 0.5, 0, 1, 0.2, 3]])
    (row,) = rate(rows).results
    assert [(rule["terms"], rule["strength"]) for rule in row["rules"][:2]] == [
        ("HMLHLH", pytest.approx(np.exp(-0.04 / 0.0578))),
        ("HMLHMH", pytest.approx(np.exp(-0.09 / 0.0578))),
    ]
    assert row["rules"][0]["text"].startswith(
        "General reliability is high, instant liquidity medium, the cross ratio low"
    )
    assert row["notes"] == []
    assert "unreliable" in rate(banks([IDEAL]), rules="published").results[0]["notes"][0]


def test_own_rules_replace_add_and_switch_off():
    own = [
        {"terms": "h h h h h h", "level": "medium", "weight": 0.5},
        {"terms": "LLLLLM", "level": "high"},
        {"terms": "LLLLLH", "level": "low", "weight": 0},
    ]
    rules = {rule.terms: rule.level for rule in rules_of(METHOD.configure({"rules": "published", "own_rules": own}))}
    assert (len(rules), rules["HHHHHH"], rules["LLLLLM"], "LLLLLH" in rules) == (30, "medium", "high", False)
    (row,) = rate(banks([IDEAL]), rules="custom", own_rules=own[:1]).results
    assert (row["score"], row["coverage"]) == (pytest.approx(40, abs=0.01), 0.5)


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"weights": [1] * 6}, "add up to 100"),
        ({"ideals": [0] * 6}, "above zero"),
        ({"own_rules": [{"terms": "LMH", "level": "low"}]}, "not a rule"),
        ({"own_rules": [{"terms": "LLLLLL", "level": "low"}] * 2}, "more than once"),
        ({"input_terms": [{"ratio": "k1", "centres": [0, 1, 0.5]}]}, "rising order"),
        ({"output_widths": [0] * 6}, "widths of 2 or more"),
        ({"rules": "custom"}, "at least one rule"),
    ],
)
def test_bad_settings(chosen, cause):
    with pytest.raises(BadInput, match=cause):
        METHOD.configure(chosen)


@pytest.mark.parametrize("rules", ["complete", "published", "tuned"])
def test_following_the_advice_gives_the_promised_score_and_no_other_ratio_gains_more(rules):
    settings = StabilitySettings(rules=rules)
    ratios = np.random.default_rng(2).uniform(-0.1, 1.2, (25, 6)) * IDEAL
    advised = [
        (bank, row)
        for bank, row in zip(ratios, in_order(rate(banks(ratios), rules=rules)), strict=True)
        if row["advice"]
    ]
    assert len(advised) > 20
    for bank, row in advised:
        advice, shares = row["advice"], np.clip(bank / IDEAL, 0, 1)
        followed = [advice["target"] if ratio == advice["figure"] else row[ratio] for ratio in RATIOS]
        rated = stability([followed, *(shares + 0.1 * np.eye(6)) * IDEAL], settings)
        assert (rated.scores[0], rated.levels[0]) == (pytest.approx(advice["score"]), advice["level"])
        assert advice["target"] > row[advice["figure"]]
        assert advice["gain"] == pytest.approx(rated.scores[0] - row["score"])
        assert advice["score"] >= rated.scores.max() - 1e-9
    assert rate(banks([IDEAL]), rules=rules).results[0]["advice"] is None


def test_moved_puts_what_changed_the_score_first():
    before, now = [0.2, 0.5, 1, 0.5, 0.5, 5], [0.6, 0.5, 1, 0.5, 0.5, 50]
    rows = pd.concat([banks([before], "2024"), banks([now, now], "2025")])
    first, newcomer = in_order(rate(rows, Period(2025)))
    assert [(item["figure"], item["change"]) for item in first["moved"]] == [("k1", pytest.approx(0.4)), ("k6", 45)]
    assert [item["effect"] for item in first["moved"]] == pytest.approx([np.ptp(stability([before, now]).scores), 0])
    assert newcomer["moved"] == []


def test_results_do_not_depend_on_row_order_or_explanation():
    rows = banks(np.random.default_rng(3).random((300, 6)) * IDEAL)
    results = rate(rows).results
    assert rate(rows.sample(frac=1, random_state=1)).results == results
    for quick, full in zip(rate(rows, explain=False).results, results, strict=True):
        assert quick == {key: full[key] for key in quick}


@pytest.mark.parametrize(
    ("changes", "negative"),
    [({"working_assets": -10}, False), ({"equity": -5, "working_assets": 0, "charter_fund": 0}, True)],
)
def test_negative_equity_is_counted_by_the_equity_itself(changes, negative):
    assert ("Results with negative equity: 1." in rate(banks([UNIASTRUM | changes])).notes) == negative
