"""A small synthetic report, and ways to save it."""

import io
import math
import struct
from datetime import date

import xlsxwriter

from branches.catalogue import CATALOGUE
from branches.periods import Period
from branches.tables.profiles import Profile
from branches.tables.reader import read_figures
from branches.tables.running import own_figures

HEADER = ["branch", "name", "staff", "operating_expenses", "profit"]
ROWS = [
    ["007", "Київ Центральне", 12, 1234.56, -500],
    ["0", "Кам'янець-Подільський", 7, 250000.5, 1800],
    ["15", "Львів", 9, 98000, 4300.25],
    ["A-4", "Одеса", 21, 1500000, None],
]


def read(content, period=None, id_column=None, catalogue=CATALOGUE, **profile):
    content = content.encode() if isinstance(content, str) else content
    return read_figures(
        content, catalogue=catalogue, profile=Profile.from_dict(profile), period=period, id_column=id_column
    )


def cells(reading, *columns):
    """The rows of a reading that must be usable, with None for what is missing."""
    assert reading.ok, ([str(problem.located) for problem in reading.errors], reading.questions)
    rows = reading.frame[list(columns or ["code", *HEADER[1:]])].to_numpy().tolist()
    return [[None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row] for row in rows]


def figures(reading, *codes):
    """By code or name and quarter, once months are added up and running totals subtracted."""
    assert reading.ok, (errors(reading), reading.questions)
    frame = reading.frame.assign(code=reading.frame["code"].where(reading.frame["code"] != "", reading.frame["name"]))
    quarters = {Period.containing(Period.parse(code).end) for code in frame["period"] if code}
    rows = own_figures(frame[["code", "period", *reading.figures]], quarters, CATALOGUE, key="code")
    rows = rows[rows["period"].isin(["", *map(str, quarters)])]
    return {(code, period): values for code, period, *values in rows[["code", "period", *codes]].to_numpy().tolist()}


def errors(reading):
    return [str(problem.located) for problem in reading.errors]


def text(rows, separator=",", end="\n"):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + end for row in rows)


def workbook(sheets, *, merges=(), hidden=(), top=0, left=0):
    """``merges`` are (first row, first column, last row, last column) on the first sheet."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"Звіт": sheets}).items():
            page = book.add_worksheet(name)
            for merge in merges if page.index == 0 else ():
                page.merge_range(*merge, "")
            for number, row in enumerate(rows):
                page.write_row(top + number, left, row)
            if name in hidden:
                page.hide()
    return output.getvalue()


def dbase(rows, encoding="cp1251", mark=0, deleted=()):
    """A dBase III table. Its first record gives each field its type."""
    header, *records = rows
    kinds = ["C" if isinstance(cell, str) else "D" if isinstance(cell, date) else "N" for cell in records[0]]
    widths = [{"C": 60, "D": 8, "N": 18}[kind] for kind in kinds]
    content = struct.pack("<4BIHH17xB2x", 3, 125, 4, 1, len(records), 33 + 32 * len(header), 1 + sum(widths), mark)
    for name, kind, width in zip(header, kinds, widths, strict=True):
        content += struct.pack("<11sc4xB15x", name.encode(encoding), kind.encode(), width)
    content += b"\r"
    for at, record in enumerate(records):
        texts = ("" if cell is None else f"{cell:%Y%m%d}" if isinstance(cell, date) else str(cell) for cell in record)
        content += b"*" if at in deleted else b" "
        content += b"".join(text.encode(encoding).rjust(width) for text, width in zip(texts, widths, strict=True))
    return content + b"\x1a"
