"""Titles, headers, totals, notes and sheets."""

import pytest

from branches.catalogue import CATALOGUE, FigureSpec
from tests.branches.tables.samples import HEADER, ROWS, cells, errors, read, text, workbook

DRESSED = [
    ["Звіт про роботу відділень"],
    [],
    ["№ з/п", "Код", "Відділення", "Персонал, осіб", "Операційні витрати, грн", "ПРИБУТОК"],
    [1, 2, 3, 4, 5, 6],
    [None, None, "Північ"],
    [1, *ROWS[0]],
    [2, *ROWS[1]],
    [None, None, "Усього по групі", 19, 251235.06, 1300],
    [],
    ["Південь і захід"],
    [3, *ROWS[2]],
    ["№ з/п", "Код", "Відділення", "Персонал, осіб", "Операційні витрати, грн", "ПРИБУТОК"],
    [4, *ROWS[3]],
    ["Итого:", None, None, 49, 1849235.06, 5600.25],
    ["* без урахування закритих відділень"],
    [None, "Керівник", None, "________", "Підпис"],
]


@pytest.mark.parametrize("save", [workbook, lambda rows: text(rows, ";")])
def test_a_dressed_report_reads_as_a_clean_one_and_lists_every_skipped_row(save):
    reading = read(save(DRESSED))
    assert cells(reading) == ROWS
    assert not reading.problems
    assert {row.row: row.kind for row in reading.skipped} == {
        **{1: "title", 4: "header", 5: "label", 8: "total", 9: "blank", 10: "label", 12: "header"},
        **{14: "total", 15: "note", 16: "label"},
    }


@pytest.mark.parametrize(
    "label", ["Total", "TOTAL:", "Разом", "Усього", "Всього по банку", "Итого", "Subtotal", "Grand total", "Середнє"]
)
def test_totals_are_skipped_whatever_their_figures(label):
    assert cells(read(f"branch,staff\nA,5\nB,6\n{label},99\n"), "code") == [["A"], ["B"]]


def test_subtotals_that_carry_a_name_are_told_by_their_figures():
    content = "branch,staff,profit\nA,5,100\nB,6,250\nKyiv Total,11,350\nC,4,70\nРазом Львів,4,70\nTotal Plaza,3,20\n"
    reading = read(content)
    assert cells(reading, "code") == [["A"], ["B"], ["C"], ["Total Plaza"]]
    assert [problem.label for problem in reading.warnings] == ["Total Plaza"]


def test_rows_without_a_code_that_add_up_are_totals():
    rows = [["code", "name", "staff"], ["", "North", 11], [1, "A", 5], [2, "B", 6], ["", "South", 7], [3, "C", 3]]
    reading = read(text([*rows, [4, "D", 4], ["", "", 18]]))
    assert cells(reading, "code") == [["1"], ["2"], ["3"], ["4"]]
    assert [row.row for row in reading.skipped] == [2, 5, 8]


def test_figures_of_nobody_are_an_error():
    assert errors(read("branch,staff\nA,5\n,7\nB,6\n")) == ["row 3: The row has figures, but no code or name."]


def test_a_row_that_equals_the_sum_of_the_others_is_read_with_a_warning():
    content = "branch,staff,profit\n0,18,600\nA,5,100\nB,6,200\nC,7,300\n"
    reading = read(content)
    assert len(cells(reading, "code")) == 4
    assert [(problem.row, problem.label) for problem in reading.warnings] == [(2, "0")]
    assert cells(read(content, skip=["0"]), "code") == [["A"], ["B"], ["C"]]
    assert not read(content, keep=["0"]).warnings


def test_an_unmarked_subtotal_gets_a_warning():
    content = "branch,staff,profit\nA,51,100321\nB,62,200777\nNorth,113,301098\nC,7,300\nD,8,5000\n"
    assert [problem.label for problem in read(content).warnings] == ["North"]


def test_a_branch_with_the_name_of_a_total_can_be_kept():
    content = "branch,staff\nСереднє,5\nСуми,6\n"
    assert cells(read(content), "code") == [["Суми"]]
    assert cells(read(content, keep=["середнє"]), "code") == [["Середнє"], ["Суми"]]


def test_a_branch_that_reported_nothing_is_still_a_row():
    content = "branch,staff,profit\n1,5,1\n2015,,\nLviv Old Town,…,…\n3,6,2\n"
    assert cells(read(content), "code", "period") == [["1", ""], ["2015", ""], ["Lviv Old Town", ""], ["3", ""]]


@pytest.mark.parametrize(
    ("first", "rest", "kept"),
    [("1,2,3", "2,5,9", True), ("A,1,2", "B,5,9", True), ("1,2,3", "Kyiv,5,9", False), ("А,1,2", "Київ,5,9", False)],
)
def test_a_row_of_column_numbers_is_told_from_a_branch(first, rest, kept):
    assert len(cells(read(f"branch,staff,profit\n{first}\n{rest}\n"), "code")) == 1 + kept


TWO_ROWS = [
    ["Відділення", "Залучені депозити, тис. грн", None, "Пенсійні картки", None, "Фахівці"],
    [None, "план", "факт", "план", "факт", None],
    ["A", 10, 12, 30, 40, 2],
]
GROUPED = [
    [None, "План", None, "Факт", None, None],
    ["Відділення", *["Залучені депозити, тис. грн", "Пенсійні картки"] * 2, "Фахівці"],
    ["A", 10, 30, 12, 40, 2],
]
UNITS_BELOW = [
    ["branch", "deposits attracted plan", "Deposits attracted", "pension_cards_plan", "Pension cards", "Specialists"],
    [None, "UAH, thousand", "тис. грн", "шт.", "-", "осіб"],
    ["A", 10, 12, 30, 40, 2],
]


@pytest.mark.parametrize(
    "content",
    [
        workbook(TWO_ROWS, merges=[(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4), (0, 5, 1, 5)]),
        text(TWO_ROWS, ";"),
        workbook(GROUPED, merges=[(0, 1, 0, 2), (0, 3, 0, 4)]),
        text(GROUPED, ";"),
        text(UNITS_BELOW, ";"),
    ],
    ids=["merged", "merges lost", "groups merged", "groups", "units"],
)
def test_headers_of_two_rows(content):
    figures = ["deposits_attracted_plan", "deposits_attracted", "pension_cards_plan", "pension_cards", "specialists"]
    assert cells(read(content), *figures) == [[10_000, 12_000, 30, 40, 2]]


def test_plan_and_actual_on_sheets_of_their_own():
    sheets = {"План": [["branch", "Пенсійні картки"], ["A", 30]], "Факт": [["branch", "Пенсійні картки"], ["A", 40]]}
    assert cells(read(workbook(sheets)), "pension_cards_plan", "pension_cards") == [[30, 40]]


@pytest.mark.parametrize(
    ("header", "figure", "value"),
    [
        ("Операційні витрати, тис. грн", "operating_expenses", 1005),
        ("операційні\nвитрати (тис.грн.)", "operating_expenses", 1005),
        ("Операційні витрати, млн грн", "operating_expenses", 1_005_000),
        ("Операцiйнi витрати за квартал, грн", "operating_expenses", 1.005),
        ("Операционные расходы, тыс. руб.", "operating_expenses", 1005),
        ("OPERATING  EXPENSES, UAH, thousand", "operating_expenses", 1005),
        ("Operating expenses (UAH '000)", "operating_expenses", 1005),
        ("Operating expenses, UAH m", "operating_expenses", 1_005_000),
        ("operating_expenses_kUAH", "operating_expenses", 1005),
        ("Operating expenses in billions of hryvnias*", "operating_expenses", 1_005_000_000),
        ("Proﬁt¹", "profit", 1.005),
        ("Кредитний портфель, усього, тис. грн", "loan_portfolio", 1005),
        ("Сума виданих кредитів, тис. грн", "loans_issued", 1005),
        ("Total liabilities, UAH thousand", "total_liabilities", 1005),
        ("Зобов'язання до запитання", "demand_liabilities", 1.005),
        ("План: пенсійні картки, шт.", "pension_cards_plan", 1.005),
    ],
)
def test_a_header_gives_the_figure_and_its_scale(header, figure, value):
    assert cells(read(f'code,"{header}"\nA,1.005\n'), figure) == [[value]]


@pytest.mark.parametrize(
    "header",
    ["Проблемні кредити, %", "Видані кредити, шт", "Персонал з початку року", "Profit growth", "Staff, UAH"],
)
def test_a_header_that_only_resembles_a_figure_is_not_read(header):
    reading = read(f'branch,complaints,"{header}"\nA,1,2\n')
    assert reading.figures == ["complaints"]
    assert (reading.columns[2].role, reading.columns[2].numeric) == ("unknown", True)


def test_every_name_in_the_catalogue_means_its_own_figure():
    for spec in CATALOGUE:
        names = [spec.code, spec.name, spec.name_uk, *spec.aliases]
        reading = read(text([["code", *names], ["A", *range(11, 11 + 3 * len(names), 3)]], "\t"))
        assert [(column.figure, column.scale) for column in reading.columns[1:]] == [(spec.code, 1)] * len(names)
        assert reading.subject == spec.subject


@pytest.mark.parametrize(
    ("title", "profit"),
    [
        (["Звіт, тис. грн"], 2000),
        ([None, None, "(тис. грн)"], 2000),
        (["Звіт", None, "UAH, thousand"], 2000),
        ([None, "All amounts in millions"], 2_000_000),
        (["Report (thousands)"], 2000),
        (["Відділення з портфелем понад 5 млн грн"], 2),
    ],
)
def test_the_unit_in_a_title_scales_money_only(title, profit):
    assert cells(read(text([title, ["branch", "profit", "staff"], ["A", 2, 3]], ";")), "profit", "staff") == [
        [profit, 3]
    ]


def test_a_header_unit_wins_over_the_title():
    assert cells(read("тис. грн\nbranch;Прибуток, грн\nA;2\n"), "profit") == [[2]]


def test_a_unit_merged_under_several_headers_scales_them_all():
    rows = [["branch", "profit", "operating_income"], [None, "тис. грн"], ["A", 1, 2]]
    assert cells(read(workbook(rows, merges=[(1, 1, 1, 2)])), "profit", "operating_income") == [[1000, 2000]]
    assert [problem.column for problem in read(text([*rows[:1], [*rows[1], None], rows[2]])).warnings] == ["C"]


def test_a_sheet_without_the_unit_of_the_others_gets_a_warning():
    sheets = {"A": [["тис. грн"], ["branch", "profit"], ["X1", 5]], "B": [["branch", "profit"], ["X2", 6]]}
    assert [(problem.sheet, problem.column) for problem in read(workbook(sheets)).warnings] == [("B", "B")]


def test_a_remark_that_mentions_a_unit_gets_a_warning():
    assert "read in whole units" in read("branch;profit;note\nA;1;дані в тис. грн\n").warnings[0].message


@pytest.mark.parametrize("first", ["Bank,-,-", "Office,2000,2010", "#2,3,4", "Source,3,4", "NA,1,1", "X,1,1"])
def test_a_branch_is_not_taken_for_a_header_or_a_note(first):
    assert len(cells(read(f"branch,staff,profit\n{first}\nB,3,4\n"), "code")) == 2


def test_a_footnote_with_commas_and_a_year():
    assert cells(read("branch,staff,profit\nA,5,2\n* Source: NBU, 2024, page 5\n"), "code") == [["A"]]


def test_a_unit_in_a_footnote_gets_a_warning():
    assert "names a unit" in read("branch;profit\nA;2\n* суми в тис. грн\n").warnings[0].message


def test_two_columns_of_one_figure_are_not_guessed_between():
    assert "Columns B, C all hold staff" in errors(read("branch,staff,Employees\nA,5,6\n"))[0]


def test_an_analysts_own_figure_keeps_the_case_of_its_code():
    catalogue = [FigureSpec("in_PH", "Hours", "Кошти фізичних осіб")]
    for header in "IN PH", "Кошти фізичних осіб (грн)":
        assert cells(read(f"branch,{header}\nA,5\n", catalogue=catalogue), "in_PH") == [[5]]


def test_unknown_columns_are_described_although_nothing_can_be_read():
    reading = read("DMU,in_x,city\nA,5,Kyiv\nB,6.5,Lviv\n")
    assert not reading.ok
    assert [(column.role, column.numeric, column.samples) for column in reading.columns] == [
        ("code", False, ("A", "B")),
        ("unknown", True, ("5", "6.5")),
        ("unknown", False, ("Kyiv", "Lviv")),
    ]


def test_an_unknown_header_over_the_names_is_guessed_aloud():
    reading = read(",staff\nKyiv,5\nLviv,6\n")
    assert cells(reading, "code") == [["Kyiv"], ["Lviv"]]
    assert reading.warnings[0].column == "A"


def test_the_column_of_codes_can_be_named():
    content = "branch,Точка,staff\nKyiv,1,5\nKyiv,2,6\n"
    assert cells(read(content, id_column="точка"), "code", "name") == [["1", "Kyiv"], ["2", "Kyiv"]]
    assert errors(read(content, id_column="Nope"))[0].startswith("There is no column “Nope”")


def test_duplicates_name_both_rows():
    content = "name,staff\nКам'янець,5\nЛьвів,6\n КАМ’ЯНЕЦЬ ,7\n"
    assert errors(read(content)) == ["row 4: “КАМ’ЯНЕЦЬ” appears twice for one period, in rows 2 and 4."]


def test_sheets_are_joined_and_the_others_listed():
    sheets = {
        "Про звіт": [["Підготував відділ планування"]],
        "Штат": [HEADER[:3], *(row[:3] for row in ROWS)],
        "Фінанси": [["name", *HEADER[3:]], *([row[1].upper(), *row[3:]] for row in reversed(ROWS))],
        "Чернетка": [HEADER, ["007", "x", 1, 1, 1]],
    }
    reading = read(workbook(sheets, hidden=["Чернетка"]))
    assert cells(reading) == ROWS
    assert [row.sheet for row in reading.skipped] == ["Про звіт", "Чернетка"]


def test_sheets_that_disagree_are_an_error_until_one_is_chosen():
    content = workbook({"Old": [["branch", "staff"], ["A", 5]], "New": [["branch", "staff"], ["A", 6]]})
    assert errors(read(content))[0].startswith(
        "sheet “New”, row 2: “A” has another value of staff for the same period in sheet “Old”, row 2."
    )
    assert cells(read(content, sheets=["new"]), "staff") == [[6]]
