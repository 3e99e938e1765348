"""A synthetic bank of 40 branches in three formats, in Ukrainian workbooks with headers of its own.

It has no complaints and no market figures, and its 16 smallest outlets sell no mortgages.
"""

from datetime import date

import numpy as np
import pandas as pd

from branches.tables.export import Sheet, to_xlsx

FORMATS = ["Флагман"] * 8 + ["Стандарт"] * 16 + ["Міні"] * 16
USUAL_STAFF = {"Флагман": 24, "Стандарт": 10, "Міні": 4}
REGIONS = ["Київська", "Львівська", "Одеська", "Полтавська"]
PER_EMPLOYEE = {"Картки": 60, "Страховки": 25, "Іпотека": 2, "Зарплатні_проєкти": 3}
QUARTERS = {"2025-Q1": "I квартал 2025", "2025-Q2": "II квартал 2025"}
STAFF, COSTS, FEES = "Штат відділення, осіб", "Витрати на утримання, тис. грн", "Комісійний дохід, тис. грн"
LOANS, OVERDUE = "Залишок кредитів, тис. грн", "Прострочені кредити, тис. грн"


def figures():
    """A row for each branch and quarter. Plans follow the staff, and sales also the team's skill."""
    rng, rows = np.random.default_rng(40), []
    for number, kind in enumerate(FORMATS, 1):
        staff = round(USUAL_STAFF[kind] * rng.uniform(0.75, 1.3))
        skill, rent, overdue = rng.lognormal(0, 0.15), rng.lognormal(0, 0.12), rng.uniform(0.02, 0.09)
        loans = 2500 * staff * rng.lognormal(0, 0.2)
        for quarter in QUARTERS:
            row = {"code": f"{number:03}", "format": kind, "period": quarter, STAFF: staff}
            row["Площа, м²"], row[COSTS] = round(18 * staff * rent), round(110 * staff * rent * rng.lognormal(0, 0.03))
            for product, usual in PER_EMPLOYEE.items():
                sold = product != "Іпотека" or kind != "Міні"
                row[f"{product}_шт_План"] = usual * staff if sold else None
                row[f"{product}_шт_Факт"] = round(usual * staff * skill * rng.lognormal(0, 0.12)) if sold else None
            row[FEES] = round(1.6 * row["Картки_шт_Факт"] + 2.1 * row["Страховки_шт_Факт"])
            loans *= rng.lognormal(0.02, 0.02)
            rows.append(row | {LOANS: round(loans), OVERDUE: round(loans * overdue)})
    return pd.DataFrame(rows)


def name(code):
    return f"Відділення № {int(code)}"


def directory():
    header = ["№ з/п", "Код ТВБВ", "Назва", "Область", "Дата відкриття", "Формат", "Телефон", "Ел. пошта керівника"]
    rows = [
        [
            at,
            f"{at:03}",
            name(at),
            REGIONS[at % 4],
            date(2000 + at % 20, 1 + at % 12, 15),
            kind,
            f"044 200-00-{at:02}",
            f"branch{at}@bank.example",
        ]
        for at, kind in enumerate(FORMATS, 1)
    ]
    return to_xlsx([Sheet("Довідник", header, rows, title="Мережа відділень (синтетичні дані)")])


def _book(title, wanted):
    sheets = []
    for quarter, table in figures().groupby("period"):
        columns = [column for column in table.columns[3:] if wanted(column)]
        rows = [[row["code"], name(row["code"]), *row[columns]] for _, row in table.iterrows()]
        header, period = ["Код ТВБВ", "Відділення", *columns], QUARTERS[quarter]
        sheets.append(Sheet(period, header, rows, title=f"{title} за {period} року"))
    return to_xlsx(sheets)


def reports():
    return _book("Звіт відділень", lambda header: "План" not in header)


def plans():
    return _book("План продажів", lambda header: "План" in header)
