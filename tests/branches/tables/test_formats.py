"""Kinds of file, encodings and separators."""

import io
import shutil
import subprocess

import openpyxl
import pytest

from tests.branches.tables.samples import HEADER, ROWS, cells, errors, read, text, workbook

TABLE = [HEADER, *ROWS]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_encodings_and_separators(encoding, separator):
    assert cells(read(text(TABLE, separator).encode(encoding))) == ROWS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp866", ["Киев", "Львов", "Одесса"]),
        ("cp866", ["КИЇВ", "ЛЬВIВ", "СУМИ"]),
        ("cp866", ["Вiддiлення 1", "Вiддiлення 2", "Харкiв"]),
        ("cp1251", ["Киев", "Львов", "Одесса"]),
        ("cp1251", ["ТВБВ №1", "ТВБВ №2", "ТВБВ №3"]),
        ("cp1251", ["київ", "львів", "суми"]),
        ("cp1251", ["К1", "К2", "К3"]),
        ("cp1252", ["Zürich", "São Paulo", "North"]),
        ("cp1252", ["Café", "South", "North"]),
        ("cp1252", ["King’s Road", "South", "North"]),
    ],
)
def test_code_pages_are_told_apart(encoding, names):
    content = text([["branch", "staff"], *([name, 5] for name in names)]).encode(encoding)
    assert cells(read(content), "code") == [[name] for name in names]


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "cp1252"])
def test_no_break_spaces_alone_need_no_question(encoding):
    assert cells(read("branch;profit\nA;1\xa0234\nB;22\xa0000\n".encode(encoding)), "profit") == [[1234], [22000]]


def test_an_unclear_code_page_is_asked_about():
    content = b"branch,staff\n\xe0\xe1,5\n"
    [question] = read(content).questions
    assert question.topic == "encoding"
    assert "cp866: рс" in dict(question.choices).values()
    assert cells(read(content, encoding="cp866"), "code") == [["рс"]]


def test_a_saved_code_page_does_not_spoil_a_unicode_file():
    assert cells(read(text(TABLE), encoding="cp1251")) == ROWS


def test_a_stray_byte_in_utf8_names_its_line():
    content = text(TABLE).encode().replace(b"A-4", b"A\xe94")
    assert errors(read(content))[0].startswith("Line 5 is not valid UTF-8")


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_line_ends(end):
    reading = read(text(TABLE, end=end))
    assert cells(reading) == ROWS
    assert reading.frame["row"].tolist() == [2, 3, 4, 5]


def test_a_separator_line():
    assert cells(read("\ufeffsep=~\r\n" + text(TABLE, "~"))) == ROWS


def test_semicolons_win_over_as_many_decimal_commas():
    content = "Відділення;Прибуток, грн;Операційні витрати, грн\nA;1,5;2,5\nB;3,5;4,5\n"
    assert cells(read(content), "profit", "operating_expenses") == [[1.5, 2.5], [3.5, 4.5]]


def test_quotes_within_a_name():
    content = 'branch,staff\n"Схід" плюс,5\nАТ "Захід",6\n"Одеса, порт",7\n'
    assert cells(read(content), "code") == [["Схід плюс"], ['АТ "Захід"'], ["Одеса, порт"]]


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ('branch,staff\nA,5\n"B,6\nC,7\n', "Row 3 has a quote that is never closed"),
        ("branch,staff,profit\nA,5,10\nB,6,1,5\n", "row 3: Cells in the row: 4, in the header: 3."),
        ("branch,staff,profit,\nA,5,10,\nB,6,1,5,\n", "row 3: Cells in the row: 5, in the header: 4."),
        ("branch,staff,profit\nA,5,10\nB,6", "row 3: Cells in the row: 2, in the header: 3."),
    ],
)
def test_cells_under_the_wrong_header_are_refused(content, error):
    assert errors(read(content))[0].startswith(error)


def test_a_workbook_whose_table_starts_elsewhere():
    reading = read(workbook(TABLE, top=4, left=2))
    assert cells(reading) == ROWS
    assert reading.frame["row"].tolist() == [6, 7, 8, 9]
    assert [column.letter for column in reading.columns] == ["C", "D", "E", "F", "G"]


def test_a_formula_that_was_never_calculated_is_reported():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in ["branch", "staff", "profit"], ["A", 5, "=B2*2"]:
        book.active.append(row)
    book.save(output)
    reading = read(output.getvalue())
    assert cells(reading, "profit") == [[None]]
    assert "no saved result" in reading.warnings[0].message


def test_html_saved_as_xls():
    page = """<html><head><meta charset="windows-1251"><title>x</title><style>td {color: red}</style></head><body>
        <h2>Звіт за I квартал 2025 р.</h2><table>
        <tr><th rowspan=2>Відділення<th colspan=2>Залучені<br>депозити<th rowspan=2>Персонал<sup>1</sup>
        <tr><th>план<th>факт
        <tr><td>007</td><td>1&nbsp;200,50</td><td x:num="1300.126">1 300,13</td><td><b>1</b>2</td></tr>
        <tr><td>R&amp;D</td><td>&mdash;</td><td>5</td><td>3</td></tr>
        <tr><td>Разом</td><td>1 200,50</td><td>1 305,13</td><td>15</td></tr></table></body></html>"""
    found = cells(
        read(page.encode("cp1251")), "code", "period", "deposits_attracted_plan", "deposits_attracted", "staff"
    )
    assert found == [["007", "2025-Q1", 1200.5, 1300.126, 12], ["R&D", "2025-Q1", None, 5, 3]]


def test_excel_2003_xml():
    page = """<?xml version="1.0"?><Workbook xmlns:ss="urn:x"><Worksheet ss:Name="2025-Q2"><Table><Row ss:Index="3">
        <Cell><Data ss:Type="String">branch</Data></Cell><Cell ss:Index="3"><Data ss:Type="String">profit</Data></Cell>
        </Row><Row><Cell><Data ss:Type="String">007</Data></Cell><Cell/><Cell><Data ss:Type="Number">1.234</Data></Cell>
        </Row></Table></Worksheet></Workbook>"""
    assert cells(read(page), "code", "period", "row", "profit") == [["007", "2025-Q2", 4, 1.234]]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("kind", ["xls", "ods"])
@pytest.mark.slow
def test_a_report_saved_again_by_libreoffice(kind, tmp_path, tmp_path_factory):
    rows = [
        ["Звіт за 1 кв. 2025 р., тис. грн"],
        ["Область", "Код", "Залучені депозити", None, "Персонал"],
        [None, None, "план", "факт"],
        ["Київська", "007", 1.234, 2000.5, 12],
        [None, "8", 3, "н/д", 7],
        ["Разом", None, 4.234, 2000.5, 19],
    ]
    (tmp_path / "report.xlsx").write_bytes(workbook(rows, merges=[(1, 2, 1, 3), (1, 0, 2, 0), (3, 0, 4, 0)]))
    settings = (tmp_path_factory.getbasetemp() / "libreoffice").as_uri()
    command = ["soffice", f"-env:UserInstallation={settings}", "--headless", "--convert-to", kind, "report.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    reading = read((tmp_path / f"report.{kind}").read_bytes())
    assert cells(reading, "region", "code", "period", "deposits_attracted_plan", "deposits_attracted", "staff") == [
        ["Київська", "007", "2025-Q1", 1234, 2000500, 12],
        ["Київська", "8", "2025-Q1", 3000, None, 7],
    ]
