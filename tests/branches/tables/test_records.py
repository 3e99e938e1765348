import pytest

from branches.tables.records import read_records
from tests.branches.tables.samples import errors, text, workbook

COLUMNS = {"email": ["Електронна пошта"], "name": ["ПІБ"], "weight": ["Вага"], "branch": []}
ROWS = [
    ["Список експертів"],
    [],
    ["№", "піб", "Електронна  пошта", "Вага"],
    [1, "Експерт 1", "a@example.test", 2],
    [],
    ["* примітка"],
]


@pytest.mark.parametrize("content", [text(ROWS, ";").encode("cp1251"), workbook({"Notes": [["x"]], "List": ROWS})])
def test_rows_come_as_text_with_their_numbers(content):
    records = read_records(content, COLUMNS, ["email"])
    [record] = records.rows
    assert records.ok
    assert (record.row, record.cells) == (
        4,
        {"email": "a@example.test", "name": "Експерт 1", "weight": "2", "branch": ""},
    )
    assert records.letters[record.sheet] == {"email": "C", "name": "B", "weight": "D"}


def test_a_single_column():
    records = read_records(b"Email\na@example.test\nb@example.test\n", COLUMNS, ["email"])
    assert [record.row for record in records.rows] == [2, 3]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        (b"name,mail\nA,a\n", "Columns not found: email. The file has: name, mail."),
        (b"email,name\n", "The table has no rows."),
        (b"email,name\na,Smith, J\n", "row 2: Cells in the row: 3, in the header: 2."),
        (b"email,Email\na,b\n", "Columns A, B all hold “email”."),
        (b"", "The file is empty."),
    ],
)
def test_problems(content, error):
    assert errors(read_records(content, COLUMNS, ["email"]))[0].startswith(error)
