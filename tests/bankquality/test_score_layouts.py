"""`score` and `rate()` on months, running totals and other layouts."""

import json

import pandas as pd
import pytest

import bankquality
from bankquality.score import main
from tests.cases import case

USUAL, REVERSED = [1, 0.75, 0.5], [0.5, 0.75, 1]
ORDER = {"Північне": "101", "Південне": "102", "Західне": "103", "Łódź": "101", "Kraków": "102", "Gdańsk": "103"}
COSTS_AND_LOANS = ("--inputs", "operating_expenses", "--outputs", "loans_issued")


@pytest.fixture
def score(capsys):
    """The JSON, or the message of a refusal."""

    def scored(method, *arguments):
        status = main([method, *map(str, arguments), "--format", "json"])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return scored


@pytest.fixture
def dea(score):
    def by_period(name, *flags):
        rating = score("dea", case(f"layouts/{name}"), *COSTS_AND_LOANS, *flags)
        if isinstance(rating, str):
            return rating
        found = {}
        for row in sorted(rating["results"], key=lambda row: ORDER.get(row["branch"], row["branch"])):
            found.setdefault(row["period"], []).append(round(row["score"], 6))
        return found

    return by_period


@pytest.mark.parametrize(
    ("names", "flags", "expected"),
    [
        ("monthly-rows-end.csv monthly-rows-name.csv months-across.xlsx", "", {"2025-Q1": USUAL}),
        ("period-start-col.csv quarter-start-dates.xlsx year-qtr-abbrev.csv plan-scenario.csv", "", {"2025-Q1": USUAL}),
        ("long.csv sheet-per-branch.xlsx sheet-per-figure.xlsx powerbi.csv", "", {"2025-Q1": USUAL}),
        ("sheets-12-months.xlsx", "--period 2025-Q1", {"2025-Q1": USUAL}),
        ("transposed.csv zip.zip json.json codes-point-zero.csv unit-format.xlsx", "", {None: USUAL}),
        ("month-march-date.csv month-march-title.csv month-year-month.csv", "", {"2025-03": REVERSED}),
        ("month-april-first.xlsx", "", {"2025-04": [1, 0.5, 0.166667]}),
        ("ytd-title.csv", "", {"2025-Q1": USUAL, "2025-Q2": REVERSED}),
        ("ytd-bare.csv", "--cumulative", {"2025-Q1": USUAL, "2025-Q2": REVERSED}),
        ("ytd-title.csv ytd-bare.csv", "--cumulative --period 2025-H1", {"2025-H1": [1, 1, 1]}),
        ("dbf.dbf", "--inputs staff --outputs profit", {None: USUAL}),
        ("unit-column.csv", "--inputs staff", {None: USUAL}),
    ],
)
def test_shared_layouts(dea, names, flags, expected):
    assert {name: dea(name, *flags.split()) for name in names.split()} == dict.fromkeys(names.split(), expected)


@pytest.mark.parametrize(
    ("name", "flags", "cause"),
    [
        ("month-april-first.xlsx", "--period 2025-Q1", "nothing for 2025-Q1. It has: 2025-04"),
        ("month-march-title.csv", "--period 2025-Q1", "2025-Q1 is incomplete: it lacks 2025-01, 2025-02"),
        ("month-year-month.csv", "--period 2025", "it lacks 2025-01, 2025-02"),
        ("ytd-9m-asof.csv", "", "the half-year 2025-H1"),
        ("plan-scenario.csv", "--period 2025-Q2", "nothing for 2025-Q2"),
        ("codes-shifted.xlsx", "", "the same codes to different branches"),
        ("currency-column.csv", "--inputs staff", "mixes currencies: UAH, USD"),
    ],
)
def test_shared_layouts_that_stop(dea, name, flags, cause):
    assert cause in dea(name, *flags.split())


def test_shared_layouts_with_figures_of_their_own(dea, score, tmp_path):
    assert dea("header-comma.csv", "--inputs", "staff", "--outputs", "Комісійні доходи, тис. грн") == {None: USUAL}
    turkish = score("dea", case("layouts/turkish.csv"), "--inputs", "Personel", "--outputs", "Krediler (bin TL)")
    assert [row["branch"] for row in turkish["results"]] == ["Şişli", "Çankaya", "İzmir"]
    banks = score("stability", case("layouts/title-cites-regulation.xlsx"))["results"]
    assert [(row["period"], row["k1"]) for row in banks] == [("2025-Q1", 0.5), ("2025-Q1", 0.25)]
    (tmp_path / "sales.toml").write_text('[[products]]\nfigure = "deposits_attracted"\ncut_points = [1,2,3,4,5,6,7,8]')
    sales = score("sales", case("layouts/plan-fact-rows.csv"), "--settings", tmp_path / "sales.toml")["results"]
    assert [row["products"][0]["fulfilment"] for row in sales] == [1.2, 1, 0.8]


def test_several_files_are_read_together(score, tmp_path):
    for number, loans in (1, (30, 10)), (2, (20, 10)), (3, (10, 10)), (4, (5, 50)):
        rows = "".join(f"{code},10,{each}\n" for code, each in zip("AB", loans, strict=True))
        (tmp_path / f"2025-0{number}.csv").write_text(f"branch,opex,loans_issued\n{rows}")
    files = sorted(tmp_path.iterdir())
    rating = score("dea", *files, *COSTS_AND_LOANS)
    assert [(row["period"], row["score"]) for row in rating["results"]] == [
        ("2025-Q1", 1),
        ("2025-Q1", pytest.approx(0.5)),
    ]
    assert "2025-Q2 is incomplete: it lacks 2025-05, 2025-06." in rating["notes"]
    april = score("dea", *files, *COSTS_AND_LOANS, "--period", "квітень 2025")["results"]
    assert [(row["branch"], row["score"]) for row in april] == [("B", 1), ("A", pytest.approx(0.1))]


def test_a_branch_that_lacks_a_month_is_left_out_and_named():
    rows = [(code, f"2025-0{number}", 10, 5) for code in "AB" for number in (1, 2, 3)]
    table = pd.DataFrame(rows[:-1], columns=["branch", "month", "opex", "loans_issued"])
    rated = bankquality.rate("dea", table, inputs=["opex"], outputs=["loans_issued"])
    assert rated.results["branch"].tolist() == ["A"]
    assert "2025-Q1 is incomplete: it lacks 2025-03. It concerns: B." in rated.notes


def test_rate_takes_several_tables_of_running_totals():
    tables = [
        pd.DataFrame({"branch": ["A", "B"], "period": period, "staff": 5, "loans_issued": loans})
        for period, loans in (("2025-Q1", [60, 30]), ("2025-Q2", [90, 90]))
    ]
    rated = bankquality.rate("dea", tables, "2025-Q2", cumulative=True, inputs=["staff"], outputs=["loans_issued"])
    assert dict(zip(rated.results["branch"], rated.results["score"], strict=True)) == pytest.approx({"A": 0.5, "B": 1})


def test_a_months_plan_is_a_third_of_the_quarters_norm():
    table = pd.DataFrame({"branch": ["A"], "month": "2025-02", "specialists": 2, "loans_count": 30})
    product = {"figure": "loans_count", "cut_points": list(range(1, 9)), "norm": 30}
    [row] = bankquality.rate("sales", table, products=[product]).results["products"]
    assert row[0]["plan"] == pytest.approx(20)


def test_a_branch_that_lacks_a_month_is_left_out_with_that_reason():
    rows = [(code, f"2025-0{month}", 10, 5) for code in "ABC" for month in (1, 2, 3) if (code, month) != ("B", 2)]
    table = pd.DataFrame(rows, columns=["branch", "period", "operating_expenses", "loans_issued"])
    rated = bankquality.rate("dea", table, inputs=["operating_expenses"], outputs=["loans_issued"])

    assert rated.left_out.to_numpy().tolist() == [["B", "2025-Q1", "2025-Q1 is incomplete: it lacks 2025-02."]]
