"""Archives, DBF, JSON, what cells' formats say, and the codes by which sheets are joined."""

import io
import json
import random
import shutil
import subprocess
import zipfile
from datetime import date

import pytest
import xlsxwriter

from branches.tables import limits
from branches.tables.archives import together
from tests.branches.tables.samples import cells, dbase, errors, read, text, workbook


def formatted(rows):
    """A cell may be a (value, format)."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        page = book.add_worksheet("Звіт")
        for number, row in enumerate(rows):
            for at, cell in enumerate(row):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                page.write(number, at, value, book.add_format({"num_format": shown}))
    return output.getvalue()


def packed(files):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()


SHOWN = [
    ["Код", "Дата", "Дата відкриття", "Прибуток", "Видані кредити, тис. грн", "Операційні витрати"],
    [
        "A",
        (date(2025, 4, 1), "mmm-yy"),
        (date(2020, 5, 7), "mmmm yyyy"),
        (600, '#,##0" тис. грн"'),
        (450_000, "#,##0,"),
        (2_500_000, '0.0,," млн"'),
    ],
]
AS_SHOWN = [["2025-04", "2020-05-07", 600_000, 450_000, 2_500_000]]
SHOWN_COLUMNS = "period", "opened_on", "profit", "loans_issued", "operating_expenses"


def test_a_format_can_show_a_month_or_a_unit():
    assert cells(read(formatted(SHOWN)), *SHOWN_COLUMNS) == AS_SHOWN


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xls", "ods"])
def test_formats_and_passwords_as_libreoffice_saves_them(kind, tmp_path, tmp_path_factory):
    (tmp_path / "report.xlsx").write_bytes(formatted(SHOWN))
    settings = (tmp_path_factory.getbasetemp() / "libreoffice").as_uri()
    command = ["soffice", f"-env:UserInstallation={settings}", "--headless", "--convert-to", kind, "report.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    content = (tmp_path / f"report.{kind}").read_bytes()
    assert cells(read(content), *SHOWN_COLUMNS) == AS_SHOWN
    if kind == "xls":  # an encrypted one has a FILEPASS record right after its first
        first = content.index(b"\x09\x08\x10\x00\x00\x06\x05\x00") + 20
        record = b"\x2f\x00\x36\x00\x01\x00\x01\x00\x01\x00" + bytes(48)
        assert "password" in errors(read(content[:first] + record + content[first + len(record) :]))[0]


def test_a_protected_ods_is_called_protected():
    manifest = '<manifest:file-entry manifest:full-path="content.xml"><manifest:encryption-data/></manifest:file-entry>'
    content = packed({"mimetype": "spreadsheet", "content.xml": bytes(range(200)), "META-INF/manifest.xml": manifest})
    assert "protected by a password" in errors(read(content))[0]


def test_ends_of_quarters_that_are_shown_as_months_stay_quarters():
    rows = [["A", (day, "mmm-yy"), 5] for day in (date(2025, 3, 31), date(2025, 6, 30))]
    assert cells(read(formatted([["Код", "Дата", "Прибуток"], *rows])), "period") == [["2025-Q1"], ["2025-Q2"]]


def test_a_formats_unit_is_applied_once_and_its_currency_counts():
    thousands = (5, '0" тис. грн"')
    assert cells(read(formatted([["Код", "Прибуток, тис. грн"], ["A", thousands]])), "profit") == [[5000]]
    mixed = [["Код", "Прибуток"], ["A", (5, '0" грн"')], ["B", (5, "[$$-409]0")]]
    assert errors(read(formatted(mixed))) == ["sheet “Звіт”, column B: The column mixes currencies: UAH, USD."]


def test_a_zero_byte_is_refused_at_its_cell():
    [error] = errors(read(workbook([["branch", "name", "staff"], ["A", "Ки\0їв", 5]])))
    assert error.startswith("sheet “Звіт”, row 2, column B: The text holds a zero byte")
    assert "zero byte" in errors(read(json.dumps([{"branch": "A\0", "staff": 5}])))[0]


@pytest.mark.parametrize(
    ("encoding", "mark"), [("cp866", 0x65), ("cp866", 0), ("cp1251", 0xC9), ("cp1251", 0x57), ("utf-8", 0)]
)
def test_dbf(encoding, mark):
    rows = [
        ["CODE", "NAME", "DATE", "PROFIT"],
        ["007", "Одесса", date(2025, 3, 31), 1.234],
        ["8", "Полтава", date(2025, 3, 31), None],
    ]
    content = dbase([*rows, ["9", "Удалено", date(2025, 3, 31), 1]], encoding, mark, deleted=[2])
    assert cells(read(content), "code", "name", "period", "profit") == [
        ["007", "Одесса", "2025-Q1", 1.234],
        ["8", "Полтава", "2025-Q1", None],
    ]
    assert "cut short" in errors(read(content[:-30]))[0]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Łódź", "Kraków", "Gdańsk"], "cp1250"),
        (["Plzeň", "Přerov", "Děčín"], "cp1250"),
        (["Győr", "Pécs", "Hódmezővásárhely"], "cp1250"),
        (["Iaşi", "Bacău", "Constanţa"], "cp1250"),
        (["Şişli", "Kadıköy", "İzmir"], "cp1254"),
        (["A Coruña", "Genève", "København"], "cp1252"),
    ],
)
def test_latin_code_pages_are_told_apart(names, encoding):
    content = text([["branch", "staff"], *([name, 5] for name in names)]).encode(encoding)
    assert cells(read(content), "code") == [[name] for name in names]


def test_letters_that_fit_two_languages_are_asked_about():
    [question] = read("branch,staff\nAydın,5\n".encode("cp1254")).questions
    assert "cp1254: Aydın" in dict(question.choices).values()


def test_an_archive_is_read_without_its_litter():
    files = {"a/1.csv": "branch,staff\nA,5\n", "__MACOSX/a/._1.csv": b"\0\5", "~$2.xlsx": b"\1", "Лист.pdf": "%PDF-1.7"}
    reading = read(packed(files | {"2.xlsx": workbook([["branch", "staff"], ["B", 6]])}))
    assert cells(reading, "sheet", "code", "staff") == [["a/1.csv", "A", 5], ["2.xlsx: Звіт", "B", 6]]
    assert "Лист.pdf" in reading.warnings[0].message


def test_an_archive_is_read_whole_and_within_the_limits(monkeypatch):
    good = "branch,staff\nA,5\nB,6\n"
    assert errors(read(packed({"1.csv": good, "2.xlsx": workbook([[1]])[:900]})))[0].startswith(
        "2.xlsx: The file is cut short"
    )
    assert "within an archive" in errors(read(packed({"1.zip": packed({"1.csv": good})})))[0]
    assert (
        "another value of staff"
        in errors(read(together([("1.csv", good.encode()), ("1.csv", b"branch,staff\nA,7\n")])))[0]
    )
    monkeypatch.setattr(limits, "MAX_ROWS", 5)
    assert "too many rows" in errors(read(packed({"1.csv": good, "2.csv": good})))[0]
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    assert "unpacks to more" in errors(read(packed({"1.csv": good + "\n" * 1000})))[0]


@pytest.mark.slow
def test_damage_to_any_container_is_refused_in_words():
    rows, chance = (
        [["branch", "metric", "value"], ["A", "staff", 5], ["A", "profit", 6], ["B", "staff", 7]],
        random.Random(5),
    )
    records = json.dumps([dict(zip(rows[0], row, strict=True)) for row in rows[1:]]).encode()
    for content in dbase(rows), records, packed({"1.csv": text(rows), "2.json": records}), text(rows).encode():
        assert read(content).ok
        refused = 0
        for _ in range(40):
            damaged = bytearray(content)
            for _ in range(chance.randint(1, 3)):
                damaged[chance.randrange(len(damaged))] = chance.choice(b'\0\1\xff,"{[0 \n')
            refused += bool(errors(read(bytes(damaged))))
        assert refused


def test_a_point_zero_is_no_part_of_a_code_unless_others_have_decimals():
    assert cells(read("branch;staff\n101.0;5\n102,00;6\n"), "code") == [["101"], ["102"]]
    assert cells(read("branch;staff\n1.0;5\n1.1;6\n"), "code") == [["1.0"], ["1.1"]]


def two_sheets(second, first=((1, "Альфа"), (2, "Бета"), (3, "Гамма"))):
    sheets = {"staff": first, "profit": second}
    return read(
        workbook(
            {
                f"{at}": [["Код", "Назва", figure], *([*row, 5] for row in sheets[figure])]
                for at, figure in zip("AB", sheets, strict=True)
            }
        )
    )


def test_a_name_with_another_code_on_another_sheet_stops_the_file():
    found = errors(two_sheets([(1, "Альфа"), (3, "Бета"), (4, "Гамма")]))
    assert [error.split(": ")[0] for error in found] == ["sheet “B”, row 3", "sheet “B”, row 4"]


def test_namesakes_and_other_spellings_do_not():
    twins = [(1, "Центр"), (2, "Центр"), (3, "Гамма")]
    assert two_sheets([(2, "Центр"), (1, "Центр"), (3, "ТВБВ Гамма")], twins).problems == []
    elsewhere = two_sheets([(7, "Альфа")])
    assert elsewhere.ok
    assert "read as two" in elsewhere.warnings[0].message


@pytest.mark.parametrize(
    "repeats",
    [
        lambda at, code, name: [code, name, code, name],
        lambda at, code, name: [None, name, code, None],
        lambda at, code, name: [at, name, code, None],
        lambda at, code, name: [code, name, f"{code:03}", None],
        lambda at, code, name: [code, name, code + 1, None],
    ],
    ids=["with the name", "first blank", "first counts rows", "padded", "second stale"],
)
def test_a_repeated_column_of_bank_codes(repeats):
    banks = [(46, "Альфа"), (6, "Бета"), (274, "Гамма")]
    rules = [{"header": "НКБ", "role": "code"}, {"header": "Банк", "role": "name"}]
    rules += [{"header": "Ліквідні активи", "figure": "liquid_assets"}, {"header": "Капітал", "figure": "equity"}]
    sheets = {
        "Активи": [
            ["НКБ", "Банк", "НКБ", "Банк", "Ліквідні активи"],
            *([*repeats(at, *bank), bank[0]] for at, bank in enumerate(banks, 1)),
        ],
        "Капітал": [["НКБ", "Банк", "Капітал"], *([*bank, 2 * bank[0]] for bank in banks)],
    }
    reading = read(workbook(sheets), columns=rules, only_listed=True)
    assert cells(reading, "code", "name", "liquid_assets", "equity") == [
        [str(code), name, code, 2 * code] for code, name in banks
    ]
