"""Months and totals from the start of the year."""

import random

import pandas as pd
import pytest

from branches.catalogue import CATALOGUE
from branches.periods import Period
from branches.tables.gaps import gaps_by_subject
from branches.tables.running import own_figures
from tests.branches.tables.samples import cells, figures, read, workbook

QUARTERS = {("A", "2025-Q1"): [10], ("A", "2025-Q2"): [15], ("A", "2025-Q3"): [5]}


def rows_of(values):
    """From {period: {column: value}}."""
    return pd.DataFrame([{"branch": "A", "period": period, **row} for period, row in values.items()])


def own(values, period, figure="profit"):
    rows = own_figures(rows_of(values), [Period.parse(period)], CATALOGUE, key="branch")
    return next(iter(rows.loc[rows["period"] == period, figure].dropna()), None)


def gap(values, period):
    return gaps_by_subject(rows_of(values), Period.parse(period), CATALOGUE, key="branch").get("A")


def test_a_quarter_sums_its_months_flows_and_takes_the_last_balance():
    months = {f"2025-0{n}": {"profit": n / 10, "staff": 10 + n} for n in (1, 2, 3)}
    assert (own(months, "2025-Q1"), own(months, "2025-Q1", "staff")) == (0.6, 13)
    assert own(months | {"2025-Q1": {"profit": 7}}, "2025-Q1") == 7
    del months["2025-02"]
    assert (own(months, "2025-Q1"), own(months, "2025-Q1", "staff")) == (None, 13)
    assert gap(months, "2025-Q1") == gap(months, "2025") == "2025-Q1 is incomplete: it lacks 2025-02."


def test_a_running_total_needs_what_came_before():
    nine = {"2025-Q3": {"profit:ytd": 30.3}}
    assert own(nine, "2025-Q3") is None
    assert gap(nine, "2025-Q3").endswith("the half-year 2025-H1.")
    for earlier in {"2025-H1": {"profit": 25.1}}, {"2025-Q2": {"profit:ytd": 25.1}}:
        assert (own(nine | earlier, "2025-Q3"), gap(nine | earlier, "2025-Q3")) == (5.2, None)
    assert own(nine | {"2024-H1": {"profit": 25.1}}, "2025-Q3") is None
    assert own({"2025-Q2": {"profit:ytd": 25}}, "2025-H1") == 25


def test_any_mix_of_own_and_running_reports_gives_the_same_months_and_quarters():
    chance = random.Random(1)
    for _ in range(6):
        flows, values = [chance.randint(-500, 9000) for _ in range(12)], {}
        for month in range(1, 13):
            slot = f"2025-Q{month // 3}" if month % 3 == 0 else f"2025-{month:02}"
            if chance.random() < 0.5:
                values[slot] = {"profit:ytd": sum(flows[:month]) / 100}
            else:
                values[f"2025-{month:02}"] = {"profit": flows[month - 1] / 100}
        periods = [each for each in Period(2025).parts if each.months <= 3]
        found = own_figures(rows_of(values), periods, CATALOGUE, key="branch").set_index("period")["profit"]
        assert found.to_dict() == {
            str(each): sum(flows[each.start.month - 1 : each.end.month]) / 100 for each in periods
        }


@pytest.mark.parametrize(
    "content",
    [
        "Cumulative results;;\nbranch;period;profit\nA;Q1 2025;10\nA;Q2 2025;25\nA;Q3 2025;30\n",
        "branch;period;Profit YTD\nA;Q1 2025;10\nA;Q2 2025;25\nA;Q3 2025;30\n",
        "branch;period;Прибуток з початку року, грн\nA;2025-03;10\nA;2025-06;25\nA;2025-09;30\n",
        "branch;period;profit\nA;I квартал 2025;10\nA;I півріччя 2025;25\nA;9 місяців 2025;30\n",
        "branch;period;profit\nA;3M 2025;10\nA;6M 2025;25\nA;9M2025;30\n",
        "branch;period_start;period_end;profit\nA;2025-01-01;2025-03-31;10\nA;2025-01-01;2025-06-30;25\n"
        "A;2025-01-01;2025-09-30;30\n",
        "Звіт за 2025 рік;;;\nbranch;Прибуток;;\n;I кв.;I півріччя;9 місяців\nA;10;25;30\n",
        "Звіт за 2025 рік;;;\nbranch;Прибуток;;\n;січень-березень;січень-червень;січень-вересень\nA;10;25;30\n",
        "branch;period;Тип;profit\nA;Q1 2025;YTD;10\nA;Q2 2025;YTD;25\nA;Q3 2025;YTD;30\n",
        "branch;period;profit;profit YTD\nA;Q1 2025;10;10\nA;Q2 2025;15;25\nA;Q3 2025;5;30\n",
        "Не наростаючим підсумком;;\nbranch;period;profit\nA;Q1 2025;10\nA;Q2 2025;15\nA;Q3 2025;5\n",
        "branch;period;profit\nA;Q1 2025;10\nA;Q2 2025;15\nA;H1 2025;25\nA;Q3 2025;5\nA;9 місяців 2025;30\n",
        "Наростаючим підсумком;;;\nПоказник;Відділення;на 01.04.2025;на 01.07.2025;на 01.10.2025\n"
        "Прибуток;A;10;25;30\n",
        workbook(
            {
                "1": [["Звіт за три місяці 2025 року"], ["branch", "profit"], ["A", 10]],
                "2": [["For the six months ended 30 June 2025"], ["branch", "profit"], ["A", 25]],
                "3": [["Звіт за дев’ять місяців станом на 01.10.2025"], ["branch", "profit"], ["A", 30]],
            }
        ),
    ],
)
def test_running_totals_are_recognised(content):
    assert figures(read(content), "profit") == QUARTERS


@pytest.mark.parametrize(
    ("title", "when", "period", "column"),
    [
        ("Звіт за 9 місяців 2025 року", "01.10.2025", "2025-Q3", "profit:ytd"),
        ("Звіт за 9 місяців 2025 року", "Q3 2025", "2025-Q3", "profit:ytd"),
        ("Звіт за I півріччя 2025 року", "30.06.2025", "2025-H1", "profit"),
        ("Звіт за березень 2025 року", "31.03.2025", "2025-03", "profit"),
        ("Звіт за 9 місяців", "01.10.2025", "2025-Q3", "profit:ytd"),
        ("Щомісячний звіт", "31.03.2025", "2025-03", "profit"),
        ("Звіт за 2025 рік", "30.06.2025", "2025-Q2", "profit"),
    ],
)
def test_a_column_of_dates_does_not_cancel_the_span_in_the_title(title, when, period, column):
    assert cells(read(f"{title};;\nbranch;Дата;profit\nA;{when};5\n"), "period", column) == [[period, 5]]


def test_a_footnote_that_speaks_of_running_totals_is_asked_about():
    content = "branch;period;profit\nA;2025Q2;5\n\n* наростаючим підсумком з початку року;;\n"
    assert [question.topic for question in read(content).questions] == ["cumulative"]
    assert read(content.replace("Q2", "Q1")).ok


def test_a_quarters_last_day_beside_months_is_a_month():
    content = "branch;period;profit\nA;2025-01;1\nA;2025-02;2\nA;31.03.2025;3\n"
    assert figures(read(content), "profit") == {("A", "2025-Q1"): [6]}


def test_balances_beside_running_totals_are_not_subtracted():
    content = "branch;period;profit;staff\nA;Q1 2025;10;5\nA;Q2 2025;25;6\n"
    assert figures(read(content, cumulative=True), "profit", "staff") == {
        ("A", "2025-Q1"): [10, 5],
        ("A", "2025-Q2"): [15, 6],
    }


def test_a_month_beside_the_year_so_far():
    reading = read("Звіт за травень 2025;;\nbranch;Прибуток за місяць;Прибуток з початку року\nA;4;22\n")
    assert cells(reading, "period", "profit", "profit:ytd") == [["2025-05", 4, 22]]


def panel(*flows):
    periods = [Period(2024, "quarter", 1).shifted(step) for step in range(len(flows))]
    rows = (
        f"{code};{period};{flow * size}\n"
        for size, code in enumerate("ABC", 2)
        for period, flow in zip(periods, flows, strict=True)
    )
    return "branch;period;profit\n" + "".join(rows)


def test_flows_that_rise_and_fall_each_january_are_asked_about():
    content = panel(100, 190, 310, 420, 110)
    [question] = read(content).questions
    assert (question.topic, [value for value, _ in question.choices]) == ("cumulative", ["yes", "no"])
    for answer, profit in ("yes", 240), ("no", 620):
        profile = read(content).profile.answered(question, answer)
        assert figures(read(content, **profile.to_dict()), "profit")["A", "2024-Q3"] == [profit]


@pytest.mark.parametrize("flows", [(100, 110, 120, 130, 140), (100, 112, 125, 150, 102), (100, 200, 300, 400, 500)])
def test_growth_and_seasons_are_not_asked_about(flows):
    reading = read(panel(*flows))
    assert (reading.questions, reading.problems) == ([], [])


@pytest.mark.parametrize(
    ("header", "days", "answers"),
    [
        ("Дата", ["01.04.2025", "01.05.2025"], {"month_end": "2025-03", "month_start": "2025-04"}),
        ("Квартал", ["01.04.2025"], {"quarter_end": "2025-Q1", "quarter_start": "2025-Q2"}),
        ("period_start", ["2025-04-01"], {"quarter_start": "2025-Q2", "month_start": "2025-04"}),
    ],
)
def test_first_days_that_may_start_or_close_a_period_are_asked_about(header, days, answers):
    content = f"branch;{header};profit\n" + "".join(f"A;{day};5\n" for day in days)
    [question] = read(content).questions
    assert dict(question.choices) == answers
    for dating, period in answers.items():
        assert cells(read(content, dating=dating), "period")[0] == [period]


@pytest.mark.parametrize(
    ("content", "period"),
    [
        ("Звіт за лютий;\nbranch;profit\nA;5\n", "2025-02"),
        ("Станом на 01.03.2025;\nbranch;profit\nA;5\n", "2025-02"),
        ("branch;date;profit\nA;28.02.2025;5\n", "2025-02"),
        ("branch;Міс.;profit\nA;2;5\n", "2025-02"),
        ("Рік;2025\nМісяць;2\nbranch;profit\nA;5\n", "2025-02"),
        ("branch;Рік звіту;MM;profit\nA;2025;02;5\n", "2025-02"),
        ("branch,profit_2025_02\nA,5\n", "2025-02"),
        ("branch;Коли;profit\nA;лютий;5\n", "2025-02"),
        ("branch;Місяць;profit\nA;01.04.2025;5\n", "2025-04"),
        ("branch;date;staff\nA;28.02.2025;5\n", "2025-Q1"),
    ],
)
def test_a_months_flows_never_stand_for_the_quarter_that_the_analyst_gives(content, period):
    assert cells(read(content, Period.parse("2025-Q1")), "period") == [[period]]
