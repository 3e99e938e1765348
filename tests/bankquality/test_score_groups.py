"""`--peer-group` with the columns of a file."""

import pytest

from branches.tables.export import Sheet, to_xlsx
from tests.bankquality.test_score import scores

DEA = ("--inputs", "staff", "--outputs", "loans_issued")
# Loans per employee: 40, 30, 10 and 5.
ROWS = [("A", "East", 10, 400), ("B", "West", 10, 300), ("C", "East", 2, 20), ("D", "West", 2, 10)]
BY_KIND, BY_REGION = {"A": 1, "B": 0.75, "C": 1, "D": 0.5}, {"A": 1, "B": 1, "C": 0.25, "D": 1 / 6}


def table(kinds, header="Тип", period="2025-Q1"):
    lines = [",".join(map(str, (kind, *row, period))) for kind, row in zip(kinds, ROWS, strict=True)]
    return "\n".join([f"{header},branch,region,staff,loans_issued,period", *lines]) + "\n"


@pytest.mark.parametrize(
    "kinds",
    [("місто", "місто", "село", "село"), ("Місто", " МІСТО", "село", "Cело"), ("місто", "", "село", ""), "1100"],
)
def test_a_column_gives_the_groups_however_it_is_filled(rate, file, kinds):
    rating = rate("dea", file(table(kinds)), *DEA, "--peer-group", "тип")
    assert scores(rating) == pytest.approx(BY_KIND)
    assert scores(rating, "peer_group")["B"] == kinds[0]


def test_the_region_or_a_market_segment(rate, file):
    figures = file(table("aabb"))
    assert scores(rate("dea", figures, *DEA, "--peer-group", "region")) == pytest.approx(BY_REGION)
    market = "region,period,market_funds,market_loans,market_outlets\nEast,2025-Q1,5,5,2\nWEST,2025-Q1,90,90,9\n"
    rating = rate("dea", figures, *DEA, "--peer-group", "segment", "--market", file(market, "market.csv"))
    assert scores(rating) == pytest.approx(BY_REGION)
    assert scores(rating, "peer_group") == {"A": "2", "B": "1", "C": "2", "D": "1"}
    own = rate("dea", file(table("aabb", "segment")), *DEA, "--peer-group", "segment")
    assert scores(own) == pytest.approx(BY_KIND)


def test_groups_on_one_sheet_and_regions_on_another(rate, tmp_path):
    staff = Sheet("Staff", ["branch", "region", "staff"], [row[:3] for row in ROWS])
    loans = Sheet(
        "Loans", ["branch", "kind", "loans_issued"], [(r[0], k, r[3]) for r, k in zip(ROWS, "aabb", strict=True)]
    )
    (tmp_path / "both.xlsx").write_bytes(to_xlsx([staff, loans]))
    assert scores(rate("dea", tmp_path / "both.xlsx", *DEA, "--peer-group", "kind")) == pytest.approx(BY_KIND)


def test_a_half_year_has_the_groups_of_its_last_quarter(rate, file):
    both = table("abab") + table("aabb", period="2025-Q2").partition("\n")[2]
    assert scores(rate("dea", file(both), *DEA, "--peer-group", "Тип", "--period", "2025-H1")) == pytest.approx(BY_KIND)


def test_a_blank_is_left_out_and_a_missing_column_is_named(rate, run, file):
    rating = rate("dea", file(table(["a", "a", "b", "-"])), *DEA, "--peer-group", "Тип")
    assert [(row["branch"], row["reason"]) for row in rating["left_out"]] == [
        ("D", "It has no peer group, because “Тип” is not given.")
    ]
    error = run("dea", file(table("aabb")), *DEA, "--peer-group", "format", status=1)
    assert "a column “format”, and there is none.\n  The columns are: Тип, branch" in error
