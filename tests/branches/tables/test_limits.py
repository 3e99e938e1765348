import io
import random
import zipfile

import pytest

from branches.tables import limits
from tests.branches.tables.samples import HEADER, ROWS, errors, read, text, workbook
from tests.branches.tables.test_layout import DRESSED

TABLE = [HEADER, *ROWS]
BOOK = workbook(TABLE)
PAGE = "<table>" + "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in TABLE) + "</table>"


def archive(**members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return output.getvalue()


def edited(old, new):
    with zipfile.ZipFile(io.BytesIO(BOOK)) as book:
        return archive(**{name: book.read(name).replace(old, new) for name in book.namelist()})


REFUSED = {
    "empty": (b"", "is empty"),
    "blank": (b" \n,,\n", "is empty"),
    "header only": (text([HEADER]), "no rows of figures"),
    "numbers only": ("1,2\n3,4\n", "No table was found"),
    "truncated workbook": (BOOK[: len(BOOK) // 2], "cut short"),
    "truncated page": (PAGE[:200], "cut short"),
    "truncated UTF-16": (text(TABLE).encode("utf-16")[:-1], "cut short"),
    "damaged workbook": (edited(b"</sheetData>", b"<row><c r='"), "damaged"),
    "damaged XLS": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "damaged"),
    "encrypted": (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
    "Word": (archive(**{"word/document.xml": "<a/>"}), "not a table"),
    "PDF": (b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n1 0 obj", "not a table"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a table"),
    "JSON": ('[{"branch": "A"}', "cut short"),
    "web page": ("<html><p>Please sign in</p></html>", "not a table"),
    "one endless line": ("," * 2_000_000, "too many columns"),
    "a far corner": (
        edited(b"</sheetData>", b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'),
        "memory",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_what_cannot_be_read_is_refused_with_the_cause(kind):
    content, cause = REFUSED[kind]
    reading = read(content)
    [error] = errors(reading)
    assert cause in error
    assert reading.frame.empty


@pytest.mark.parametrize("content", [text(TABLE), BOOK, PAGE], ids=["CSV", "XLSX", "HTML"])
@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("BYTES", 100, "larger than"),
        ("ROWS", 4, "many rows"),
        ("COLUMNS", 4, "many columns"),
        ("CELLS", 20, "many cells"),
    ],
)
def test_limits(monkeypatch, content, limit, value, cause):
    monkeypatch.setattr(limits, f"MAX_{limit}", value)
    assert cause in errors(read(content))[0]


@pytest.mark.parametrize(
    ("limit", "cause"), [("UNPACKED_BYTES", "unpacks to"), ("SHEETS", "sheets"), ("SECONDS", "open in")]
)
def test_limits_of_workbooks(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, f"MAX_{limit}", 0)
    assert cause in errors(read(BOOK))[0]


def test_a_sheet_that_only_claims_to_be_huge_is_read():
    assert read(edited(b'ref="A1:E5"', b'ref="A1:XFD1048576"')).ok


def test_a_mangled_file_is_read_or_refused_but_never_crashes():
    chance = random.Random(4)
    pieces = [b"", b";", b"\n", b'"', b"\xff", b"<", b"<td rowspan=9>", b"2025", b"\n;;", b"-", "Разом".encode(), b"%"]
    usable = 0
    for _ in range(250):
        content = chance.choice([text(DRESSED, ";"), text(TABLE, ";"), PAGE]).encode()
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(content))
            content = content[:at] + chance.choice(pieces) + content[at + chance.choice([0, 0, 1, 30]) :]
        reading = read(content)
        assert reading.errors or reading.questions or len(reading.frame)
        usable += reading.ok
    assert 10 < usable < 240
