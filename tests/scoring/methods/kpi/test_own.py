"""A bank's own indicators and groups, switched-off standard ones, and rivals other than the market segment."""

import pandas as pd
import pytest

import bankquality
from benchmarks.kpi import network
from branches.periods import Period
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.kpi import GROUP_OF, METHOD
from tests.cases import case

# Fees per employee are 10, 20 and 30, so they earn 1, 3 and 5. Cards earn 5, 1 and 2; overdue shares 5, 1 and 3.
TABLE = pd.DataFrame(
    {
        "branch": ["A", "B", "C"],
        "staff": [2, 4, 1],
        "fees": [20, 80, 30],
        "cards": [50, 10, 20],
        "overdue": [1, 10, 3],
        "loans": [100, 200, 100],
    }
)
OWN = [
    {"code": "fee", "group": "growth", "formula": "fees / staff", "weight": 3},
    {"code": "cards", "group": "growth", "formula": "cards"},
    {"code": "bad", "group": "Ризик", "formula": "overdue / loans", "better": "lower", "name": "Overdue share"},
    {"code": "off", "group": "idle", "formula": "previous(absent) / market_funds", "weight": 0},
]


def rated(table=TABLE, indicators=OWN, **settings):
    return bankquality.rate("kpi", table, indicators=indicators, **settings)


def column(rating, key):
    return rating.results.set_index("branch")[key].to_dict()


def off(*codes):
    return {f"{group}_weights": {code: 0 for code in codes if GROUP_OF[code] == group} for group in GROUP_OF.values()}


def test_by_hand_with_no_market_region_or_period():
    rating = rated()

    assert column(rating, "growth") == pytest.approx({"A": 2, "B": 2.5, "C": 4.25})
    assert column(rating, "Ризик") == pytest.approx({"A": 5, "B": 1, "C": 3})
    assert column(rating, "distance") == pytest.approx({"A": 3, "B": 22.25**0.5, "C": 4.5625**0.5})
    assert column(rating, "rank") == {"C": 1, "A": 2, "B": 3}
    assert column(rating, "Ризик_rank") == {"A": 1, "C": 2, "B": 3}
    assert {"idle", "sales"}.isdisjoint(rating.results)
    assert "all branches are rivals" in rating.notes[0]


def test_advice_aims_at_the_lowest_value_where_less_is_better():
    first = column(rated(), "advice")["B"][0]

    assert first == pytest.approx(
        {"indicator": "bad", "value": 0.05, "best": 0.01, "distance": 2.5, "gain": 22.25**0.5 - 2.5}
    )


def test_a_fall_of_what_should_be_low_has_moved_the_group_up():
    earlier = TABLE.assign(period="2025-Q1", overdue=[3, 10, 3])
    moved = column(rated(pd.concat([earlier, TABLE.assign(period="2025-Q2")]), period="2025-Q2"), "moved")

    assert [(each["indicator"], each["effect"]) for each in moved["A"]] == [("bad", pytest.approx(2))]


def test_a_missing_figure_leaves_a_branch_out_and_a_zero_denominator_earns_neutral_points():
    more = pd.DataFrame({"branch": ["D", "E"], "staff": 1, "fees": [None, 20], "cards": 20, "overdue": 0, "loans": 0})
    named = [each | {"formula": "share"} if each["code"] == "bad" else each for each in OWN]
    rating = rated(pd.concat([TABLE, more]), named, formulas={"share": "overdue / loans"})

    assert rating.left_out[["branch", "reason"]].to_numpy().tolist() == [["D", "Missing figures: fees."]]
    assert column(rating, "Ризик")["E"] == 3
    assert column(rating, "notes")["E"] == ["These indicators divide by zero and earn neutral points: Overdue share."]


def test_a_negative_denominator_is_pointed_out():
    notes = column(rated(TABLE.assign(loans=[100, -200, 100])), "notes")

    assert notes == {
        "A": [],
        "B": ["A negative denominator may have turned worse into better in: Overdue share."],
        "C": [],
    }


def test_rivals_are_the_peer_group():
    twins = TABLE.assign(branch=["X", "Y", "Z"], fees=TABLE["fees"] * 100, format="flagship")
    table = pd.concat([TABLE.assign(format="village"), twins, TABLE[:1].assign(branch="N")]).assign(period="2025-Q1")
    rating = rated(table, peer_group="format")

    assert column(rating, "rank") == {"C": 1, "A": 2, "B": 3, "Z": 1, "X": 2, "Y": 3}
    assert column(rating, "distance")["A"] == column(rating, "distance")["X"] == pytest.approx(3)
    assert (column(rating, "peer_group")["A"], column(rating, "segment")["A"]) == ("village", None)
    assert "no peer group" in rating.left_out["reason"].item()
    assert rating.tables["annual"].groupby("peer_group")["growth_place_rank"].max().tolist() == [3, 3]


def test_the_annual_rating_ranks_each_group_by_its_mean_place():
    cards = {"2025-Q1": [3, 2, 1], "2025-Q2": [1, 3, 2], "2025-Q3": [2, 3, 1]}
    table = pd.concat(TABLE.assign(period=period, cards=sold) for period, sold in cards.items())
    annual = rated(table, OWN[1:]).tables["annual"].set_index("branch")

    assert annual["growth_place"].to_dict() == pytest.approx({"A": 2, "B": 4 / 3, "C": 8 / 3})
    assert annual["growth_place_rank"].to_dict() == {"B": 1, "A": 2, "C": 3}
    assert annual.loc["B", "place_distance"] == pytest.approx((1 / 9 + 4) ** 0.5)


@pytest.mark.slow
def test_standard_indicators_written_as_formulas_give_the_published_case_its_ratings():
    profit = "(operating_income - operating_expenses)"
    formulas = ["(client_funds + loan_portfolio) / staff", "non_interest_income / staff", f"{profit} / staff"]
    own = [{"group": "efficiency", "formula": text} for text in (*formulas, f"{profit} / operating_expenses")]
    own += [
        {"group": "efficiency", "formula": f"{debt} / loan_portfolio", "better": "lower"}
        for debt in ("problem_loans", "largest_borrower", "large_borrowers")
    ]
    expected = pd.read_csv(case("kpi/quarters.expected.csv"), index_col=["branch", "period"])["efficiency"]

    found = rated(case("kpi/branches.csv"), own, market=case("kpi/market.csv")).results.set_index(["branch", "period"])

    assert found["efficiency"][expected.index].tolist() == pytest.approx(expected.tolist(), abs=1e-8)


def test_an_indicator_that_reads_the_market_needs_only_its_own_figure_there():
    table = TABLE.assign(period="2025-Q1", region=["N", "N", "S"])
    share = [{"group": "market", "formula": "loans / market_loans"}]
    market = pd.DataFrame({"region": ["N", "S"], "period": "2025-Q1", "market_loans": [1000, 200]})

    assert column(rated(table, share, market=market, segments=1), "market") == pytest.approx({"A": 1, "B": 2, "C": 5})
    with pytest.raises(BadInput, match=r"market_loans\. Give them as market="):
        rated(table, share, segments=1)


def test_the_market_group_can_be_switched_off():
    facts, period = network(12, regions=3), Period.parse("2025-Q1")
    settings = METHOD.configure(off(*(code for code, group in GROUP_OF.items() if group == "market")))
    whole = METHOD.rate(facts, METHOD.configure({"segments": 1}), [period]).results

    rows = METHOD.rate(Facts(facts.rows.drop(columns="region")), settings, [period]).results

    expected = {row["branch"]: ((5 - row["sales"]) ** 2 + (5 - row["efficiency"]) ** 2) ** 0.5 for row in whole}
    assert {row["branch"]: row["distance"] for row in rows} == pytest.approx(expected)
    assert (rows[0]["market"], rows[0]["market_rank"]) == (None, None)
    assert "market" not in [each.key for each in METHOD.columns(settings)]


def test_figures_of_indicators_without_weight_are_not_required():
    table = TABLE.rename(columns={"fees": "non_interest_income"}).assign(period="2025-Q1")

    rating = bankquality.rate("kpi", table, **off(*set(GROUP_OF) - {"income_per_employee"}))

    assert column(rating, "distance") == pytest.approx({"A": 4, "B": 2, "C": 0})


@pytest.mark.parametrize(
    ("indicators", "cause"),
    [
        ([OWN[0] | {"formula": "fees /"}], "indicators.0.formula: At the end, character 7"),
        ([OWN[0], OWN[0]], "“fee” is in the list twice"),
        ([OWN[3]], "above zero"),
        ([OWN[0] | {"group": "rank"}], "already have a column “rank”"),
        ([OWN[0] | {"group": ""}], "Name the group"),
        ([OWN[0], OWN[1] | {"group": "Growth"}], "would be two groups"),
        ([OWN[0] | {"better": "less"}], "indicators.0.better"),
    ],
)
def test_bad_indicators(indicators, cause):
    with pytest.raises(BadInput, match=cause):
        METHOD.configure({"indicators": indicators})
