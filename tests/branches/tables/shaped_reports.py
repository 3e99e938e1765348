"""One small report in the layouts that analysts and warehouses give it."""

import json
from datetime import date

from branches.tables.archives import together
from tests.branches.tables.samples import workbook

COSTS, LOANS = "Операційні витрати", "Видані кредити"
BY_CODE = {("101", "2025-Q1"): [300, 600], ("102", "2025-Q1"): [310, 450]}
BY_NAME = {("Північне", "2025-Q1"): [300, 600], ("Південне", "2025-Q1"): [310, 450]}
TITLE = "Звіт за I квартал 2025 року"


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
