import json

import numpy as np
import pandas as pd
import pytest

from branches.catalogue import CATALOGUE
from branches.periods import Period
from branches.tables.derive import with_derived
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.sales import LEVELS, METHOD, SalesSettings, degrees, fit_classifiers, fulfilment, preview_shift
from scoring.methods.sales.fitting import cut_points

Q1, Q2 = Period(2025, "quarter", 1), Period(2025, "quarter", 2)
FIGURES = SalesSettings().figures
CHECK = [2.0, 1.3, 3.5, 0, 1.5, 3.0]
CUTS = [1, 2, 3, 4, 5, 6, 7, 8]


def sold(ratios, period="2025-Q2", plan=100.0):
    rows = pd.DataFrame(np.array(ratios, float) * plan, columns=FIGURES)
    rows[[f"{figure}_plan" for figure in FIGURES]] = plan
    return rows.assign(branch=[f"B{number:03}" for number in range(len(rows))], period=period)


def network(count=150, seed=0, **options):
    random = np.random.default_rng(seed)
    return sold((random.uniform(0, 3, (count, 6)) * random.uniform(0.2, 3, (count, 1))).round(2), **options)


def rate(rows, period=Q2, explain=True, **settings):
    return METHOD.rate(Facts(rows), METHOD.configure(settings), [period], explain=explain)


def by_branch(rating):
    return {row["branch"]: row for row in rating.results}


@pytest.mark.parametrize(
    ("score", "expected"),
    [
        (0.82, [0, 0, 0, 0.3, 0.7]),
        (0.81, [0, 0, 0, 0.4, 0.6]),
        (0.83, [0, 0, 0, 0.2, 0.8]),
        (0.87, [0, 0, 0, 0, 1]),
        (0.61, [0, 0, 0.4, 0.6, 0]),
        (0.53, [0, 0, 1, 0, 0]),
        (0.44, [0, 0.1, 0.9, 0, 0]),
    ],
)
def test_published_confidence(score, expected):
    assert degrees([score], SalesSettings().confidence_cut_points)[0] == pytest.approx(expected)


def test_worked_example():
    (row,) = rate(sold([CHECK])).results
    assert row["score"] == pytest.approx(0.488222, abs=1e-6)
    assert (row["level"], row["rank"], row["confidence"]["medium"]) == ("medium", 1, 1)
    assert [product["points"] for product in row["products"]] == pytest.approx(
        [0.356, 0.3, 0.773333, 0.1, 0.5, 0.9], abs=1e-6
    )
    assert sum(product["contribution"] for product in row["products"]) == pytest.approx(row["score"])


def test_points_are_degrees_times_nodes_and_degrees_sum_to_one():
    settings, ratios = SalesSettings(), np.random.default_rng(0).uniform(-1, 7, (300, 6))
    for column, product in enumerate(settings.products):
        shares = degrees(ratios[:, column], product.cut_points)
        assert shares.sum(axis=1) == pytest.approx(1)
        assert fulfilment(ratios).points[:, column] == pytest.approx(shares @ settings.nodes)


def test_a_score_on_a_limit_is_in_the_lower_level():
    settings = METHOD.configure({"products": [{"figure": "a", "cut_points": CUTS}]})
    rated = fulfilment([[1.5], [1.5 + 1e-9], [1.5 + 1e-7], [3.5], [5.5], [7.5], [7.6]], settings)
    assert rated.levels == ["very_low", "very_low", "low", "low", "medium", "high", "very_high"]


def test_fishburn_and_given_weights():
    fishburn = (6 * 0.356 + 5 * 0.3 + 4 * 0.773333 + 3 * 0.1 + 2 * 0.5 + 0.9) / 21
    assert rate(sold([CHECK]), weighting="fishburn").results[0]["score"] == pytest.approx(fishburn, abs=1e-6)
    products = [{"figure": "loans_count", "weight": 3}, {"figure": "non_bank_products", "weight": 1}]
    assert rate(sold([CHECK]), products=products).results[0]["score"] == pytest.approx(0.75 * 0.3 + 0.25 * 0.9)
    equal = rate(sold([CHECK]), products=products, weighting="equal")
    assert equal.results[0]["score"] == pytest.approx(0.6)
    assert "own weights are not used" in equal.notes[0]


@pytest.mark.parametrize(("code", "plan"), [("2025-Q1", 20), ("2025-H1", 40), ("2025", 80), ("", 20)])
def test_a_plan_comes_from_the_norm_only_where_none_is_given(code, plan):
    rows = pd.DataFrame(
        {
            "branch": ["A", "B", "C"],
            "loans_count": 9.0,
            "loans_count_plan": [None, 7, None],
            "specialists": [2, 2, None],
        }
    )
    period = Period.parse(code) if code else None
    rating = rate(rows.assign(period=code), period, products=[{"figure": "loans_count", "norm": 10}])
    assert {code: row["products"][0]["plan"] for code, row in by_branch(rating).items()} == {"A": plan, "B": 7}
    assert rating.results[0]["period"] == (code or None)
    assert "specialists" in rating.left_out[0]["reason"]


def test_missing_figures_and_zero_plans_leave_a_branch_out():
    rows = network(4)
    rows.loc[0, "pension_cards"], rows.loc[1, "loans_count_plan"], rows.loc[2, "loans_count"] = np.nan, 0, 0
    rating = rate(rows)
    assert set(by_branch(rating)) == {"B002", "B003"}
    assert [row["reason"] for row in rating.left_out] == [
        "Missing figures: pension_cards.",
        "The plan is zero or negative for: loans_count.",
    ]
    assert rate(rows[1:2]).results == []


def test_facts_that_cannot_be_rated_are_refused():
    with pytest.raises(BadInput, match="without these figures: pension_cards_plan"):
        rate(network(3).drop(columns="pension_cards_plan"))
    with pytest.raises(BadInput, match="no figures for the chosen period"):
        rate(network(3), Q1)
    with pytest.raises(BadInput, match="“B000” has more than one row"):
        rate(pd.concat([network(3), network(1)]))


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"products": []}, "at least one product"),
        ({"products": ["loans_count", "loans_count"]}, "only once"),
        ({"products": [{"figure": "a", "cut_points": [1, 1, 3, 4, 5, 6, 7, 8]}]}, "eight cut points"),
        ({"products": [{"figure": "a", "cut_points": []}]}, "eight cut points"),
        ({"nodes": [0.9, 0.7, 0.5, 0.3, 0.1]}, "rising order"),
    ],
)
def test_bad_settings(chosen, cause):
    with pytest.raises(BadInput, match=cause):
        METHOD.configure(chosen)


@pytest.mark.parametrize("weighting", ["equal", "fishburn"])
def test_following_the_advice_reaches_the_promised_level(weighting):
    rows = network()
    before = by_branch(rate(rows, weighting=weighting))
    changed, order = rows.set_index("branch"), list(LEVELS)
    for branch, row in before.items():
        assert (row["advice"] is None) == (row["level"] == "very_high")
        for sale in row["advice"]["sales"] if row["advice"] else []:
            changed.loc[branch, sale["figure"]] += sale["extra"]
    after = by_branch(rate(changed.reset_index(), weighting=weighting))
    advised = {branch: row["advice"] for branch, row in before.items() if row["advice"]}
    assert {len(advice["sales"]) > 1 for advice in advised.values()} == {True, False}
    for branch, advice in advised.items():
        assert (after[branch]["level"], after[branch]["score"]) == (advice["level"], pytest.approx(advice["score"]))
        assert order.index(advice["level"]) == order.index(before[branch]["level"]) + 1


def test_each_products_extra_is_the_smallest_that_suffices():
    steps = [product.step for product in SalesSettings().products]
    for row in rate(network(60)).results:
        actual = np.array([product["actual"] for product in row["products"]])
        for unit, step, product in zip(np.eye(6), steps, row["products"], strict=True):
            extra = product["extra"]
            tried = [1e6, 1e6] if extra is None else [extra - step, extra]
            short, enough = fulfilment([(actual + unit * amount) / 100 for amount in tried]).levels
            assert short == row["level"]
            assert (enough == row["level"]) == (extra is None)
        if extras := [product["extra"] for product in row["products"] if product["extra"]]:
            assert [sale["extra"] for sale in row["advice"]["sales"]] == [min(extras)]


def test_moved_is_ordered_by_effect_on_the_score():
    rows = pd.concat([sold([[2.0, 1.3, 3.5, 1.5, 1.5, 1.3]], "2025-Q1"), sold([CHECK, CHECK])])
    first, newcomer = rate(rows).results
    assert [item.pop("figure") for item in first["moved"]] == ["non_bank_products", "savings_accounts"]
    assert first["moved"] == [
        pytest.approx({"previous": 1.3, "current": 3, "change": 1.7, "effect": 0.1}),
        pytest.approx({"previous": 1.5, "current": 0, "change": -1.5, "effect": 0}),
    ]
    assert newcomer["moved"] == []


def test_results_are_plain_and_do_not_depend_on_row_order_or_explanation():
    rows = pd.concat([network(), network(seed=1, period="2025-Q1")])
    results = rate(rows).results
    assert json.loads(json.dumps(results, allow_nan=False)) == results
    assert rate(rows.sample(frac=1, random_state=1)).results == results
    assert all(row["rank_low"] <= row["rank"] <= row["rank_high"] for row in results)
    assert any(row["rank_low"] < row["rank"] < row["rank_high"] for row in results)
    assert rate(rows, seed=1).results != results
    for quick, full in zip(rate(rows, explain=False).results, results, strict=True):
        assert quick == {key: full[key] for key in quick}


def test_cut_points_from_equal_bins_and_from_quintiles():
    assert cut_points(np.array([0, 1, 10.0])) == pytest.approx([2, 3, 4, 5, 6, 7, 8, 9])
    assert cut_points(np.array([0, 1, 2, 4, 6, 1000.0]), "quintiles") == pytest.approx([1, 1.5, 2, 3, 4, 5, 6, 7])
    assert cut_points(np.array([0, 1, 1, 1, 1, 1, 2.0]), "quintiles") is None


def test_fitting_spreads_branches_near_plan_over_the_levels():
    rows = sold(np.repeat([[0.5], [0.8], [1.0], [1.2], [1.5]], 6, axis=1))
    fit = fit_classifiers(Facts(rows), SalesSettings(), [Q1, Q2])
    assert fit.observations == 5
    assert fit.settings.products[0].cut_points == pytest.approx([0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.3, 1.4])
    assert METHOD.configure(fit.settings.model_dump()) == fit.settings
    shift = preview_shift(Facts(rows), SalesSettings(), fit.settings, [Q2])
    assert [row["level_after"] for row in shift.branches] == list(LEVELS)
    assert [(row["before"], row["after"]) for row in shift.levels] == [(3, 1), (2, 1), (0, 1), (0, 1), (0, 1)]


def test_fitting_keeps_what_it_cannot_fit():
    fit = fit_classifiers(Facts(network(9).assign(loans_count=100.0)), SalesSettings(), [Q2])
    assert fit.settings.products[1] == SalesSettings().products[1]
    assert "loans_count" in fit.notes[0]
    with pytest.raises(BadInput, match="at least five"):
        fit_classifiers(Facts(network(4)), SalesSettings(), [Q2])


def test_a_norm_stands_in_only_for_the_quarters_that_have_no_plan():
    half = Period(2025, "half", 1)
    rows = pd.DataFrame(
        [(code, str(Q1), 90, plan, 2) for code, plan in (("partly", 100), ("never", None), ("always", 100))]
        + [(code, str(Q2), 40, plan, 3) for code, plan in (("partly", None), ("never", None), ("always", 7))],
        columns=["branch", "period", "loans_count", "loans_count_plan", "specialists"],
    )
    products = [{"figure": "loans_count", "norm": 10}]
    rated = by_branch(rate(with_derived(rows, [half], CATALOGUE, key="branch"), half, products=products))
    plans = {code: row["products"][0]["plan"] for code, row in rated.items()}
    assert plans == {"partly": 100 + 10 * 3, "never": 10 * 2 + 10 * 3, "always": 100 + 7}
    assert {Q1, Q2} <= set(METHOD.history(METHOD.configure({"products": products}), half))
