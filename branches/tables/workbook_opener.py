"""A script: a workbook on standard input; its sheets, or the cause of refusal, marshalled on standard output.

It imports nothing of the project, so that it starts quickly and all its memory goes to the workbook.
"""

import datetime
import io
import marshal
import re
import runpy
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# A formula without a saved result: <c r="A1"><f>B1+1</f><v/></c>
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
# Merged cells, a date, a divided number, or a number that is shown with more than digits
_ODS_HINT = re.compile(
    rb'-spanned|office:date-value|display-factor|office:value="[^>]*><text:p>[^<]*[^-\d\s.,%<\xc2\xa0]'
)
_ZEROS: list[str] = []
"""The cells met so far that hold a zero byte."""


class Refused(Exception):
    pass


def _plain(cell: Any) -> str | float:
    if isinstance(cell, str):
        if "\0" in cell:
            _ZEROS.append(cell)
        return cell.strip()
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return float(cell) if abs(cell) < 2**53 else str(cell)
    return cell.isoformat(" ", "seconds") if isinstance(cell, datetime.datetime) else str(cell)


def _rows(sheet: CalamineSheet, max_columns: int) -> tuple[list[list[str | float]], list[int]]:
    """The rows from A1, and the count of filled cells in each that reached beyond ``max_columns``."""
    rows: list[list[str | float]] = []
    too_wide: list[int] = []
    if sheet.start is None or sheet.end is None:
        return rows, too_wide
    for cells in sheet.iter_rows():
        if cells.count("") == len(cells):
            rows.append([])
            continue
        cells = [""] * (sheet.end[1] + 1 - len(cells)) + cells
        if cells[max_columns:].count("") < len(cells) - max_columns:
            too_wide.append(len(cells) - cells.count(""))
        row = [cell if type(cell) is float else _plain(cell) for cell in cells[:max_columns]]
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
    return rows, too_wide


def _contains(archive: zipfile.ZipFile, name: str, hint: bytes, pattern: re.Pattern[bytes]) -> bool:
    with archive.open(name) as member:
        tail = b""
        while chunk := member.read(1 << 20):
            if hint in tail + chunk and pattern.search(tail + chunk):
                return True
            tail = chunk[-500:]
    return False


def _formats(content: bytes) -> tuple[dict[str, Any], dict[str, Any]]:
    """By sheet: the formats that change what cells mean, and for ODS the merged cells."""
    read = runpy.run_path(str(Path(__file__).with_name("cell_formats.py")))
    if not content.startswith(b"PK"):
        return read["of_xls"](content), {}
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" not in archive.namelist():
        return read["of_xlsx"](archive), {}
    telling = _contains(archive, "content.xml", b"", _ODS_HINT)
    return read["of_ods"](archive) if telling else ({}, {})


def _zero_byte(name: str, rows: list[list[str | float]]) -> tuple[str, int, int] | None:
    """The sheet, row and column of the first one. PostgreSQL cannot store it."""
    cells = ((number, at, cell) for number, row in enumerate(rows, 1) for at, cell in enumerate(row))
    return next(((name, number, at) for number, at, cell in cells if isinstance(cell, str) and "\0" in cell), None)


def _open(content: bytes, max_sheets: int, max_rows: int, max_columns: int, max_cells: int) -> dict[str, Any]:
    formats, merges = _formats(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if len(book.sheet_names) > max_sheets:
        raise Refused("sheets")
    uncalculated = False
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        uncalculated = any(_contains(archive, name, b"</f>", _UNCALCULATED) for name in parts)
    sheets, cropped = [], []
    all_rows = all_cells = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows, too_wide = _rows(sheet, max_columns)
        if _ZEROS or "\0" in about.name:
            return {"zero": _zero_byte(about.name, rows) or (about.name, 0, -1)}
        filled = sum(map(bool, rows))
        all_rows += filled
        all_cells += sum(map(len, rows))
        if sum(count > max_columns for count in too_wide) > filled / 2:
            raise Refused("columns")
        if all_rows > max_rows or all_cells > max_cells:
            raise Refused("rows" if all_rows > max_rows else "cells")
        cropped += [about.name] if too_wide else []
        merged = sheet.merged_cell_ranges or merges.get(about.name, [])
        hidden = about.visible != SheetVisibleEnum.Visible
        shown = formats.get(about.name, {})
        sheets.append({"name": about.name, "rows": rows, "merges": merged, "hidden": hidden, "formats": shown})
        del sheet
    return {"sheets": sheets, "cropped": cropped, "uncalculated": uncalculated}


def main() -> None:
    memory, *caps = map(int, sys.argv[1:])
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    answer: dict[str, Any] | str
    try:
        answer = _open(sys.stdin.buffer.read(), *caps)
    except Refused as refusal:
        answer = str(refusal)
    except (PasswordError, PermissionError):
        answer = "password"
    except MemoryError:
        answer = "memory"
    except BaseException as error:  # a panic in the library is no Exception
        answer = "memory" if "limit exceeded" in str(error) else "damaged"
    try:
        sys.stdout.buffer.write(marshal.dumps(answer))
    except MemoryError:
        sys.stdout.buffer.write(marshal.dumps("memory"))


if __name__ == "__main__":
    main()
