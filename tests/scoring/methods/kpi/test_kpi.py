import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.kpi import network
from branches.catalogue import CATALOGUE
from branches.periods import Period
from branches.tables.derive import with_derived
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.kpi import GROUP_OF, GROUPS, INDICATORS, METHOD, KpiSettings, distance
from scoring.methods.kpi.segments import segments_of
from tests.cases import case

Q1, Q2, Q3, Q4 = QUARTERS = Period(2025).quarters
FACTS = network(32, regions=8)


def rate(facts=FACTS, periods=(Q1,), explain=True, **settings):
    return METHOD.rate(facts, METHOD.configure(settings), periods, explain=explain)


def by_branch(rows):
    return {row["branch"]: row for row in rows}


def values(row, key="value"):
    return {item["indicator"]: item[key] for item in row["indicators"]}


def edited(*changes):
    rows = FACTS.rows.set_index(["branch", "period"])
    for branch, period, figure, value in changes:
        rows.loc[(branch, period), figure] = value
    return Facts(rows.reset_index(), FACTS.market)


def derived(facts, periods):
    rows = with_derived(facts.rows, periods, CATALOGUE, key="branch")
    return Facts(rows, with_derived(facts.market, periods, CATALOGUE, key="region"))


def markets(*rows):
    return pd.DataFrame(rows, columns=["region", "period", "market_funds", "market_loans", "market_outlets"])


def test_shared_case():
    facts = Facts(pd.read_csv(case("kpi/branches.csv")), pd.read_csv(case("kpi/market.csv")))
    rating = rate(facts, QUARTERS)
    for name, rows, index in [
        ("quarters", rating.results, ["branch", "period"]),
        ("annual", rating.tables["annual"], ["branch"]),
    ]:
        expected = pd.read_csv(case(f"kpi/{name}.expected.csv"), index_col=index).sort_index()
        found = pd.DataFrame(rows).set_index(index).sort_index()[expected.columns]
        pd.testing.assert_frame_equal(found, expected, rtol=0, atol=1e-8)
    without_loans = by_branch(rating.results)["R3-1"]
    assert (values(without_loans)["sound_loans"], values(without_loans, "scaled")["sound_loans"]) == (None, 3)
    assert "neutral points" in without_loans["notes"][0]
    assert rate(facts, [Period(2025)]).tables["annual"] == rating.tables["annual"]


def test_the_22_indicators_by_hand():
    before = {"period": "2024-Q4", "client_funds": 100, "loan_portfolio": 50, "non_interest_income": 92}
    now = {"period": "2025-Q1", "client_funds": 120, "loan_portfolio": 40, "non_interest_income": 184, "staff": 4}
    now |= {"operating_income": 70, "operating_expenses": 50, "place_funds": 3}
    now |= {"problem_loans": 2, "largest_borrower": 10, "large_borrowers": 16}
    market = markets(("R", "2024-Q4", 1000, 1000, 5), ("R", "2025-Q1", 1500, 500, 5)).assign(market_income=920)
    (row,) = rate(Facts(pd.DataFrame([before, now]).assign(branch="A", region="R"), market)).results
    sales = [100, 20, 50, -10, 184, 184 / 90 - 1]
    position = [180, -2, -30, 200, 3, 30, 200, 10, 100]
    assert list(values(row).values()) == pytest.approx([*sales, *position, 40, 46, 5, 40, 95, 75, 60])
    assert (row["distance"], row["segment_size"], row["advice"]) == (pytest.approx(12**0.5), 1, [])
    assert "place_loans, place_income" in row["notes"][0]
    assert "alone in its segment" in row["notes"][1]


def test_scaling_and_weights_by_hand():
    table = np.full((3, 22), 7.0)
    table[:, 0], table[:, 6], table[:, 15] = [0, 1, 4], [np.nan, 1, 2], [0.3, 0.1 + 0.2, 0.3]
    rated = distance(table, METHOD.configure({"sales_weights": {"funds_previous": 5}}))
    assert rated.scaled[:, [0, 6, 15]].tolist() == [[1, 3, 3], [2, 1, 3], [5, 5, 3]]
    assert rated.ratings == pytest.approx(np.array([[2, 3, 3], [2.5, 25 / 9, 3], [4, 29 / 9, 3]]))
    assert (rated.distances[0], rated.ranks.tolist()) == (pytest.approx(17**0.5), [3, 2, 1])
    assert rated.group_ranks.tolist() == [[3, 2, 1], [2, 3, 1], [1, 1, 1]]


def test_segments_come_from_last_years_mean_else_this_years_earliest():
    market = markets(
        ("A", "2024-Q1", 10, 10, 1),
        ("A", "2024-Q2", 30, 10, 2),
        ("A", "2024-H1", 99, 99, 9),
        ("A", "2025-Q1", 900, 900, 1),
        ("B", "2025-Q1", 50, 50, 1),
        ("B", "2025-Q2", 1, 1, 1),
        ("C", "2024", 5, 5, 1),
        ("D", "2024-Q4", 5, 5, 0),
    )
    regions = segments_of(market, 2025, KpiSettings())
    assert regions["potential"].to_dict() == {"A": 30, "B": 100, "C": 10}
    assert regions["competition"]["A"] == pytest.approx(1.5 / 30)
    assert regions["segment"].to_dict() == {"A": 2, "B": 1, "C": 3}


def test_a_region_that_appears_during_the_year_moves_no_other():
    sizes = {"A": 1000, "B": 900, "C": 10, "D": 12}
    rows = [(code, period, size, size, 5) for code, size in sizes.items() for period in ("2024-Q4", "2025-Q1")]
    market = markets(*rows, ("E", "2025-Q3", 1e12, 1, 5))
    assert segments_of(market, 2025, KpiSettings(segments=2))["segment"].tolist() == [1, 1, 2, 2, 1]


def test_a_late_region_has_its_own_segment_while_there_are_fewer_regions_than_segments():
    arrivals = [("A", "2025-Q1", 10), ("D", "2025-Q2", 1e3), ("C", "2025-Q2", 1e6), ("B", "2025-Q3", 2e6)]
    market = markets(*[(code, period, size, size, 5) for code, period, size in arrivals])
    for known, expected in [(3, {"A": 1, "C": 2, "D": 3}), (4, {"A": 1, "B": 2, "C": 2, "D": 3})]:
        assert segments_of(market[:known], 2025, KpiSettings(segments=3))["segment"].to_dict() == expected


@pytest.mark.parametrize(("factor", "count", "expected"), [(4, 6, 4), (2, 8, 4), (1, 6, 1)])
def test_evenly_spaced_regions_fill_every_segment_and_equal_ones_share_one(factor, count, expected):
    market = markets(*[(f"R{step}", "2024", 1000 * factor**step, 1000 * factor**step, 50) for step in range(count)])
    found = segments_of(market, 2025, KpiSettings())["segment"].tolist()
    assert (set(found), found) == (set(range(1, expected + 1)), sorted(found, reverse=True))


def test_when_no_branch_can_be_rated_each_has_its_reason():
    first = rate(edited(("B00000", "2024-Q1", "staff", np.nan)), [Period(2024, "quarter", 1)])
    assert (first.results, len(first.left_out)) == ([], 32)
    assert "No branch can be rated" in first.notes[0]
    assert first.left_out[0]["reason"] == "Missing figures: staff."
    assert all("previous period, 2023-Q4" in row["reason"] for row in first.left_out[1:])
    unsegmented = rate(Facts(FACTS.rows, FACTS.market.drop(columns="market_outlets")))
    assert ["has no segment" in row["reason"] for row in unsegmented.left_out] == [True] * 32


def test_an_override_moves_a_region():
    other = rate().tables["segments"][0]["segment"] % 4 + 1
    rating = rate(segment_overrides={"R00": other, "Atlantis": 1})
    assert {row["segment"] for row in rating.results if row["region"] == "R00"} == {other}
    assert [row["region"] for row in rating.tables["segments"] if row["overridden"]] == ["R00"]
    assert "Atlantis" in rating.notes[-1]


def test_reasons_for_leaving_out():
    facts = edited(
        ("B00000", "2025-Q1", "staff", np.nan),
        ("B00001", "2024-Q4", "client_funds", np.nan),
        ("B00002", "2025-Q1", "region", ""),
        ("B00003", "2025-Q1", "region", "Moon"),
        ("B00004", "2025-Q1", "place_loans", 0),
    )
    rating = rate(facts)
    assert [row["reason"] for row in rating.left_out] == [
        "Missing figures: staff.",
        "Missing figures of the previous period, 2024-Q4: client_funds.",
        "The branch has no region.",
        "The region “Moon” lacks market figures for 2025-Q1: market_funds, market_loans, market_income.",
        "A place must be 1 or more: place_loans.",
    ]
    assert len(rating.results) == 27


def test_a_figure_is_not_needed_once_its_indicator_is_switched_off():
    facts = Facts(FACTS.rows.drop(columns="large_borrowers"), FACTS.market)
    with pytest.raises(BadInput, match="without these figures: large_borrowers"):
        rate(facts)
    off = {"efficiency_weights": {"outside_large_borrowers": 0}}
    assert rate(facts, explain=False, **off).results == rate(explain=False, **off).results


def test_income_that_recovers_from_a_loss_is_not_read_as_a_fall():
    row = by_branch(rate(edited(("B00000", "2024-Q4", "non_interest_income", -5.0))).results)["B00000"]
    assert values(row, "scaled")["income_growth_lead"] == 3


@pytest.mark.parametrize(
    ("facts", "period", "cause"),
    [
        (Facts(FACTS.rows.assign(period=""), FACTS.market), None, "every row needs a period"),
        (Facts(FACTS.rows), Q1, "needs the market figures"),
        (FACTS, Period(2030, "quarter", 1), "no figures for the chosen period"),
    ],
)
def test_facts_that_cannot_be_rated_are_refused(facts, period, cause):
    with pytest.raises(BadInput, match=cause):
        rate(facts, [period])


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        ({"segment_overrides": {"R1": 5}}, "from 1 to 4"),
        ({f"{group}_weights": {c: 0 for c in GROUP_OF if GROUP_OF[c] == group} for group in GROUPS}, "above zero"),
        ({"scale_best": 2}, "must rise"),
    ],
)
def test_bad_settings(chosen, cause):
    with pytest.raises(BadInput, match=cause):
        METHOD.configure(chosen)


def test_the_annual_rating_is_provisional_until_a_branch_has_four_quarters():
    facts = edited(("B00000", "2025-Q2", "staff", np.nan))
    rating = rate(facts, QUARTERS, explain=False)
    annual = by_branch(rating.tables["annual"])
    assert {code: row["quarters"] for code, row in annual.items() if row["provisional"]} == {"B00000": 3}
    own = pd.DataFrame([row for row in rating.results if row["branch"] == "B00000"])
    places = own[["sales_rank", "market_rank", "efficiency_rank"]].mean()
    assert annual["B00000"]["place_distance"] == pytest.approx(((places - 1) ** 2).sum() ** 0.5)
    assert annual["B00000"]["mean_distance"] == pytest.approx(own["distance"].mean())
    for _, segment in pd.DataFrame(annual.values()).groupby("segment"):
        for key in ("place_distance", "mean_distance"):
            assert segment[f"{key}_rank"].tolist() == segment[key].round(9).rank(method="dense").tolist()
    assert {row["quarters"] for row in rate(periods=[Q2], explain=False).tables["annual"]} == {2}


@pytest.mark.parametrize("code", ["2025-Q1", "2025-Q3", "2025-H2", "2025"])
@pytest.mark.slow
def test_history_holds_all_that_a_result_depends_on(code):
    period = Period.parse(code)
    periods = [period, *METHOD.history(KpiSettings(), period)]
    whole = derived(FACTS, [*periods, *Q1.enclosing, *Q3.enclosing])
    part = Facts(*(table[table["period"].isin(map(str, periods))] for table in (whole.rows, whole.market)))
    rating = rate(part, [period])
    assert len(rating.results) == 32
    assert rating == rate(whole, [period])


@pytest.mark.parametrize("size", [2, 7])
def test_matching_the_best_gives_the_promised_distance(size):
    facts = network(size, regions=1)
    results = rate(facts).results
    table = pd.DataFrame([values(row) for row in results])
    assert any(row["advice"] for row in results)
    for place, row in enumerate(results):
        assert (values(row, "best"), values(row, "median")) == (
            pytest.approx(dict(table.max())),
            pytest.approx(dict(table.median())),
        )
        outcomes = {}
        for code in INDICATORS:
            changed = table.copy()
            changed.loc[place, code] = table[code].max()
            outcomes[code] = distance(changed).distances[place]
        assert [item["distance"] for item in row["advice"]] == pytest.approx(
            sorted(outcomes.values())[: len(row["advice"])]
        )
        for item in row["advice"]:
            assert (item["distance"], item["best"]) == (
                pytest.approx(outcomes[item["indicator"]]),
                table[item["indicator"]].max(),
            )
            assert item["gain"] == pytest.approx(row["distance"] - item["distance"])


def test_moved_names_the_indicator_that_changed():
    facts = edited(("B00000", "2024-Q4", "problem_loans", 1e8), ("B00000", "2025-Q1", "problem_loans", 0.0))
    top = by_branch(rate(facts).results)["B00000"]["moved"][0]
    loans = FACTS.rows.set_index(["branch", "period"]).loc[("B00000", "2024-Q4"), "loan_portfolio"]
    assert (top["indicator"], top["current"], top["change"]) == ("sound_loans", 100, pytest.approx(1e10 / loans))
    assert top["effect"] > 0


def test_results_are_plain_and_do_not_depend_on_row_order_or_explanation():
    rating = rate(periods=[Q2])
    everything = [rating.results, rating.tables]
    assert json.loads(json.dumps(everything, allow_nan=False)) == everything
    shuffled = Facts(*(table.sample(frac=1, random_state=1) for table in (FACTS.rows, FACTS.market)))
    assert rate(shuffled, [Q2]) == rating
    assert all(1 <= row["rank_low"] <= row["rank"] <= row["rank_high"] <= row["segment_size"] for row in rating.results)
    assert any(row["rank_low"] < row["rank_high"] for row in rating.results)
    assert all(row["rank_low"] == row["rank_high"] for row in rate(band_spread=0).results)
    for quick, full in zip(rate(periods=[Q2], explain=False).results, rating.results, strict=True):
        assert quick == {key: full[key] for key in quick}
