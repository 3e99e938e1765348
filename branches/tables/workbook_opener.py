"""A script: a workbook on standard input; its sheets, or the cause of refusal, marshalled on standard output.

It imports nothing of the project, so that it starts quickly and all its memory goes to the workbook.
"""

import datetime
import io
import marshal
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# A formula without a saved result: <c r="A1"><f>B1+1</f><v/></c>
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


class Refused(Exception):
    pass


def _plain(cell: Any) -> str | float:
    if isinstance(cell, str):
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


def _ods_merges(archive: zipfile.ZipFile) -> dict[str, list[Any]]:
    """Calamine gives no merged cells for ODS."""
    merges: dict[str, list[Any]] = {}
    name, row, next_row, column = "", 0, 0, 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal name, row, next_row, column
        if tag == "table:table":
            name, next_row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            row, next_row, column = next_row, next_row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            down, across = (int(attributes.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down > 1 or across > 1:
                merges.setdefault(name, []).append(((row, column), (row + down - 1, column + across - 1)))
            column += int(attributes.get("table:number-columns-repeated", 1))

    if "content.xml" in archive.namelist() and _contains(archive, "content.xml", b"-spanned", re.compile(b"")):
        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.ParseFile(archive.open("content.xml"))
    return merges


def _open(content: bytes, max_sheets: int, max_rows: int, max_columns: int, max_cells: int) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    if len(book.sheet_names) > max_sheets:
        raise Refused("sheets")
    merges, uncalculated = {}, False
    if content.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        merges = _ods_merges(archive)
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        uncalculated = any(_contains(archive, name, b"</f>", _UNCALCULATED) for name in parts)
    sheets, cropped = [], []
    all_rows = all_cells = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows, too_wide = _rows(sheet, max_columns)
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
        sheets.append({"name": about.name, "rows": rows, "merges": merged, "hidden": hidden})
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
    except PasswordError:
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
