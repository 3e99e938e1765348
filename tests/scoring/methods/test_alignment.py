"""Labelled tables are matched by label in every method. Expected values are worked by hand, or are published."""

import numpy as np
import pandas as pd
import pytest

from infrastructure.messages import BadInput
from scoring.methods import dea, kpi, quality, sales, stability

# Output per input is 4, 1 and 2, so the scores are those over 4.
INPUTS = pd.DataFrame({"staff": [1.0, 2, 4]}, index=["A", "B", "C"])
OUTPUTS = pd.DataFrame({"loans": [4.0, 2, 8]}, index=["A", "B", "C"])
SCORES = [1, 0.25, 0.5]
UNIASTRUM = pd.DataFrame(
    {
        "charter_fund": 3799865,
        "equity": 7412077,
        "demand_liabilities": 27994683,
        "total_liabilities": 52680147,
        "liquid_assets": 6573204,
        "working_assets": 48235674,
        "protected_capital": 732456,
    },
    index=["Uniastrum"],
)
RATIOS = {"k1": 0.15, "k2": 0.23, "k3": 1.09, "k4": 0.14, "k5": 0.10, "k6": 1.95}
KROMONOV = 45 * 0.15 + 20 * 0.23 + 10 * 1.09 / 3 + 15 * 0.14 + 5 * 0.10 + 5 * 1.95 / 3
BACKWARDS = dict(reversed(RATIOS.items()))
SOLD = {
    "deposits_attracted": 2.0,
    "loans_count": 1.3,
    "pension_cards": 3.5,
    "savings_accounts": 0,
    "training_operations": 1.5,
    "non_bank_products": 3.0,
}


def numbered(table, index=(0, 1, 2)):
    return table.set_axis(list(index))


@pytest.mark.parametrize(
    ("inputs", "outputs", "labels"),
    [
        pytest.param(INPUTS, OUTPUTS[::-1], "ABC", id="another order"),
        pytest.param(INPUTS["staff"], OUTPUTS["loans"][::-1], "ABC", id="series"),
        pytest.param(INPUTS.to_dict(), {"C": 8, "A": 4, "B": 2}, "ABC", id="dicts"),
        pytest.param(numbered(INPUTS), numbered(OUTPUTS).sort_values("loans"), [0, 1, 2], id="sorted row numbers"),
        pytest.param(numbered(INPUTS, "AAB"), numbered(OUTPUTS, "AAB"), "AAB", id="the same duplicates"),
        pytest.param(INPUTS, OUTPUTS.to_numpy(), "ABC", id="bare outputs"),
        pytest.param(INPUTS.to_numpy(), OUTPUTS, "ABC", id="bare inputs"),
        pytest.param(INPUTS, numbered(OUTPUTS), "ABC", id="default index of outputs"),
        pytest.param(numbered(INPUTS), OUTPUTS, "ABC", id="default index of inputs"),
        pytest.param(numbered(INPUTS, [0, 2, 5]), numbered(OUTPUTS), [0, 2, 5], id="filtered, and one side reset"),
        pytest.param(
            INPUTS.assign(year=1).set_index("year", append=True),
            OUTPUTS.assign(year=1).set_index("year", append=True)[::-1],
            [("A", 1), ("B", 1), ("C", 1)],
            id="two levels",
        ),
    ],
)
def test_efficiency_matches_rows(inputs, outputs, labels):
    found = dea.efficiency(inputs, outputs)
    assert (found.scores, list(found.labels)) == (pytest.approx(SCORES), list(labels))


def test_results_follow_the_order_of_the_inputs():
    found = dea.efficiency(INPUTS[::-1], OUTPUTS)
    assert (found.scores, list(found.labels)) == (pytest.approx([0.5, 0.25, 1]), ["C", "B", "A"])


def test_bare_arrays_have_no_labels():
    assert dea.efficiency([1, 2, 4], [4, 2, 8]).labels is None


def test_the_other_dea_scores_match_rows():
    assert dea.super_efficiency(INPUTS, OUTPUTS[::-1]) == pytest.approx([2, 0.25, 0.5])
    found = dea.slacks_based_efficiency(INPUTS, OUTPUTS[::-1])
    assert (found.scores, list(found.labels)) == (pytest.approx(SCORES), ["A", "B", "C"])


@pytest.mark.parametrize("function", [dea.efficiency, dea.super_efficiency, dea.slacks_based_efficiency, dea.bootstrap])
@pytest.mark.parametrize(
    ("first", "second", "named"),
    [("ABC", "ABD", "only one.*: C, D"), ("ABC", "XYZ", "only one.*: A, B, C, X"), ("AAB", "ABA", "repeated.*: A")],
)
def test_rows_that_do_not_line_up_are_refused(function, first, second, named):
    with pytest.raises(BadInput, match=named):
        function(numbered(INPUTS, first), numbered(OUTPUTS, second))


def test_a_named_index_of_numbers_is_not_a_default_one():
    with pytest.raises(BadInput, match=": 0, 3"):
        dea.efficiency(numbered(INPUTS).rename_axis("branch"), numbered(OUTPUTS, [1, 2, 3]))


def test_a_refusal_names_only_the_first_few_labels():
    with pytest.raises(BadInput, match=r": 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, …\.$"):
        dea.efficiency(pd.Series(1, range(1, 100)), pd.Series(1, range(101, 200)))


def test_malmquist_matches_rows_and_columns():
    # Inputs stay and B's output doubles, so its productivity does.
    inputs = INPUTS.assign(rent=[30, 60, 120])
    after = inputs[["rent", "staff"]], OUTPUTS.mul([1, 2, 1], axis=0)[::-1]
    found = dea.malmquist((inputs, OUTPUTS[::-1]), after, [(0, 0), (1, 1), (2, 2)])
    assert (found.malmquist, list(found.labels)) == (pytest.approx([1, 2, 1]), ["A", "B", "C"])


def test_malmquist_pairs_the_branches_of_both_periods_by_label():
    after = INPUTS.loc[["B", "A"]], pd.Series({"A": 4, "B": 4})
    found = dea.malmquist((INPUTS, OUTPUTS), after, pairs=None)
    assert (found.malmquist, list(found.labels)) == (pytest.approx([2, 1]), ["B", "A"])


@pytest.mark.parametrize("before", [([1, 2, 4], [4, 2, 8]), (numbered(INPUTS, "AAB"), [4, 2, 8])])
def test_malmquist_cannot_pair_without_distinct_labels(before):
    with pytest.raises(BadInput, match="label"):
        dea.malmquist(before, (INPUTS, OUTPUTS), pairs=None)


def test_malmquist_refuses_pairs_that_the_labels_contradict():
    with pytest.raises(BadInput, match=r"different branches: A → C, C → A\."):
        dea.malmquist((INPUTS, OUTPUTS), (INPUTS[::-1], OUTPUTS), [(0, 0), (1, 1), (2, 2)])


@pytest.mark.parametrize(("first", "second"), [("ABC", "ABD"), ([1, 0, 2], [2, 0, 1])], ids=["renamed", "row numbers"])
def test_malmquist_trusts_pairs_that_no_label_contradicts(first, second):
    before, after = ((numbered(INPUTS, index), numbered(OUTPUTS, index)) for index in (first, second))
    assert dea.malmquist(before, after, [(0, 0), (1, 1), (2, 2)]).malmquist == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    "ratios",
    [
        pytest.param(pd.DataFrame([BACKWARDS]), id="another order"),
        pytest.param(pd.Series(BACKWARDS), id="series"),
        pytest.param(BACKWARDS, id="dict"),
        pytest.param({name: [value] for name, value in BACKWARDS.items()}, id="dict of columns"),
        pytest.param([BACKWARDS], id="list of dicts"),
        pytest.param([pd.Series(BACKWARDS)], id="list of series"),
        pytest.param(pd.DataFrame([BACKWARDS]).rename(columns=lambda name: f"{name.upper()} "), id="capitals"),
        pytest.param(pd.DataFrame([{"bank": "U", **BACKWARDS}]), id="extra column"),
        pytest.param(pd.DataFrame([list(RATIOS.values())]), id="numbered columns"),
        pytest.param(pd.DataFrame([list(RATIOS.values())], columns=list("fedcba")), id="other names"),
        pytest.param(pd.DataFrame([RATIOS]).rename(columns={"k3": "cross"}), id="known names in their places"),
    ],
)
def test_stability_matches_columns(ratios):
    found = stability.stability(ratios)
    assert (found.kromonov, found.scores) == (pytest.approx([KROMONOV]), pytest.approx([29.2], abs=0.05))


@pytest.mark.parametrize(
    ("columns", "named"),
    [("k2 k1 k3 k4 k5 other", "missing: k6"), ("k1 k2 k3", "missing: k4, k5, k6"), ("k1 k2 k3 k4 k5 k6 K2", ": k2")],
)
def test_columns_that_do_not_line_up_are_refused(columns, named):
    with pytest.raises(BadInput, match=named):
        stability.stability(pd.DataFrame(1.0, index=[0], columns=columns.split()))


def test_labels_pass_from_the_balance_sheet_to_the_score():
    found = stability.stability(stability.ratios_from(UNIASTRUM.rename(columns=str.upper)))
    assert (found.scores, list(found.labels)) == (pytest.approx([29.38], abs=0.01), ["Uniastrum"])


def test_a_repeated_aggregate_is_not_added_twice():
    with pytest.raises(BadInput, match="protected_capital"):
        stability.ratios_from(UNIASTRUM[[*UNIASTRUM, "protected_capital"]])


def test_tuning_matches_scores_to_banks():
    ratios = pd.DataFrame(np.random.default_rng(0).random((16, 6)), list("abcdefghijklmnop"), list(RATIOS))
    scores = ratios["k1"] * 100
    by_position = stability.tune(None, ratios.to_numpy(), scores.to_numpy(), steps=2)
    by_label = stability.tune(None, ratios[list(BACKWARDS)], scores[::-1], steps=2)
    assert by_label.error_before == pytest.approx(by_position.error_before)
    with pytest.raises(BadInput, match=": a"):
        stability.tune(None, ratios, scores[1:])


def test_fulfilment_matches_products():
    found = sales.fulfilment(pd.Series(SOLD, name="A")[::-1])
    assert (found.scores, list(found.labels)) == (pytest.approx([0.488222], abs=1e-6), ["A"])


def test_a_series_is_a_column_when_there_is_one_product():
    found = sales.fulfilment(pd.Series({"A": 0, "B": 9}), sales.SalesSettings(products=["loans_count"]))
    assert (found.scores, list(found.labels)) == (pytest.approx([0.1, 0.9]), ["A", "B"])


def test_products_that_differ_only_in_case_stay_apart():
    products = [{"figure": name, "cut_points": list(range(1, 9))} for name in ("cards", "Cards")]
    found = sales.fulfilment({"Cards": 9, "cards": 0}, sales.SalesSettings(products=products))
    assert found.points.tolist() == [[0.1, 0.9]]


def test_distance_matches_indicators():
    # A leads in the six indicators of sales, and B in all the others.
    first = np.arange(22) < 6
    table = pd.DataFrame([first, ~first], ["A", "B"], list(kpi.INDICATORS), dtype=float)
    found = kpi.distance(table.iloc[:, ::-1])
    assert (found.group_ranks.tolist(), list(found.labels)) == ([[1, 2, 2], [2, 1, 1]], ["A", "B"])


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_levels_keep_the_respondents(kind):
    chain = "Z6 ≥ Z7 > Z8 > Z4 ≥ Z5 ≥ Z12 > Z11 ≥ Z10 ≥ Z15 ≥ Z1 > Z3 > Z2 ≥ Z14 ≥ Z9 >> Z13"
    found = quality.levels(kind({"Olena": chain}))
    assert (found.levels, list(found.labels)) == (pytest.approx([0.311685], abs=1e-6), ["Olena"])


@pytest.mark.parametrize("seed", range(5))
def test_no_order_of_rows_or_columns_changes_a_result(seed):
    random = np.random.default_rng(seed)

    def table(columns):
        return pd.DataFrame(random.uniform(0.1, 3, (12, len(columns))), list("abcdefghijkl"), list(columns))

    def shuffled(frame):
        return frame.sample(frac=1, random_state=random).sample(frac=1, axis=1, random_state=random)

    for function, key, tables in [
        (dea.efficiency, "scores", [table("xy"), table("uv")]),
        (dea.slacks_based_efficiency, "scores", [table("xy"), table("uv")]),
        (lambda *sides: dea.bootstrap(*sides, replicates=5), "corrected", [table("x"), table("u")]),
        (stability.stability, "scores", [table(RATIOS)]),
        (sales.fulfilment, "scores", [table(SOLD)]),
        (kpi.distance, "distances", [table(kpi.INDICATORS)]),
    ]:
        by_position = getattr(function(*(each.to_numpy() for each in tables)), key)
        found = function(*map(shuffled, tables))
        assert pd.Series(getattr(found, key), found.labels).sort_index().to_numpy() == pytest.approx(by_position)
