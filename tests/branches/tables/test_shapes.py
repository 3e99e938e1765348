"""Reading a report in any layout."""

import pytest

from branches.periods import Period
from tests.branches.tables.samples import errors, figures, read, workbook
from tests.branches.tables.shaped_reports import BY_CODE, BY_NAME, CODED, COSTS, LOANS, NAMED, TITLE, card


def usual(content, **profile):
    return figures(read(content, **profile), "operating_expenses", "loans_issued")


@pytest.mark.parametrize("layout", CODED)
def test_branches_by_code(layout):
    assert usual(CODED[layout]) == BY_CODE


@pytest.mark.parametrize("layout", NAMED)
def test_branches_by_name(layout):
    assert usual(NAMED[layout]) == BY_NAME


def test_the_details_above_a_turned_table_are_kept():
    frame = read(CODED["across, turned round in Excel"]).frame
    assert frame[["code", "name", "region"]].to_numpy().tolist() == [
        ["101", "Північне", "Київ"],
        ["102", "Південне", "Львів"],
    ]


def test_plans_in_rows_become_plans():
    reading = read("Код;Тип;Залучені депозити;Персонал\n101;Бюджет;100;5\n101;Факт;120;6\n", Period.parse("2025-Q1"))
    assert figures(reading, "deposits_attracted_plan", "deposits_attracted", "staff") == {
        ("101", "2025-Q1"): [100, 120, 6]
    }
    assert "are plans" in reading.warnings[0].message


@pytest.mark.parametrize(("mark", "cause"), [("Бюджет", "are plans"), ("Прогноз", "are neither actuals nor plans")])
def test_a_table_without_actuals_says_why_nothing_is_read(mark, cause):
    reading = read(f"Код;Сценарій;Персонал\n101;{mark};5\n102;{mark};6\n", Period.parse("2025-Q1"))
    [error] = reading.errors
    assert error.message.startswith(f"No row is left to read. Rows marked “{mark}” {cause}")


@pytest.mark.parametrize(
    ("layout", "figure", "place"),
    [
        ("long, as a pivot table leaves it", "loans_issued", "D8"),
        ("across, codes over names, lines numbered", "loans_issued", "Звіт!E8"),
        ("a sheet per branch, named by its code", "operating_expenses", "102!B2"),
        ("a file per branch", "loans_issued", "branch_102.xlsx: Звіт!B3"),
        ("a sheet per figure, branches across", "loans_issued", f"{LOANS}!C2"),
        ("plans, facts and their difference as rows", "loans_issued", "E6"),
    ],
)
def test_a_moved_value_names_the_cell_that_it_came_from(layout, figure, place):
    reading = read(CODED[layout])
    assert str(reading.places.find(reading.frame["code"].tolist().index("102"), figure)) == place


def test_rows_that_a_profile_adds_up_name_both_cells():
    rules = [{"header": header, "figure": "loans_issued"} for header in ("Іпотека", "Авто")]
    reading = read("Показник;A;B\nІпотека;1;2\nАвто;30;40\n", columns=rules)
    assert reading.frame["loans_issued"].tolist() == [31, 42]
    assert str(reading.places.find(1, "loans_issued")) == "C2+C3"


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"Показник;A;B\n{COSTS};1;2\nПерсонал;3;багато\n{LOANS};5;6\n", "row 3, column C: “багато” is not a number."),
        (f"Код;Сегмент;Показник;Сума\n1;ФО;{LOANS};5\n1;ЮО;{LOANS};6\n", "row 3, column D: “1” has a second value"),
        (f"Показник;Значення\n{COSTS};1\n{LOANS};2\n", "does not say whose figures"),
        (f"Код;Сценарій;{LOANS}\n1;Факт;5\n2;Оптимістичний;6\n", "row 3: “Оптимістичний” does not say whether"),
        (f"Код;Одиниця виміру;{LOANS}\n1;тис. грн;5\n2;мішки;6\n", "row 3, column B: “мішки” is not a unit"),
        (f"Код;Одиниця;{LOANS}, млн грн\n1;тис. грн;5\n", "row 2, column C: The cell’s unit is not that of its header"),
        (f"Код;Вал.;{LOANS}\n1;грн;5\n2;дол. США;6\n", "mixes currencies: UAH, USD"),
        (f"Код;Валюта;{LOANS}\n1;980;5\n2;840;6\n", "mixes currencies: UAH, USD"),
        (f"Код;Валюта;Показник;Сума\n1;UAH;{LOANS};5\n1;PLN;{LOANS};6\n", "mixes currencies: PLN, UAH"),
        (
            workbook({"A": [["тис. грн"], ["Код", LOANS], [1, 5]], "B": [["Код", f"{LOANS}, USD"], [2, 6]]}),
            "is in USD here, but in UAH",
        ),
        (f"Код;period_start;period_end;{LOANS}\n1;2025-01-15;2025-03-31;5\n", "is no month, quarter"),
        (f"Код;Рік;Квартал;Місяць;{LOANS}\n1;2025;1;5;5\n", "columns of periods disagree"),
        (f"Показник;A;B\n{COSTS};близько 3;2\n{LOANS};5;6\n", "row 2, column B: “близько 3” is not a number."),
        (workbook({"A": card("багато", "мало"), "B": card(1, 2)}), "sheet “A”, row 2, column B: “багато” is not"),
        (f"Код;Рік;Тиждень;{LOANS}\n1;2025;2;5\n", "Weeks are not periods"),
        (f"Код;is_plan;{LOANS}\n1;1;5\n2;0;6\n", "does not say whether the row is an actual"),
        (f"Код;ISO;{LOANS}\n1;GBP;5\n2;CHF;6\n", "mixes currencies: CHF, GBP"),
        (f"За 2025 рік;;\nКод;{LOANS};\n;Грудень;Січень\n1;1;2\n", "months across the top have no year"),
        (f"Код;Місяць;{LOANS}\n1;Березень;5\n", "“Березень” has no year"),
        (f"Код;{LOANS};;\n;Січень;Лютий;Березень\n1;1;2;3\n", "months across the top have no year"),
        (workbook({name: [["Код", LOANS], [1, 5]] for name in ("Січень", "Лютий")}), "no year is given"),
        ("Код;1 кв. 2025;2 кв. 2025\n1;5;6\n", "nothing names their figure"),
        ("Код;Показник;Значення\n1;Площа;5\n1;Оренда;6\n", "a row per figure, but none of its figures is known"),
    ],
)
def test_what_is_in_doubt_stops_the_file_and_names_its_true_place(content, said):
    assert any(said in error for error in errors(read(content))), errors(read(content))


def test_a_column_that_the_analyst_ignores_stops_nothing():
    reading = read(f"Код;Валюта;{LOANS}\n1;UAH;5\n2;USD;6\n", columns=[{"header": "Валюта", "role": "ignore"}])
    assert figures(reading, "loans_issued") == {("1", ""): [5], ("2", ""): [6]}


def test_a_sheet_of_forecasts_is_not_read_as_actuals():
    reading = read(workbook({"Q1 2025": [["Код", LOANS], [1, 5]], "Прогноз Q2 2025": [["Код", LOANS], [1, 6]]}))
    assert figures(reading, "loans_issued") == {("1", "2025-Q1"): [5]}
    assert "is a forecast" in reading.warnings[0].message


def test_the_analyst_can_say_how_a_table_is_laid_out():
    content = workbook({"Витрати": [["Код", "1 кв. 2025"], [101, 300]]})
    rules = [{"header": "Витрати", "figure": "operating_expenses"}]
    assert [column.header for column in read(content, layout="sheet_per_figure").columns] == [
        "Код",
        "Витрати / 1 кв. 2025",
    ]
    assert figures(read(content, columns=rules), "operating_expenses") == {("101", "2025-Q1"): [300]}
    assert not read(CODED["across, codes alone"], layout="wide").ok


@pytest.mark.parametrize(
    "extra",
    [
        ("Тип", "ТВБВ", "філія"),
        ("Статус", "Planned", "Open"),
        ("Unit", "Retail", "Corporate"),
        ("Start date", "01.03.2019", "01.06.2020"),
        ("Квартал відкриття", "Q1 2019", "Q3 2020"),
        ("Дата", "03.04.2025", "05/04/2025"),
        ("Керівник", "May", "Шевченко"),
        ("Місяців роботи", "3", "12"),
        ("Показник якості", "добре", "погано"),
    ],
)
def test_a_column_that_changes_nothing_raises_nothing(extra):
    header, first, second = extra
    reading = read(f"Код;Період;{header};{COSTS};{LOANS}\n101;2025Q1;{first};300;600\n102;2025Q1;{second};310;450\n")
    assert figures(reading, "operating_expenses", "loans_issued") == BY_CODE
    assert reading.problems == []


def test_a_summary_beside_the_main_sheet_is_no_branch():
    main = [[TITLE], ["Код", COSTS, LOANS], [101, 300, 600], [102, 310, 450]]
    by_region = [["Показник", "Захід", "Схід"], [COSTS, 300, 310]]
    assert usual(workbook({"Дані": main, "Підсумки": card(610, 1050), "Регіони": by_region})) == BY_CODE


@pytest.mark.parametrize(("corner", "count"), [("branch", 3), ("Код", 9)])
def test_branches_coded_like_a_banks_ratios_are_not_turned(corner, count):
    rows = "".join(f"K{number},{number},5\n" for number in range(1, count + 1))
    reading = read(f"{corner},seats,visits\n{rows}".encode())

    assert {"seats", "visits"} <= {column.header for column in reading.columns}
