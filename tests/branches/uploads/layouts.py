"""A random monthly panel, and every layout and container in which a bank might send it."""

import io
import json
import zipfile
from dataclasses import dataclass

from branches.periods import Period
from tests.branches.tables.samples import dbase, text, workbook

FLOWS, STOCK = ("profit", "complaints"), "staff"
FIGURES = (*FLOWS, STOCK)
UKRAINIAN = dict(zip(FIGURES, ("Прибуток", "Скарги", "Персонал"), strict=True))
MONTHS = [
    "Січень",
    "Лютий",
    "Березень",
    "Квітень",
    "Травень",
    "Червень",
    "Липень",
    "Серпень",
    "Вересень",
    "Жовтень",
    "Листопад",
    "Грудень",
]


@dataclass
class Panel:
    codes: list[str]
    months: list[Period]
    cents: dict

    @classmethod
    def random(cls, chance):
        year, codes = chance.randint(2021, 2025), [str(code) for code in chance.sample(range(100, 1000), 4)]
        months = [Period(year, "month", number) for number in range(1, 1 + chance.choice((6, 9)))]
        draws = {"profit": lambda: chance.randint(-(10**6), 10**8), "complaints": lambda: 100 * chance.randint(0, 30)}
        draws["staff"] = lambda: 100 * chance.randint(5, 40)
        return cls(codes, months, {(c, m, f): draws[f]() for c in codes for m in months for f in FIGURES})

    def value(self, code, month, figure, *, running=False):
        months = self.months[: month.number] if running and figure in FLOWS else [month]
        cents = sum(self.cents[code, each, figure] for each in months)
        return cents / 100 if cents % 100 else cents // 100

    def row(self, code, month, **how):
        return [self.value(code, month, figure, **how) for figure in FIGURES]

    def pairs(self):
        return [(code, month) for month in self.months for code in self.codes]

    def quarters(self):
        """What must be stored, worked out in whole cents."""
        found = {}
        for code in self.codes:
            for start in range(0, len(self.months), 3):
                months = self.months[start : start + 3]
                flows = [sum(self.cents[code, month, figure] for month in months) / 100 for figure in FLOWS]
                found[code, f"{months[0].year}-Q{start // 3 + 1}"] = [*flows, self.cents[code, months[2], STOCK] / 100]
        return found


def named(month):
    return f"{MONTHS[month.number - 1]} {month.year}"


def wide(p):
    return {"Дані": [["branch", "date", *FIGURES], *([c, m.end, *p.row(c, m)] for c, m in p.pairs())]}


def year_and_month(p):
    return {
        "Дані": [
            ["Код", "Рік", "Місяць", *UKRAINIAN.values()],
            *([c, m.year, m.number, *p.row(c, m)] for c, m in p.pairs()),
        ]
    }


def long(p):
    rows = ([c, str(m), f, p.value(c, m, f)] for f in FIGURES for c, m in p.pairs())
    return {"Дані": [["branch", "period", "metric", "value"], *rows]}


def with_plans(p):
    rows = (
        [c, named(m), kind, *(p.row(c, m) if kind == "Факт" else [1, 2, 3])]
        for c, m in p.pairs()
        for kind in ("План", "Факт")
    )
    return {"Дані": [["Код", "Місяць", "Сценарій", *FIGURES], *rows]}


def running(p):
    rows = ([c, m.shifted(1).start, *p.row(c, m, running=True)] for c, m in p.pairs())
    return {"Дані": [["branch", "as_of", "profit_ytd", "Скарги YTD", "staff"], *rows]}


def months_across(p):
    top = [cell for f in FIGURES for cell in (UKRAINIAN[f], *[None] * (len(p.months) - 1))]
    below = [MONTHS[m.number - 1] for m in p.months] * len(FIGURES)
    rows = ([c, *(p.value(c, m, f) for f in FIGURES for m in p.months)] for c in p.codes)
    return {"Дані": [[f"Звіт за {p.months[0].year} рік"], ["Код", *top], [None, *below], *rows]}


def branches_across(p):
    rows = ([named(m), UKRAINIAN[f], *(p.value(c, m, f) for c in p.codes)] for m in p.months for f in FIGURES)
    return {"Дані": [["Місяць", "Показник", *p.codes], *rows]}


def per_month(p):
    return {named(m): [["branch", *FIGURES], *([c, *p.row(c, m)] for c in p.codes)] for m in p.months}


def running_per_month(p):
    title = "Станом на {:%d.%m.%Y}, наростаючим підсумком".format
    return {
        f"Аркуш{m.number}": [
            [title(m.shifted(1).start)],
            ["Код", *FIGURES],
            *([c, *p.row(c, m, running=True)] for c in p.codes),
        ]
        for m in p.months
    }


def per_branch(p):
    header = ["Показник", *map(named, p.months)]
    return {c: [header, *([UKRAINIAN[f], *(p.value(c, m, f) for m in p.months)] for f in FIGURES)] for c in p.codes}


def per_figure(p):
    header = ["branch", *map(str, p.months)]
    return {f: [header, *([c, *(p.value(c, m, f) for m in p.months)] for c in p.codes)] for f in FIGURES}


RECORDS = [wide, year_and_month, long, running]
LAYOUTS = [*RECORDS, with_plans, branches_across, months_across, per_month, running_per_month, per_branch, per_figure]


def as_csv(rows):
    return text(
        [[str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in row] for row in rows], ";"
    ).encode("cp1251")


def as_json(rows):
    return json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]], default=str).encode()


def zipped(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return output.getvalue()


def containers(layout, sheets):
    """Each is a list of the (name, content) of files that are sent together."""
    found = {
        "csv": [(f"{name}.csv", as_csv(rows)) for name, rows in sheets.items()],
        "xlsx": [("a.xlsx", workbook(sheets))],
    }
    found["zip"] = [("a.zip", zipped(found["csv"]))]
    if layout not in (months_across, running_per_month):  # they have a title
        found["json"] = [(f"{name}.json", as_json(rows)) for name, rows in sheets.items()]
    if layout in (*RECORDS, with_plans, branches_across, per_month, per_figure):
        found["dbf"] = [(f"{name}.dbf", dbase(rows)) for name, rows in sheets.items()]
    return found
