"""A small synthetic report, and ways to save it."""

import io
import math

import xlsxwriter

from branches.catalogue import CATALOGUE
from branches.tables.profiles import Profile
from branches.tables.reader import read_figures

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
