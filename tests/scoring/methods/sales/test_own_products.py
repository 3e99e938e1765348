"""Products of the bank's own, those that a branch does not sell, and peer groups."""

import json

import numpy as np
import pandas as pd
import pytest

from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.sales import METHOD, SalesSettings, fit_classifiers, fulfilment
from tests.scoring.methods.sales.test_sales import Q1, Q2, by_branch, rate

NAN = np.nan
PRODUCTS = ["cards", "insurance", "mortgages"]
WEIGHTED = [{"figure": figure, "weight": weight} for figure, weight in zip(PRODUCTS, (1, 3, 4), strict=True)]


def rows_of(period="2025-Q2", **branches):
    """Each branch has (actual, plan) of each product."""
    columns = [name for figure in PRODUCTS for name in (figure, f"{figure}_plan")]
    rows = pd.DataFrame([np.ravel(pairs) for pairs in branches.values()], columns=columns, dtype=float)
    return rows.assign(branch=list(branches), period=period)


def said(rating):
    return " ".join(rating.notes)


def test_a_product_without_cut_points_is_medium_on_plan():
    settings = METHOD.configure({"products": ["cards"]})
    rated = fulfilment([[0.6], [0.8], [0.9], [1], [1.2], [1.4]], settings)
    assert rated.scores == pytest.approx([0.1, 0.3, 0.4, 0.5, 0.7, 0.9])
    assert rated.levels[3] == "medium"
    assert METHOD.configure({"products": ["pension_cards"]}).products[0].cut_points[0] == 1.15


def test_unused_settings_are_not_stored():
    stored = SalesSettings().model_dump(mode="json")
    assert not {"unplanned", "peer_group"} & set(stored)
    assert "plan_figure" not in stored["products"][0]


def test_a_plan_may_be_any_figure_but_a_products_or_anothers():
    rows = pd.DataFrame({"branch": ["A"], "period": "2025-Q2", "cards": 12.0, "goal": 10.0, "cards_plan": 100.0})
    assert rate(rows, products=[{"figure": "cards", "plan": "goal"}]).results[0]["score"] == pytest.approx(0.7)
    for products, cause in [
        ([{"figure": "cards", "plan": "cards"}], "both a product and a plan"),
        ([{"figure": "loans", "plan": "cards_plan"}, "cards"], "shared: cards_plan"),
    ]:
        with pytest.raises(BadInput, match=cause):
            METHOD.configure({"products": products})


def test_a_skipped_product_drops_out_and_the_other_weights_grow():
    rows = rows_of(
        whole=[(14, 10), (8, 10), (10, 10)],
        blank=[(14, 10), (8, 10), (NAN, NAN)],
        zero=[(14, 10), (8, 10), (2, 0)],
        silent=[(14, 10), (8, 10), (NAN, 10)],
        negative=[(14, 10), (8, 10), (1, -1)],
        idle=[(1, NAN), (1, 0), (NAN, NAN)],
    )
    rating = rate(rows, products=WEIGHTED, unplanned="skip")
    found = by_branch(rating)
    # Cards earn 0.9, insurance 0.3 and mortgages 0.5.
    assert {code: row["score"] for code, row in found.items()} == pytest.approx(
        {"whole": (0.9 + 0.9 + 2) / 8, "blank": 1.8 / 4, "zero": 1.8 / 4}
    )
    assert [(each["figure"], each["weight"]) for each in found["blank"]["products"]] == [
        ("cards", 0.25),
        ("insurance", 0.75),
    ]
    assert (found["blank"]["skipped"], found["blank"]["notes"], "skipped" in found["whole"]) == (
        ["mortgages"],
        [],
        False,
    )
    assert found["zero"]["notes"] == ["It sold these without a plan, so they do not count: mortgages."]
    assert [row["branch"] for row in rating.left_out] == ["idle", "negative", "silent"]
    assert "--unplanned" not in said(rating)
    json.dumps(rating.results, allow_nan=False)

    strict = rate(rows, products=WEIGHTED)
    assert (list(by_branch(strict)), "--unplanned skip" in said(strict)) == (["whole"], True)


def test_missing_specialists_are_no_reason_to_skip_a_product_with_a_norm():
    rows = rows_of(A=[(1, 1), (1, 1), (1, NAN)], B=[(1, 1), (1, 1), (1, NAN)]).assign(specialists=[1, NAN])
    rating = rate(rows, products=[*PRODUCTS[:2], {"figure": "mortgages", "norm": 1}], unplanned="skip")
    assert (len(by_branch(rating)["A"]["products"]), rating.left_out[0]["branch"]) == (3, "B")


def test_a_branch_that_skips_is_rated_and_advised_as_if_the_product_were_not_in_the_methodology():
    random = np.random.default_rng(15)
    now, before = (
        rows_of(period, **{f"B{n:02}": [(sold, 100) for sold in random.integers(40, 150, 3)] for n in range(60)})
        for period in ("2025-Q2", "2025-Q1")
    )
    rows = pd.concat([now, before], ignore_index=True)
    rows.loc[rows["branch"] < "B30", ["insurance", "insurance_plan"]] = NAN
    skipping = by_branch(rate(rows, products=WEIGHTED, unplanned="skip"))
    without, whole = (by_branch(rate(rows, products=each)) for each in (WEIGHTED[::2], WEIGHTED))
    for code, row in skipping.items():
        expected = (without if code < "B30" else whole)[code]
        assert row["score"] == pytest.approx(expected["score"])
        assert (row["advice"] or {}).get("sales") == (expected["advice"] or {}).get("sales")
        assert [each["extra"] for each in row["products"]] == [each["extra"] for each in expected["products"]]
        assert [each["effect"] for each in row["moved"]] == pytest.approx(
            [each["effect"] for each in expected["moved"]]
        )
        assert row["rank_low"] <= row["rank"] <= row["rank_high"]
    fit = fit_classifiers(Facts(rows), METHOD.configure({"products": WEIGHTED, "unplanned": "skip"}), [Q1, Q2])
    assert np.isfinite(fit.settings.products[1].cut_points).all()


def test_ranks_and_their_bands_are_within_the_peer_group():
    sold = {"A": 14, "B": 12, "C": 10, "D": 8, "E": 6, "F": 14}
    rows = rows_of(**{code: [(count, 10)] * 3 for code, count in sold.items()})
    rows["peer_group"] = ["city", "city", "village", "village", "kiosk", ""]
    rating = rate(rows, products=PRODUCTS, peer_group="format")
    assert [(row["peer_group"], row["branch"], row["rank"], row["rank_high"]) for row in rating.results] == [
        ("city", "A", 1, 1),
        ("city", "B", 2, 2),
        ("kiosk", "E", 1, 1),
        ("village", "C", 1, 1),
        ("village", "D", 2, 2),
    ]
    assert "alone in its peer group" in by_branch(rating)["E"]["notes"][0]
    assert [(row["branch"], row["reason"]) for row in rating.left_out] == [
        ("F", "It has no peer group, because “format” is not given.")
    ]
    with pytest.raises(BadInput, match="not known for any"):
        rate(rows.assign(peer_group=""), products=PRODUCTS, peer_group="format")


def test_traps_are_named():
    def notes(sales, products=PRODUCTS, **settings):
        rows = rows_of(**{f"B{n}": [(sold, 10), (sold, 10), (NAN, NAN)] for n, sold in enumerate(sales)})
        return said(rate(rows, products=products[:2], **settings))

    spread = [6, 8, 10, 12, 14]
    assert notes(spread) == ""
    assert "Nearly everyone has the level “Medium”: 4 of 5" in notes([10, 10, 10, 10, 14])
    assert "different units: cards, insurance" in notes([1000 * each for each in spread])
    borrowed = {"figure": "cards", "cut_points": SalesSettings().products[0].cut_points}
    assert "of another product" in notes(spread, [borrowed, "insurance"])
    assert "count for nobody: mortgages" in notes(spread, PRODUCTS[::2], unplanned="skip")
