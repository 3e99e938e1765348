import random
from datetime import date

import pytest

from branches.periods import Period
from branches.tables.dates import parse_period
from branches.tables.headers import parse_header
from branches.tables.titles import period_of_titles
from infrastructure.messages import BadInput
from tests.branches.tables.samples import cells, errors, read, workbook

FORMS = {
    "2025-Q1": "2025Q1|2025-q1|Q1 2025|Q1/2025|1Q2025|1 кв. 2025|1кв2025|I квартал 2025 р.|І квартал 2025 року|"
    "1-й квартал 2025 г.|перший квартал 2025|1st quarter of 2025|2025 1 кв.|31.03.2025|01.04.2025|2025-03-31|1.4.25|"
    "2025-03-31T00:00:00Z|3/31/2025|01/04/2025|31 березня 2025 р.|March 31, 2025|20250331|45747|"
    "01.01.2025 - 31.03.2025",
    "2025-03": "2025-03|березень 2025|Березень 2025 р.|03.2025|3/2025|Mar-25|бер.25|"
    "March 2025|2025M03|2025 March|март 2025",
    "2025-02": "28.02.2025|за лютий 2025 року|01.02.2025 - 28.02.2025",
    "2025-Q3": "ІІІ кв. 2025|III квартал 2025|30.09.2025",
    "2025-Q4": "ІV квартал 2025|IV кв 2025|31.12.2025|01.01.2026",
    "2018-H2": "II півріччя 2018 року|ІІ півріччя 2018|2018H2|H2 2018|2-е полугодие 2018 года|second half of 2018",
    "2025-H1": "за 6 місяців 2025 року",
    "2025": "2025|2025 рік|2025 г.|FY2025|за 2025 р.",
}


@pytest.mark.parametrize(("code", "written"), [(code, form) for code in FORMS for form in FORMS[code].split("|")])
def test_periods(code, written):
    assert str(parse_period(written)) == code
    assert cells(read(f"branch;period;staff\nA;{written};5\n"), "period") == [[code]]


@pytest.mark.parametrize(
    "written",
    ["Q5 2025", "H3 2025", "2025-13", "лютий-травень 2025", "31.02.2025", "2024-2025", "12025Q1"],
)
def test_what_is_no_period_is_named_with_its_place(written):
    [error] = errors(read(f"branch;period;staff\nA;2025Q1;5\nB;{written};5\n"))
    assert error.startswith(f"row 3, column B: “{written}” is not a period.")


def test_a_row_without_a_period_among_rows_with_one_is_an_error():
    assert errors(read("branch,period,staff\nA,2025Q1,5\nB,,5\n")) == ["row 3, column B: The row has no period."]


def test_a_date_that_closes_no_quarter_is_asked_about():
    content = workbook([["branch", "Дата", "staff"], ["A", date(2025, 3, 1), 5]])
    reading = read(content)
    [question] = reading.questions
    assert [value for value, _ in question.choices] == ["2024-Q4", "2025-Q1"]
    assert (reading.frame["period"].tolist(), reading.errors) == ([""], [])
    assert cells(read(content, **reading.profile.answered(question, "2024-Q4").to_dict()), "period") == [["2024-Q4"]]
    assert cells(read(content, Period.parse("2025-Q1")), "period") == [["2025-Q1"]]


def test_year_and_quarter_in_two_columns():
    content = "branch;Рік;Квартал;staff\nA;2024;IV;5\nA;2025;1;6\nA;2025;2 кв.;7\n"
    assert cells(read(content), "period") == [["2024-Q4"], ["2025-Q1"], ["2025-Q2"]]


@pytest.mark.parametrize(
    ("title", "code"),
    [
        ("Звіт за II півріччя 2018 року", "2018-H2"),
        ("Баланс станом на 01.04.2025", "2025-Q1"),
        ("Звіт за I півріччя 2025 р. станом на 01.07.2025", "2025-H1"),
        ("Звіт за 2024 рік", "2024"),
        ("За період з 01.01.2025 по 30.06.2025", "2025-H1"),
        ("Звіт за 9 місяців 2025 року на 01.10.2025", "2025-Q3"),
        ("Звіт за січень 2025 року", "2025-01"),
        ("Exported: 2025-04-01", ""),
        ("Дата формування:;01.04.2025", ""),
        ("Додаток до наказу від 01.04.2019", ""),
        ("Branch 2015", ""),
        ("Баланс на 01.04.2025 (згідно з постановою № 12 від 5 березня 2011 року)", "2025-Q1"),
        ("Balance as of 1 April 2025\nUnder Regulation No. 5 of 1 July 2011", "2025-Q1"),
        ("Форма, затверджена 01.07.2011\nстаном на 01.04.2025", "2025-Q1"),
        ("Звіт за 1 кв. 2025\nВідділення на вул. 8 Березня, 12", "2025-Q1"),
        ("Звіт за 1 кв. 2025\nСформовано: квітень 2025", "2025-Q1"),
        ("Звіт за місяць станом на 01.04.2025", "2025-03"),
        ("Звіт за березень станом на 01.04.2025", "2025-03"),
        ("Three months ended 30 June 2025", "2025-Q2"),
    ],
)
def test_the_period_in_a_title(title, code):
    assert cells(read(f"{title}\nbranch;staff;profit\nA;5;1\n"), "period") == [[code]]


def test_the_analysts_period_overrides_a_title_aloud_but_not_a_column():
    given = Period.parse("2025-Q2")
    reading = read("Звіт за 1 кв. 2025\nbranch;staff\nA;5\n", given)
    assert cells(reading, "period") == [["2025-Q2"]]
    assert "it is for 2025-Q1" in reading.warnings[0].message
    assert cells(read("branch,period,staff\nA,2025Q1,5\n", given), "period") == [["2025-Q1"]]


@pytest.mark.parametrize(
    "content",
    [
        "branch;Прибуток, 1 кв. 2025;Прибуток, 2 кв. 2025\nA;5;6\n",
        "branch;Прибуток на 01.04.2025;Прибуток на 01.07.2025\nA;5;6\n",
        "branch;Прибуток;\n;Q1 2025;Q2 2025\nA;5;6\n",
        ";Q1 2025;Q2 2025\nbranch;profit;profit\nA;5;6\n",
        "branch;profit\nI квартал 2025\nA;5\nII квартал 2025\nA;6\n",
        "Звіт за 1 кв. 2025\nbranch;profit\nA;5\n\nЗвіт за 2 кв. 2025\nbranch;profit\nA;6\n",
        workbook({"1 кв 2025": [["branch", "profit"], ["A", 5]], "2025-Q2": [["branch", "profit"], ["a", 6]]}),
    ],
    ids=["in headers", "dates", "below", "above", "sections", "stacked reports", "sheets"],
)
def test_several_periods_without_a_column_of_them(content):
    assert cells(read(content), "code", "period", "profit") == [["A", "2025-Q1", 5], ["A", "2025-Q2", 6]]


def test_a_date_within_a_group_label_changes_no_period():
    content = "Звіт за 1 кв. 2025\nbranch;staff\nA;5\nВідділення, відкриті після 01.01.2024\nB;6\n"
    assert cells(read(content), "period") == [["2025-Q1"], ["2025-Q1"]]


def test_opening_dates():
    def opened(*days, **profile):
        return read(
            "branch;Дата відкриття;staff\n" + "".join(f"{at};{day};5\n" for at, day in enumerate(days)), **profile
        )

    assert cells(opened("01.02.2020", "", "5 Mar 1999"), "opened_on") == [["2020-02-01"], [""], ["1999-03-05"]]
    assert cells(opened("1/2/2020", "3/20/1961"), "opened_on") == [["2020-01-02"], ["1961-03-20"]]
    assert cells(opened("1/2/2020", "20/3/1961"), "opened_on") == [["2020-02-01"], ["1961-03-20"]]
    assert [question.topic for question in opened("1/2/2020").questions] == ["date_order"]
    assert cells(opened("1/2/2020", date_order="mdy"), "opened_on") == [["2020-01-02"]]
    assert errors(opened("soon"))[0].startswith("row 2, column B: “soon” is not a date.")


def test_noise_gives_a_period_or_a_clear_error():
    chance = random.Random(3)
    pieces = [
        "2025",
        "1900",
        "2199",
        "0000",
        "01",
        "31",
        "12",
        "1",
        "4",
        "٣",
        "І",
        "IV",
        "Q",
        "H",
        "кв",
        "півріччя",
        "р.",
    ]
    pieces += [*" .-/ ", "березня", "місяців", "за ", "T00:00", "99999"]
    read_well = 0
    for _ in range(8000):
        written = "".join(chance.choices(pieces, k=chance.randint(1, 6)))
        parse_header(written)
        period_of_titles([written])
        try:
            period, refusal = parse_period(written), ""
        except BadInput as error:
            period, refusal = None, error.message
        assert Period.parse(str(period)) == period if period else "is not a period" in refusal
        read_well += bool(period)
    assert read_well > 100
