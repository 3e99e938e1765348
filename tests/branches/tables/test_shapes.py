"""One small report in the layouts that analysts and warehouses give it."""

import json
from datetime import date

import pytest

from branches.periods import Period
from branches.tables.archives import together
from tests.branches.tables.samples import errors, figures, read, workbook

COSTS, LOANS = "Операційні витрати", "Видані кредити"
BY_CODE = {("101", "2025-Q1"): [300, 600], ("102", "2025-Q1"): [310, 450]}
BY_NAME = {("Північне", "2025-Q1"): [300, 600], ("Південне", "2025-Q1"): [310, 450]}
TITLE = "Звіт за I квартал 2025 року"


def usual(content, **profile):
    return figures(read(content, **profile), "operating_expenses", "loans_issued")


def files(**contents):
    return together((name, each.encode() if isinstance(each, str) else each) for name, each in contents.items())


def card(costs, loans, *top):
    return [*top, ["Показник", "1 кв. 2025"], [COSTS, costs], [LOANS, loans]]


CODED = {
    "long, as a pivot table leaves it": f"""{TITLE}, тис. грн;;;
Код;Відділення;Стаття;Сума
101;Північне;1. {COSTS};0,3
;;2. {LOANS};0,6
;;у тому числі;0,1
;;у тому числі;0,2
102;Південне;1. {COSTS};0,31
;;2. {LOANS};0,45
Разом;;1. {COSTS};0,61
;;2. {LOANS};1,05
""",
    "long, by figure, with its codes": """report_date,metric_id,metric_name,branch_id,value,load_ts
2025-03-31,7,operating_expenses,101,300,2025-04-03 10:00
2025-03-31,7,operating_expenses,102,310,2025-04-03 10:00
2025-03-31,9,loans_issued,101,600,2025-04-03 10:00
2025-03-31,9,loans_issued,102,450,2025-04-03 10:00
""",
    "long, the value first": f"Amount,Attribute,Branch,Period\n300,Opex,101,Q1 2025\n310,Opex,102,Q1 2025\n"
    f"600,{LOANS},101,Q1 2025\n450,{LOANS},102,Q1 2025\n",
    "long, with a unit for each row": f"""Код;Період;Показник;Од. виміру;Значення
101;2025Q1;{COSTS};грн;300
101;2025Q1;{LOANS};тис. грн;0,6
101;2025Q1;{LOANS};шт;4
101;2025Q1;Персонал;осіб;9
102;2025Q1;{COSTS};тис. грн;0,31
102;2025Q1;{LOANS};тис. грн;0,45
""",
    "long, months across": f"""Показники мережі, 2025;;;;;
Код;Показник;Січень;Лютий;Березень;Разом
101;{COSTS};100;100;100;300
101;{LOANS};300;200;100;600
102;{COSTS};100;100;110;310
102;{LOANS};150;150;150;450
""",
    "long, plan and fact across": f"""{TITLE};;;;
Код;Показник;План;Факт;% виконання
101;{COSTS};1;300;5
101;{LOANS};1;600;5
102;{COSTS};1;310;5
102;{LOANS};1;450;5
""",
    "long, under an unknown header": f"Точка;Період;Що;Скільки\n101;2025Q1;{COSTS};300\n101;2025Q1;{LOANS};600\n"
    f"102;2025Q1;{COSTS};310\n102;2025Q1;{LOANS};450\n".replace("Скільки", "Значення"),
    "across, codes alone": f"{TITLE};;;\nПоказник;101;102;Усього\n{COSTS};300;310;610\n{LOANS};600;450;1050\n",
    "across, a blank corner": f"{TITLE};;\n;101;102\n{COSTS};300;310\n{LOANS};600;450\n",
    "across, turned round in Excel": f"Код;101;102\nВідділення;Північне;Південне\nРегіон;Київ;Львів\n"
    f"Період;2025Q1;2025Q1\n{COSTS};300;310\n{LOANS};600;450\n",
    "across, codes over names, lines numbered": workbook(
        [
            [TITLE],
            [None, None, None, None, "тис. грн"],
            ["№ з/п", "Найменування показника", "Код рядка", 101, 102],
            [None, None, None, "Північне", "Південне"],
            [1, 2, 3, 4, 5],
            ["Витрати"],
            [1, COSTS, "010", 0.3, 0.31],
            [2, LOANS, "020", 0.6, 0.45],
            [],
            ["Головний бухгалтер"],
        ]
    ),
    "across, each over its months": workbook(
        [
            ["Показник", 101, None, None, 102],
            [None, *[date(2025, month, day) for month, day in ((1, 31), (2, 28), (3, 31))] * 2],
            [COSTS, 100, 100, 100, 100, 100, 110],
            [LOANS, 300, 200, 100, 150, 150, 150],
        ]
    ),
    "across, under each month": f"""Звіт за 2025 рік;;;;;;
;Січень;;Лютий;;Березень;
Показник;101;102;101;102;101;102
{COSTS};100;100;100;100;100;110
{LOANS};300;150;200;150;100;150
""",
    "across, a column of periods": f"Період;Показник;101;102\n2025Q1;{COSTS};300;310\n2025Q1;{LOANS};600;450\n",
    "a sheet per branch, named by its code": workbook(
        {"101": card(300, 600), "102": card(310, 450), "Зведена": card(610, 1050)}
    ),
    "a sheet per branch, named in its title": workbook(
        {
            "Аркуш1": card(300, 600, ["Відділення:", "101 Північне"], []),
            "Аркуш2": card(310, 450, ["Код відділення: 102"], ["Відділення: Південне"]),
        }
    ),
    "a sheet per branch, a row per month": workbook(
        {
            name: [
                ["Місяць", COSTS, LOANS],
                ["січень 2025", 100, 100],
                ["лютий 2025", 100, 100],
                ["березень 2025", *last],
                ["Разом", 1, 1],
            ]
            for name, last in (("101 Північне", (100, 400)), ("102 Південне", (110, 250)))
        }
    ),
    "a file per branch": files(
        **{
            "звіти/101_2025-Q1.csv": f"Показник;Значення\n{COSTS};300\n{LOANS};600\n",
            "branch_102.xlsx": workbook(card(310, 450)),
        }
    ),
    "a file per branch, without a header": files(
        **{"101.csv": f"{TITLE};\n{COSTS};300\n{LOANS};600\n", "102.csv": f"{TITLE};\n{COSTS};310\n{LOANS};450\n"}
    ),
    "a file per figure": files(
        **{"opex.csv": "branch,2025Q1\n101,300\n102,310\n", "loans_issued.csv": "branch,2025Q1\n101,600\n102,450\n"}
    ),
    "a file per month": files(
        **{
            f"{name}.csv": f"Код;{COSTS};{LOANS}\n101;100;200\n102;{costs};150\n"
            for name, costs in (("2025-01", 100), ("звіт_лютий_2025", 100), ("report 03.2025", 110))
        }
    ),
    "a sheet per figure, named in its title": workbook(
        {
            "Табл 1": [[f"{COSTS} по відділеннях за 2025 рік, тис. грн"], ["Код", "I кв."], [101, 0.3], [102, 0.31]],
            "Табл 2": [
                [f"{LOANS} за 2025 рік"],
                ["Код", "Січ", "Лют", "Бер", "Всього"],
                [101, 1, 1, 598, 600],
                [102, 1, 1, 448, 450],
            ],
        }
    ),
    "a sheet per figure, branches across": workbook(
        {COSTS: [["Квартал", 101, 102], ["Q1 2025", 300, 310]], LOANS: [["Квартал", 101, 102], ["Q1 2025", 600, 450]]}
    ),
    "a block per figure": f"Код;1 кв. 2025\n{COSTS};\n101;300\n102;310\n{LOANS};\n101;600\n102;450\n",
    "a block per branch": f"Показник;1 кв. 2025\nВідділення: 101;\n{COSTS};300\n{LOANS};600\n"
    f"Відділення: 102;\n{COSTS};310\n{LOANS};450\n",
    "months by number across": workbook(
        [
            [TITLE],
            ["Код", COSTS, None, None, LOANS],
            [None, 1, 2, 3, 1, 2, 3],
            [101, 100, 100, 100, 1, 1, 598],
            [102, 100, 100, 110, 1, 1, 448],
        ]
    ),
    "months over figures, with the quarter's total": f"""{TITLE};;;;;;;;
Код;Січень;;Лютий;;Березень;;Разом;
;{COSTS};{LOANS};{COSTS};{LOANS};{COSTS};{LOANS};{COSTS};{LOANS}
101;100;1;100;1;100;598;300;600
102;100;1;100;1;110;448;310;450
""",
    "months as sheets named by number": workbook(
        {
            name: [["Звіт за 2025 рік"], ["Код", COSTS, LOANS], [101, 100, 200], [102, costs, 150]]
            for name, costs in (("01", 100), ("02", 100), ("03", 110))
        }
    ),
    "months as lines between rows": f"Звіт за 2025 рік;;\nКод;{COSTS};{LOANS}\n"
    + "".join(
        f"{name};;\n101;100;200\n102;{costs};150\n"
        for name, costs in (("Січень", 100), ("Лютий", 100), ("Березень", 110))
    ),
    "Power BI's hierarchy of dates": "Branches[Branch],Year,Quarter,Month,"
    "Sum of Operating expenses,Sum of loans_issued\n"
    + "".join(
        f"101,2025,Qtr 1,{name},100,200\n102,2025,Qtr 1,{name},{costs},150\n"
        for name, costs in (("January", 100), ("February", 100), ("March", 110))
    )
    + "\nApplied filters: Year is 2025\n",
    "months as a warehouse's keys": "branch,month_id,opex,loans_issued\n"
    + "".join(f"101,20250{n},100,200\n102,20250{n},{100 + 10 * (n == 3)},150\n" for n in (1, 2, 3)),
    "months by their first days": "branch,date,opex,loans_issued\n"
    + "".join(f"101,2025-0{n}-01,100,200\n102,2025-0{n}-01,{100 + 10 * (n == 3)},150\n" for n in (1, 2, 3)),
    "months by the days after them": f"Код;Дата;{COSTS};{LOANS}\n"
    + "".join(f"101;01.0{n}.2025;100;200\n102;01.0{n}.2025;{100 + 10 * (n == 4)};150\n" for n in (2, 3, 4)),
    "first and last days": f"Дата з;Дата по;Код;{COSTS};{LOANS}\n"
    "01.01.2025;31.03.2025;101;300;600\n01.01.2025;31.03.2025;102;310;450\n",
    "plans, facts and their difference as rows": f"""Код;Період;;{COSTS};{LOANS}
101;2025Q1;план;1;1
;;факт;300;600
;;% виконання;2;2
102;2025Q1;план;1;1
;;факт;310;450
;;відхилення;2;2
""",
    "a block of plans": f"{TITLE};;\nКод;{COSTS};{LOANS}\nФакт;;\n101;300;600\n102;310;450\nПлан;;\n101;1;1\n102;1;1\n",
    "one currency": f"Код;Період;Валюта;{COSTS};{LOANS}\n101;2025Q1;980;300;600\n102;2025Q1;UAH;310;450\n",
    "JSON in an envelope, nested": json.dumps(
        {
            "period": "2025-Q1",
            "data": [
                {"branch": {"code": code}, "figures": {"opex": costs, "loans_issued": loans}, "closed": None}
                for code, costs, loans in ((101, 300, 600), (102, 310.0, "450"))
            ],
        }
    ),
    "JSON as pandas writes it": json.dumps(
        {
            name: {"0": first, "1": second}
            for name, first, second in (
                ("branch", 101, 102),
                ("date", 1743379200000, 1743379200000),
                ("opex", 300, 310),
                ("loans_issued", 600, 450),
            )
        }
    ),
    "Excel's pivot table": f"{TITLE},,\nRow Labels,Sum of Opex,Sum of Loans issued\n101,300,600\n102,310,450\n"
    "Grand Total,610,1050\n",
    "a revised plan among the facts": f"Код;Рік;№ кварталу;Тип;{COSTS};{LOANS}\n101;2025;1;Факт;300;600\n"
    "102;2025;1;Факт;310;450\n101;2025;2;План (уточнений);1;1\n",
    "JSON, a record on each line": "\n".join(
        json.dumps({"branch": code, "period": "2025Q1", "metric": name, "value": value})
        for code, name, value in ((101, "opex", 300), (102, "opex", 310), (101, LOANS, 600), (102, LOANS, 450))
    ),
}
NAMED = {
    "across, plan and fact": f"{TITLE};;;;;;\nПоказник;Північне;;;Південне;;\n"
    ";план;факт;відхилення;план;факт;відхилення\n"
    f"{COSTS};1;300;9;1;310;9\n{LOANS};1;600;9;1;450;9\n",
    "across, under their region": f"{TITLE};;\n;Київська обл.;\nПоказник;Північне;Південне\n"
    f"{COSTS};300;310\n{LOANS};600;450\n",
    "across, each over its figures": f"Період;Північне;;Південне;\n;{COSTS};{LOANS};{COSTS};{LOANS}\n"
    "2025Q1;300;600;310;450\n",
    "across, under each figure": f"Період;{COSTS};;{LOANS};\n;Північне;Південне;Північне;Південне\n"
    "2025Q1;300;310;600;450\n",
    "a workbook per branch": files(
        **{"Північне.xlsx": workbook(card(300, 600)), "Звіт Південне 1 кв 2025.xlsx": workbook(card(310, 450))}
    ),
}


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
