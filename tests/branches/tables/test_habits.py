"""Habits of bank reports that could pass for a clean table and give other numbers."""

import pytest

from tests.branches.tables.samples import cells, errors, read, workbook

TABLE = "Відділення;Персонал;Прибуток\nКиїв;10;100\nЛьвів;7;250\nОдеса;9;-30\n"


def warnings(reading):
    return [str(problem.located) for problem in reading.warnings]


@pytest.mark.parametrize(
    ("title", "period", "profit"),
    [
        ("Звіт, т.грн", "", 100_000),
        ("(в копійках)", "", 1),
        ("у гривнях з копійками", "", 100),
        ("Звіт за січень–березень 2025 року", "2025-Q1", 100),
        ("Report, July - December 2025", "2025-H2", 100),
        ("Звіт за 2025 рік (ІІ квартал)", "2025-Q2", 100),
        ("Звіт за I-II квартали 2025 року", "2025-H1", 100),
        ("Таблиця 1 - 2 квартал 2025", "2025-Q2", 100),
        ("станом на «01» квітня 2025 року", "2025-Q1", 100),
        ("Звіт за 2025 рік станом на 01.07.2025", "", 100),
        ("Звіт за 2024 рік станом на 01.01.2025", "2024", 100),
    ],
)
def test_a_title_gives_its_period_and_unit(title, period, profit):
    assert cells(read(f"{title};;\n{TABLE}"), "period", "profit")[0] == [period, profit]


@pytest.mark.parametrize(
    "content",
    [
        "Звіт за 2024 рік;;\nВідділення;Прибуток;\n;I кв.;II кв.\nКиїв;5;6\n",
        "Звіт за 2024 рік;;\nВідділення;Прибуток, 1 квартал;Прибуток, 2 квартал\nКиїв;5;6\n",
        "Звіт за 2024 рік;;\nВідділення;Квартал;Прибуток\nКиїв;1;5\nКиїв;2;6\n",
        "Звіт за 2024 рік;;\nВідділення;Період;Прибуток\nКиїв;І кв.;5\nКиїв;ІІ кв.;6\n",
        workbook({f"{n} кв": [["Звіт за 2024 рік"], ["Відділення", "Прибуток"], ["Київ", 4 + n]] for n in (1, 2)}),
    ],
    ids=["second line", "header", "column of quarters", "column of periods", "sheets"],
)
def test_a_quarter_takes_its_year_from_the_title(content):
    assert cells(read(content), "period", "profit") == [["2024-Q1", 5], ["2024-Q2", 6]]


@pytest.mark.parametrize(
    ("header", "figure", "value"),
    [
        ("Прибуток, т.грн", "profit", 5000),
        ("Прибуток, тис. грн (екв.)", "profit", 5000),
        ("Прибуток, грн. коп.", "profit", 5),
        ("Пpибутoк", "profit", 5),  # with a Latin p and o
        ("Сума з Прибуток", "profit", 5),
        ("К-ть скарг", "complaints", 5),
        ("Кол-во жалоб", "complaints", 5),
    ],
)
def test_headers_as_clerks_type_them(header, figure, value):
    reading = read(f"№з/п;Відділення;{header}\n1;Київ;5\n")
    assert cells(reading, figure) == [[value]]
    assert reading.columns[0].role == "ignore"


@pytest.mark.parametrize("group", ["Приріст за квартал", "Минулий рік", "Березень", "Growth"])
def test_a_line_above_a_figure_can_make_it_another(group):
    reading = read(f"Відділення;Звітний період;;{group};\n;Персонал;Прибуток;Прибуток;Скарги\nКиїв;10;6;40;5\n")
    assert reading.figures == ["staff", "profit"]
    assert cells(reading, "profit") == [[6]]


def test_the_part_in_hryvnias_is_not_the_whole():
    reading = read("Відділення;Персонал;Кошти клієнтів;\n;;у гривні;в іноземній валюті\nКиїв;3;60;40\n")
    assert reading.figures == ["staff"]
    reading = read("Відділення;Персонал;Кошти клієнтів;;\n;;усього;грн;валюта\nКиїв;3;100;60;40\n")
    assert cells(reading, "client_funds") == [[100]]


@pytest.mark.parametrize(
    "label", ["По банку", "Р А З О М", "Bcього", "Мережа в цілому", "Середнє значення", "з них: VIP", "Темп росту, %"]
)
def test_a_summary_row_is_no_branch(label):
    assert cells(read(f"{TABLE}{label};4;77\n"), "code") == [["Київ"], ["Львів"], ["Одеса"]]


REGIONS = """Відділення;Персонал;Прибуток
Київська область;17;350500
Бровари;10;100000
Ірпінь;7;250500
м. Київ;25;901230
Поділ;11;400030
Оболонь;14;501200
Волинська обл.;2;11000
Ковель;2;11000
Разом;44;1262730
"""


def test_subtotals_that_bear_only_the_regions_name_are_skipped():
    reading = read(REGIONS)
    assert [code for [code] in cells(reading, "code")] == ["Бровари", "Ірпінь", "Поділ", "Оболонь", "Ковель"]
    assert [skipped.row for skipped in reading.skipped] == [2, 5, 8, 10]
    assert ["м. Київ"] in cells(read(REGIONS, keep=["м. Київ"]), "code")


def test_branches_named_after_regions_stay_when_one_adds_up_by_chance():
    assert len(cells(read(REGIONS.replace("обл.;2;11000", "обл.;6;73000")), "code")) == 8
    assert len(cells(read("Відділення;Персонал;Скарги\nОбласне управління;9;3\nА;4;1\nБ;5;2\nВ;6;1\n"), "code")) == 4


def test_a_region_written_once_holds_for_its_rows():
    table = "Область;Відділення;Персонал\nКиївська;Бровари;10\n;Ірпінь;7\nЛьвівська;Стрий;9\n;Самбір;4\n"
    assert cells(read(table), "region") == [["Київська"], ["Київська"], ["Львівська"], ["Львівська"]]
    assert warnings(read(table)) == ["column A: Blank cells of this column take the value above them."]
    assert cells(read(table.replace(";Ірпінь", "Київська;Ірпінь")), "region")[3] == [""]


@pytest.mark.parametrize("unit", ["грн", "млн грн"])
def test_a_second_table_in_other_units_is_refused(unit):
    first = f"Звіт за 1 кв. 2025, тис. грн;;\n{TABLE}"
    assert (
        "row 7: The table that starts here has other units"
        in errors(read(f"{first}За 2 кв. 2025, {unit};;\n{TABLE}"))[0]
    )
    assert cells(read(f"{first}За 2 кв. 2025, тис. грн;;\n{TABLE}"), "period", "profit")[3] == ["2025-Q2", 100_000]


def test_a_short_label_and_a_footnote_mark_make_no_new_branch():
    assert cells(read("Отделение;Прибыль\nЮг;\nОдесса¹;5\nХерсон;6\n"), "code") == [["Одесса"], ["Херсон"]]


@pytest.mark.parametrize(
    ("top", "period"),
    [
        ("Рік;2025;\nКвартал;2;", "2025-Q2"),
        ("Рік:;2025;\nПівріччя: І;;", "2025-H1"),
        ("За березень 2025 року;01.04.2025;", "2025-03"),
    ],
)
def test_a_form_names_its_period_in_several_cells(top, period):
    assert cells(read(f"{top}\n{TABLE}"), "period")[0] == [period]


@pytest.mark.parametrize(
    ("title", "figure"),
    [
        ("План продажів на 1 кв. 2025", "pension_cards_plan"),
        ("Sales plan", "pension_cards_plan"),
        ("Звіт про виконання плану", "pension_cards"),
        ("План-факт", "pension_cards"),
        ("Планово-економічне управління", "pension_cards"),
    ],
)
def test_a_plan_does_not_replace_what_was_sold(title, figure):
    rows = [["Відділення", "Пенсійні картки"], ["Київ", 5]]
    assert read(workbook([[title], *rows])).figures == read(workbook({title: rows})).figures == [figure]


def test_tables_side_by_side_must_list_the_same_branches():
    table = "Відділення;Прибуток;;Відділення;Скарги\nКиїв;5;;{};1\nЛьвів;7;;{};2\n"
    assert cells(read(table.format("Київ", "Львів")), "code", "complaints") == [["Київ", 1], ["Львів", 2]]
    assert errors(read(table.format("Львів", "Київ")))[0].startswith("column D: Another table starts")


def test_a_unit_just_under_the_header_counts():
    assert cells(read(TABLE.replace("\n", "\nтис. грн;;\n", 1)), "staff", "profit")[0] == [10, 100_000]


@pytest.mark.parametrize(
    "footer", ["Україна;26;320", "Кількість відділень;3;", "Директор;;Підпис", "Дата складання;15.04.2025;"]
)
def test_what_follows_the_branches_is_no_branch(footer):
    assert len(cells(read(f"{TABLE}{footer}\n"), "code")) == 3
