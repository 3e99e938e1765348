"""Files of a few hundred rows, mostly plain, with a few of the things that real ones have."""

import csv
import io

from tests.branches.tables.samples import workbook
from tests.branches.tables.test_plain import NAMES, NUMBERS

FIGURES = ["staff", "profit", "operating_expenses", "complaints"]
LABELS = [
    *NAMES,
    *("", " ", "-", "н/д", "#DIV/0!", "#DIV/5!", "Разом", "Усього по області", "Р а з о м", "Total", "Total-7", "Sum"),
    *("7*", "Львів¹", "a  b", "a\u200bb", "и\u0306", "\u2003", "\u2003x", "Oдеса", "ОДЕСА", "одеса", "101.0", "101.5"),
    *("branch", "name", "* estimate", "Source: NBU", "Директор", "план", "2024-Q3", "тис. грн", "'=A1", '="007"', "'"),
    *('=""', "two\nlines", 'say "no"', "a;b,c\td|e", "?"),
]
CELLS = [
    *("", " ", "-", "н/д", "x", "?", "abc", "0", "-0", "-0.0", "007", "1.234", "1,234", "-12,345", "0.123", "01.234"),
    *(
        "1 234",
        "1 23",
        "0 123",
        "1 234,5",
        "1\u202f234",
        "1,234.5",
        "1.234,5",
        "1.2.3",
        "1-2",
        "--1",
        "+5",
        "5-",
        "(5)",
    ),
    *(".5", "5.", " 12 ", "\t3", "1e3", "1,23457E+11", "15%", "$5", "5 грн", "１２", "٣", "1_0", "inf", "nan", "staff"),
    *("9007199254740993", "0.1234567890123456789", "1" * 21, "1" * 22, "1" * 31, "1" * 120, "-0.00000000000000000001"),
]


def untidy_rows(chance):
    figures = chance.sample(FIGURES, chance.randint(1, 4))
    labels = chance.choice([["branch"], ["branch", "name"], ["name"]])
    labels += [each for each in ("region", "period", "opened", "comment", "unit") if chance.random() < 0.25]
    group, mark = chance.choice(NUMBERS[:4] * 3 + NUMBERS)
    marks, places = str.maketrans({",": group, ".": mark}), [chance.choice([0, 2, 2, 3, 17]) for _ in figures]
    code, quarters = chance.choice(["{}", "{:05}", "B-{}", "Філія {}", "{}.0"]), 4 if "period" in labels else 1
    header, rows = labels + figures, []
    for at in range(chance.randint(210, 330)):
        branch = at // quarters
        said = {
            "branch": code.format(branch + 100),
            "name": f"Відділення {branch}",
            "region": ["Київська", "Сумська обл.", "West"][branch % 3],
            "period": f"2024-Q{at % 4 + 1}",
            "opened": f"2001-02-{branch % 28 + 1:02}",
            "comment": chance.choice(["", "ok", "late"]),
            "unit": chance.choice(["грн", "тис. грн"]),
        }
        amounts = (f"{round(chance.lognormvariate(7, 2), digits or None):,}" for digits in places)
        rows.append([said[label] for label in labels] + [amount.translate(marks) for amount in amounts])
    for _ in range(chance.choice([0, 1, 1, 2, 3, 8, 40])):
        at = chance.choice([-1, -2, *(chance.randrange(len(rows)) for _ in range(3)), chance.randrange(200, len(rows))])
        rows[at] = _spoilt(rows[at], rows[at - 1], header, len(labels), chance)
    if chance.random() < 0.15:
        order = chance.sample(range(len(header)), len(header))
        header, *rows = ([row[at] for at in order] if len(row) == len(order) else row for row in (header, *rows))
    title = chance.choice([[], [], [], [["Звіт за 1 квартал 2024, тис. грн"], []]])
    return [*title, header, *rows, *chance.choice([[], [], [[], ["Директор", "Іваненко"]], [["* estimate"]]])]


def _spoilt(row, above, header, labels, chance):
    row = row + [""] * (len(header) - len(row))
    label, cell = chance.randrange(labels), chance.randrange(labels, len(header))
    relabelled = [*row[:label], chance.choice(LABELS), *row[label + 1 :]]
    retyped = [*row[:cell], chance.choice(CELLS), *row[cell + 1 :]]
    blank = [""] * len(header)
    return chance.choice(
        [relabelled] * 6
        + [retyped] * 6
        + [[], blank, header, above, row[:cell], [*row, ""], [*row, "5"], row[:labels] + blank[labels:]]
        + [[chance.choice(LABELS)], [chance.choice(LABELS), *blank[1:]], blank[:labels] + row[labels:]]
        + [[f" {each} " for each in row]]
    )


def untidy_file(chance):
    rows = untidy_rows(chance)
    if chance.random() < 0.04:
        return workbook([[float(cell) if cell.isascii() and cell.isdigit() else cell for cell in row] for row in rows])
    output, ending = io.StringIO(), chance.choice(["\n", "\n", "\n", "\r\n", "\r\n", "\r\n", "\r", "\r\r\n"])
    quoting = csv.QUOTE_ALL if chance.random() < 0.1 else csv.QUOTE_MINIMAL
    csv.writer(output, delimiter=chance.choice(";;;,,\t|"), lineterminator=ending, quoting=quoting).writerows(rows)
    text = output.getvalue()
    if chance.random() < 0.3:
        at = len(text) - int(len(text) * chance.random() ** 3)
        text = (
            text[:at] + chance.choice([*'""\'\n\r;, \x1a\x1c\x85\xa0', ""]) + chance.choice([text[at:], text[at:], ""])
        )
    return text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1251"]), "replace")


def everything(reading):
    """All that a reading holds, in a form that can be compared to the last bit."""
    frame = reading.frame
    columns = [(name, str(frame[name].dtype), list(map(repr, frame[name].tolist()))) for name in frame]
    rest = {name: value for name, value in vars(reading).items() if name != "frame"}
    return rest | {"columns of the frame": columns, "index": frame.index.tolist()}
