import csv
import io
import math
from datetime import date

import numpy as np
import openpyxl
import pytest

from branches.tables.export import Sheet, to_csv, to_xlsx
from branches.tables.records import read_records
from tests.branches.tables.samples import cells, read

TEXTS = [
    "007",
    "=1+1",
    "+380",
    "-5",
    "@1",
    "'=x",
    "'t Hoekje",
    '="a"',
    "1-2",
    "1E5",
    "<r>x & y</r>",
    'a;"b",c',
    "http://x.test",
]
NUMBERS = [1.234, -1234.5, 1e-7, 1e15, None, 12, 0, 0.1 + 0.2, 5.0, 999.999, 3, 4, 2]
ROWS = [list(row) for row in zip(TEXTS, NUMBERS, strict=True)]
HEADER = ["branch", "profit"]


@pytest.mark.parametrize(
    "content",
    [to_csv(HEADER, ROWS), to_csv(HEADER, ROWS, decimal_comma=True), to_xlsx([Sheet("Data", HEADER, ROWS, "Title")])],
    ids=["CSV", "CSV with decimal commas", "XLSX"],
)
def test_what_is_exported_reads_back_unchanged(content):
    assert cells(read(content), "code", "profit") == [
        [text, number and pytest.approx(number, rel=1e-15)] for text, number in ROWS
    ]
    assert [record.cells["branch"] for record in read_records(content, {"branch": ()}).rows] == TEXTS


def test_csv_as_excel_needs_it():
    rows = [["007", -1.5], ["=A1", float("nan")], ["Київ", 1.234]]
    assert to_csv(HEADER, rows, decimal_comma=True).decode() == (
        '\ufeffbranch;profit\r\n"=""007""";-1,5\r\n\'=A1;\r\nКиїв;1,2340\r\n'
    )
    assert to_csv(HEADER, rows[:2], for_excel=False) == b"branch,profit\r\n007,-1.5\r\n'=A1,\r\n"


def test_a_workbook_is_formatted_and_its_text_is_text():
    rows = [["=1+1", 1234.5678, date(2025, 3, 31)], ["A rather long name of a branch", float("inf"), None]]
    sheets = [Sheet("a/b" * 20, ["=x", "Score", "Day"], rows, "=Title", [None, 2])] * 2
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx(sheets)))
    page = book.active
    assert len(set(book.sheetnames)) == 2
    assert [page[cell].data_type for cell in ("A1", "A3", "A4", "B4", "C4")] == ["s", "s", "s", "n", "d"]
    assert (page["B4"].value, page["B4"].number_format, page["B5"].value) == (1234.5678, "#,##0.00", None)
    assert page.freeze_panes == "B4"
    assert page.column_dimensions["A"].width > 30


def spelt(cell, mark):
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    whole, _, decimals = repr(cell).removesuffix(".0").partition(".")
    if len(decimals) == 3 and 1 <= abs(cell) < 1000:
        decimals += "0"
    return (whole + mark + decimals if decimals else whole) if math.isfinite(cell) else ""


@pytest.mark.parametrize("decimal_comma", [False, True])
def test_csv_written_by_columns_is_what_the_standard_library_writes_cell_by_cell(decimal_comma):
    random, count = np.random.default_rng(3), 2500
    odd = [None, 0.0, -0.0, math.nan, math.inf, 1e16, 9999999999999998.0, 1e-4, 9.999e-5, 5e-324, 1.7e308, 100.0, 1.001]
    columns = [
        random.integers(0, 2**64, count, dtype=np.uint64).view(float).tolist(),
        (random.normal(size=count) * 10.0 ** random.integers(-7, 18, count)).tolist(),
        [round(number, int(random.integers(5))) for number in random.normal(0, 800, count).tolist()],
        [odd[at] for at in random.integers(len(odd), size=count)],
        [[None, -3, 10**30][at] for at in random.integers(3, size=count)],
        [[1, 1.0, True, "1", 2.125][at] for at in random.integers(5, size=count)],
        ["".join(random.choice(list('аb ,;"\r\n|.'), random.integers(4))) for _ in range(count)],
    ]
    rows = [*zip(*columns, strict=True), [None], ["short", 1.5]]
    expected = io.StringIO()
    writer = csv.writer(expected, delimiter=";" if decimal_comma else ",")
    writer.writerows([spelt(cell, "," if decimal_comma else ".") for cell in row] for row in [list("abcdefg"), *rows])
    written = to_csv(list("abcdefg"), iter(rows), decimal_comma=decimal_comma, for_excel=False)
    assert written.decode().split("\r\n") == expected.getvalue().split("\r\n")
