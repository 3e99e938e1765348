import pandas as pd

from branches.catalogue import CATALOGUE
from branches.periods import Period
from branches.tables.derive import with_derived

ROWS = pd.DataFrame(
    [
        ("A", "2025-Q1", "North", 10, 100),
        ("A", "2025-Q2", "South", 13, 50),
        ("B", "2025-Q1", "West", 4, None),
        ("B", "2025-Q2", "", 6, 70),
        ("C", "2025-Q2", "East", 5, 5),
        ("D", "2025-Q1", "East", 1, 1),
        ("D", "2025-Q2", "East", 2, 2),
        ("D", "2025-H1", "", None, 99),
    ],
    columns=["branch", "period", "region", "staff", "profit"],
)


def derived(code):
    rows = with_derived(ROWS, [Period.parse(code)], CATALOGUE, key="branch")
    return rows[rows["period"] == code].drop(columns="period").astype(object).fillna("none").to_numpy().tolist()


def test_flows_are_summed_stocks_averaged_and_given_figures_win():
    assert derived("2025-H1") == [
        ["A", "South", 11.5, 150],
        ["B", "West", 5, "none"],
        ["C", "East", "none", "none"],
        ["D", "East", 1.5, 99],
    ]


def test_a_year_needs_all_four_quarters():
    assert {cell for row in derived("2025") for cell in row[2:]} == {"none"}
    assert derived("2024") == []
