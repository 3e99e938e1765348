"""Corrections, and the two outside files."""

import csv
from datetime import date

import pytest
from python_calamine import CalamineWorkbook

from branches.tables.profiles import ColumnRule, Profile
from infrastructure.messages import BadInput
from tests.branches.tables.samples import cells, errors, read, workbook
from tests.cases import case

SUM = [{"header": "Retail", "figure": "loans_issued"}, {"header": "Firms", "figure": "loans_issued", "scale": 1000}]


def test_rules_sum_columns_and_a_missing_term_leaves_the_sum_missing():
    reading = read("branch,Retail,Firms\nA,5,2\nB,6,\n", columns=SUM)
    assert cells(reading, "loans_issued") == [[2005], [None]]
    assert [(problem.row, problem.column) for problem in reading.warnings] == [(3, "C")]


def test_a_sum_whose_column_is_absent_from_a_sheet_is_an_error():
    content = workbook(
        {"North": [["branch", "Retail", "Firms"], ["A", 5, 2]], "South": [["branch", "Retail"], ["B", 6]]}
    )
    assert errors(read(content, columns=SUM)) == [
        "sheet “South”: The profile adds a column “Firms” into loans_issued, and there is none."
    ]
    assert cells(read(content, columns=[SUM[0], {**SUM[1], "optional": True}]), "loans_issued") == [[2005], [6]]


def test_a_rule_follows_its_header_when_the_column_moves():
    rules = [{"header": "Heads", "letter": "B", "figure": "staff"}, {"header": "profit", "role": "ignore"}]
    reading = read("branch,profit,Heads\nA,oops,5\n", columns=rules)
    assert (cells(reading, "staff"), reading.figures) == ([[5]], ["staff"])


def test_a_letter_picks_among_equal_headers():
    rules = [{"header": "Sum", "letter": "C", "figure": "profit"}, {"letter": "D", "figure": "staff"}]
    assert cells(read("branch,Sum,Sum,\nA,1,2,4\n", columns=rules), "profit", "staff") == [[2, 4]]


def test_rules_give_columns_their_periods():
    rules = [
        {"header": "was", "figure": "profit", "period": "2024"},
        {"header": "is", "figure": "profit", "period": "2025"},
    ]
    assert cells(read("branch,was,is\nA,5,6\n", columns=rules), "period", "profit") == [["2024", 5], ["2025", 6]]
    assert cells(read("branch,is\nA,6\n", columns=rules), "period", "profit") == [["2025", 6]]


def test_a_correction_replaces_the_earlier_one():
    profile = Profile().corrected(ColumnRule(header="x", figure="staff")).corrected(ColumnRule(header="x", role="name"))
    assert profile.to_dict() == {"columns": [{"header": "x", "role": "name"}]}


def test_a_profile_survives_toml_and_json():
    profile = Profile.shipped("nbu").changed(decimal=",", skip=['"0"\\'], dates={"2020-03-01": "2020-Q1"}, header_row=5)
    assert Profile.from_text(profile.to_toml()) == profile == Profile.from_dict(profile.to_dict())


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("decimal = 5", "decimal"),
        ("colums = []", "colums"),
        ("encoding = 'base64'", "not an encoding"),
        ("[[columns]]\nheader = 'x'", "columns.1: Give the column either a figure"),
        ("[[columns]]\nheader = 'x'\nfigure = 'staff'\nperiod = 'May'", "is not a period"),
        ("= 1", "line 1"),
    ],
)
def test_a_bad_profile_says_why(written, cause):
    with pytest.raises(BadInput, match=cause):
        Profile.from_text(written)


def test_the_deposits_file_with_a_column_per_year():
    path = case("uploads/deposits-5413-branches.csv")
    reading = read(path.read_bytes(), columns=[{"header": "Deposits", "figure": "client_funds"}])
    with path.open(encoding="utf-8") as file:
        expected = {
            (row["Branch Number"], str(year)): float(row[f"{year} Deposits"]) if row[f"{year} Deposits"] else None
            for row in csv.DictReader(file)
            for year in range(2010, 2017)
        }
    assert {(code, year): value for code, year, value in cells(reading, "code", "period", "client_funds")} == expected
    assert len(expected) == 5413 * 7
    assert cells(reading, "opened_on")[:3] == [["1824-01-01"], ["1961-03-20"], ["1963-09-09"]]
    assert [problem.label for problem in reading.problems] == ["0"]


def assert_published_ratios(reading, *, period="2019-Q4", without=()):
    with case("uploads/nbu-2020-01-01.expected.csv").open() as file:
        expected = {row["bank"]: row for row in csv.DictReader(file)}
    assert [row[0] for row in cells(reading, "code")] == list(expected)
    assert set(reading.frame["period"]) == {period}
    for bank in reading.frame[~reading.frame["code"].isin(without)].itertuples():
        ratios = [
            bank.equity / bank.working_assets,
            bank.liquid_assets / bank.demand_liabilities,
            bank.total_liabilities / bank.working_assets,
            (bank.liquid_assets + bank.protected_capital) / bank.total_liabilities,
            bank.protected_capital / bank.equity,
            bank.equity / bank.charter_fund,
        ]
        assert ratios == pytest.approx([float(expected[bank.code][f"k{n}"]) for n in range(1, 7)], abs=1e-6)


@pytest.fixture
def nbu():
    book = CalamineWorkbook.from_path(case("uploads/nbu-2020-01-01.xlsx"))
    return {name: book.get_sheet_by_name(name).to_python() for name in ("Assets", "Liabilities", "Equity")}


@pytest.mark.parametrize("profile", [{}, Profile.shipped("nbu").to_dict()], ids=["recognised", "named"])
def test_the_nbu_workbook_goes_in_untouched(profile):
    reading = read(case("uploads/nbu-2020-01-01.xlsx").read_bytes(), **profile)
    assert_published_ratios(reading)
    assert (reading.subject, reading.problems) == ("bank", [])
    assert reading.frame["equity"][0] == 54_528_931_444.89


def test_the_nbu_workbook_as_it_shifts_from_year_to_year(nbu):
    for shift, rows in enumerate(nbu.values()):
        rows[3][2] = date(2023, 7, 1) if shift else "01.07.2023"
        rows[4] = [f" {header.replace('fi', 'ﬁ').replace(' ', '  ')}**" for header in rows[4]]
        rows[7][1:3] = [46 if shift else "46 *", f"{rows[7][2]} {'*' * shift}"]
        rows[8][3:] = ["…"] * len(rows[8][3:])
        rows[35][2] = "Insolvent banks since 01.01.2021"
        rows += [[], ["", "** Data as of 01.06.2023, UAH thousand"], [1, "The bank did not report"]]
        rows[5:5] = rows[1:1] = [[]] * shift
        rows[0] = [*rows[0], *[None] * 16_000, "."]
    reading = read(workbook(nbu))
    assert_published_ratios(reading, period="2023-Q2", without=["6"])
    assert cells(reading, "name", "equity")[:2] == [
        ["JSC CB 'PRIVATBANK'", 54_528_931_444.89],
        ["JSC 'Oschadbank'", None],
    ]


def test_one_stale_title_does_not_split_the_nbu_workbook(nbu):
    nbu["Equity"][3][2], nbu["Equity"][2][-1] = date(2019, 10, 1), ""
    reading = read(workbook(nbu))
    assert_published_ratios(reading)
    assert [problem.message for problem in reading.warnings] == ["The sheets name different periods: 2019-Q4, 2019-Q3."]


def test_the_nbu_workbook_in_ukrainian(nbu):
    ukrainian = {rule.header: rule.aliases[-1] for rule in Profile.shipped("nbu").columns}
    for rows in nbu.values():
        rows[2][-1] = "тис.грн"
        rows[4] = [ukrainian.get(header.strip().replace("ﬁ", "fi"), "інше").replace("’", "'") for header in rows[4]]
        rows[12][2], rows[87][1] = "Усього по банках з державною часткою", "ВСЬОГО"
    reading = read(workbook(dict(zip(["Активи", "Зобов'язання", "Капітал"], nbu.values(), strict=True))))
    assert_published_ratios(reading)
    assert reading.frame["equity"][0] == 54_528_931_444.89


def test_terms_of_a_sum_may_share_a_header_but_not_a_column(nbu):
    headers = nbu["Liabilities"][4]
    first, second = (at for at, header in enumerate(headers) if "demand deposits" in header)
    headers[first] = headers[second] = "у тому числі кошти на вимогу"
    assert_published_ratios(read(workbook(nbu)))
    headers[second] = "інше"
    assert "demand_liabilities" in errors(read(workbook(nbu)))[0]


def test_a_misprint_in_the_nbu_workbook_is_read_aloud_and_a_lost_column_is_refused(nbu):
    nbu["Assets"][4][23] = "Investments in associates and subsidaries"
    reading = read(workbook(nbu))
    assert_published_ratios(reading)
    assert [problem.column for problem in reading.warnings] == ["X"]
    nbu["Assets"][4][23] = "Something else"
    assert "“Investments in associates and subsidiaries”" in errors(read(workbook(nbu)))[0]
