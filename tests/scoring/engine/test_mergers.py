from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.kpi import network
from branches.catalogue import CATALOGUE
from branches.periods import Period
from scoring.engine.assembly import assemble, figure_suspects
from scoring.methods.contract import Merger
from scoring.methods.mergers import as_merged
from scoring.methods.registry import METHODS
from scoring.methods.rows import declared_part

Q1, Q2, Q3, Q4 = Period(2025).quarters
H1, H2 = Q1.enclosing[0], Q3.enclosing[0]
DEA = {"inputs": ["staff"], "outputs": ["loans_issued"], "malmquist": True, "consistent_periods": 4}
A_TAKES_B = Merger("A", ("B",), Q2, "North and South")
NOTE = "After a merger, its changes are measured against the sum of its parts: North and South."


@dataclass
class Source:
    """Like the database, it drops blank rows and knows opening dates only when it completes rows."""

    rows: pd.DataFrame
    joined: list[Merger]
    opened: dict[str, str] = field(default_factory=dict)
    market: pd.DataFrame | None = None

    def reported(self, subject, needs, periods):
        rows = self.market if subject == "region" else self.rows
        return rows[rows["period"].isin(list(map(str, periods)))]

    def catalogue(self, subject):
        return CATALOGUE

    def described(self):
        return []

    def completed(self, subject, rows, periods):
        rows = rows[rows.select_dtypes("number").notna().any(axis=1)]
        return rows if subject == "region" else rows.assign(opened_on=[self.opened.get(b, "") for b in rows["branch"]])

    def formulas(self):
        return {}

    def mergers(self):
        return self.joined


def figures(columns=("staff", "loans_issued"), **branches):
    """Each branch has its quarters of 2025 in order, None where it has no report."""
    rows = [
        (code, f"2025-Q{number}", *map(float, values))
        for code, quarters in branches.items()
        for number, values in enumerate(quarters, 1)
        if values
    ]
    return pd.DataFrame(rows, columns=["branch", "period", *columns])


def facts_of(source, *periods):
    return assemble(METHODS["dea"], METHODS["dea"].configure(DEA), periods, source)


def rate(key, source, period, settings):
    method, configured = METHODS[key], METHODS[key].configure(settings)
    rating = method.rate(assemble(method, configured, [period], source), configured, [period])
    assert all(declared_part(row, method.shape("results", configured), (), bool) == row for row in rating.results)
    return {row["branch"]: row for row in rating.results}, rating


def seen(facts, period, branch="A", figure="loans_issued"):
    rows = as_merged(facts, period)
    return rows[rows["branch"] == branch].set_index("period")[figure].dropna().to_dict()


THREE = figures(A=[(2, 10), (5, 45), (5, 50), (5, 50)], B=[(3, 30)], C=[(1, 8), (1, 12), (1, 12), (1, 12)])


def test_dea_measures_the_survivor_against_its_parts_and_leaves_the_others_alone():
    rows, _ = rate("dea", Source(THREE, [A_TAKES_B]), Q2, DEA)

    # Loans a head: the parts had 40 / 5 = 8 where the best had 10; now it has 9 where the best has 12.
    keys = ("score", "previous_score", "score_of_parts", "malmquist", "efficiency_change", "frontier_shift")
    assert [rows["A"][key] for key in keys] == pytest.approx([0.75, 0.8, 0.8, 9 / 8, 0.75 / 0.8, 1.2])
    assert rows["A"]["moved"] == [{"figure": "loans_issued", "previous": 40, "current": 45, "change": 0.125}]
    assert (rows["A"]["merged"], rows["A"]["notes"]) == (True, [NOTE])
    assert rows["C"] == rate("dea", Source(THREE, []), Q2, DEA)[0]["C"]


@pytest.mark.parametrize("period", [Q1, Q3])
def test_other_quarters_are_rated_as_without_it(period):
    assert rate("dea", Source(THREE, [A_TAKES_B]), period, DEA) == rate("dea", Source(THREE, []), period, DEA)
    assert (facts_of(Source(THREE, [A_TAKES_B]), period).merged is None) == (period == Q1)


def test_a_figure_that_a_part_lacks_is_missing():
    source = Source(THREE[THREE["branch"] != "B"], [A_TAKES_B])
    row = rate("dea", source, Q2, DEA)[0]["A"]

    assert [row[key] for key in ("previous_score", "score_of_parts", "malmquist", "moved")] == [None, None, None, []]


def test_a_part_adds_nothing_before_it_opened():
    rows = figures(A=[(1, 10), (1, 10), (2, 17)], B=[None, (1, 5)])
    source = Source(rows, [Merger("A", ("B",), Q3)], {"B": "2025-04-01"})

    assert seen(facts_of(source, Q3), Q3) == {"2025-Q1": 10, "2025-Q2": 15, "2025-Q3": 17}
    assert seen(facts_of(replace(source, opened={}), Q3), Q3) == {"2025-Q2": 15, "2025-Q3": 17}


def test_each_period_sees_the_chain_of_mergers_up_to_its_own_time():
    rows = figures(
        A=[(1, 1), (1, 11), (1, 11), (1, 1111)], B=[(1, 10)], C=[(1, 100), (1, 100), (1, 1100)], D=[(1, 1000)] * 2
    )
    facts = facts_of(Source(rows, [Merger("A", ("C",), Q4), A_TAKES_B, Merger("C", ("D",), Q3)]), Q4)

    assert [seen(facts, period)["2025-Q1"] for period in (Q1, Q2, Q3, Q4)] == [1, 11, 11, 1111]
    assert set(seen(facts, Q4).values()) == {1111}


def test_longer_periods_follow_from_the_summed_quarters():
    source = Source(THREE, [A_TAKES_B])
    for period in (H1, H2):
        facts = facts_of(source, period)
        assert facts.rows.set_index(["branch", "period"]).loc[("A", "2025-H1"), ["staff", "loans_issued"]].tolist() == [
            5,
            85,
        ]
    assert rate("dea", source, H1, DEA)[0]["A"]["notes"][-1] == NOTE
    assert rate("dea", source, H2, DEA)[0]["A"]["previous_score"] == pytest.approx(17 / 20)


def test_a_new_branch_may_be_the_survivor():
    rows = figures(A=[(2, 10)], B=[(3, 30)], N=[None, (5, 45), (5, 500), (5, 50)])
    source = Source(rows, [Merger("N", ("A", "B"), Q2)], {"N": "2025-04-01"})

    assert seen(facts_of(source, H2), H2, "N") == {"2025-H1": 85, "2025-H2": 550}
    found = figure_suspects(METHODS["dea"], METHODS["dea"].configure(DEA), [Q3], source)
    assert [(each.code, each.usual) for each in found] == [("N", 42.5)]


def test_ratios_and_places_are_not_summed():
    rows = THREE.assign(perceived_quality=0.5, place_funds=2.0)
    facts = facts_of(Source(rows, [A_TAKES_B]), Q2)

    assert [seen(facts, Q2, figure=code)["2025-Q1"] for code in ("perceived_quality", "place_funds")] == [0.5, 2]
    assert set(facts.merged) == {*facts.rows, "merged_in", "parts"}
    assert not facts.merged.select_dtypes(exclude="number").isna().any(axis=None)


def test_growing_by_a_merger_is_not_suspect():
    rows = figures(A=[(1, 10), (9, 100)], B=[(8, 90)], C=[(1, 8)] * 2, D=[(1, 8)] * 2)
    method, settings = METHODS["dea"], METHODS["dea"].configure(DEA)

    assert [each.code for each in figure_suspects(method, settings, [Q2], Source(rows, []))] == ["A"]
    assert figure_suspects(method, settings, [Q1, Q2], Source(rows, [A_TAKES_B])) == []


def test_sales_compares_with_the_summed_sales_and_plans():
    rows = figures(("loans_count", "loans_count_plan"), A=[(5, 10), (60, 40)], B=[(35, 30)])
    product = {"figure": "loans_count", "cut_points": [0.65, 0.75, 0.85, 0.95, 1.05, 1.15, 1.25, 1.35]}
    row = rate("sales", Source(rows, [A_TAKES_B]), Q2, {"products": [product]})[0]["A"]

    assert (row["score"], row["score_of_parts"]) == pytest.approx((0.9, 0.5))
    assert (row["moved"][0]["previous"], row["moved"][0]["current"], row["notes"]) == (1, 1.5, [NOTE])


def test_kpi_looks_back_at_the_sum_and_keeps_its_earlier_quarters():
    facts = network(32, regions=8)
    survivor, absorbed = facts.rows["branch"].unique()[:2]
    rows = facts.rows[(facts.rows["branch"] != absorbed) | (facts.rows["period"] < str(Q3))]
    source = Source(rows, [Merger(survivor, (absorbed,), Q3)], market=facts.market)
    funds = rows.set_index(["branch", "period"])["client_funds"]

    row = rate("kpi", source, Q3, {})[0][survivor]
    values = {item["indicator"]: item["value"] for item in row["indicators"]}
    parts = funds[survivor, str(Q2)] + funds[absorbed, str(Q2)]
    assert (values["funds_previous"], values["funds_change"]) == pytest.approx(
        (parts, funds[survivor, str(Q3)] - parts)
    )
    assert row["merged"]
    assert np.isfinite(row["score_of_parts"])

    alone = replace(source, joined=[])
    quarters = [
        rate("kpi", each, period, {}) for each, period in ((alone, Q1), (alone, Q2), (source, Q3), (source, Q4))
    ]
    annual = {row["branch"]: row["mean_distance"] for row in quarters[-1][1].tables["annual"]}
    assert annual[survivor] == pytest.approx(np.mean([rated[survivor]["distance"] for rated, _ in quarters]))
