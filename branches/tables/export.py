"""Tables for Excel, in which text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real
from typing import Any

import xlsxwriter

LOOKS_LIKE_FORMULA = re.compile(r"'*\s*[=+\-@]")  # "=A1", " +1", "'@x"
# Excel drops the zeros of 007, rounds a long number, and makes dates of 1-2 and 1.10.
_EXCEL_WOULD_ALTER = re.compile(r"0[0-9]+|[0-9]{12,}|[0-9]+[eE][0-9]+|[0-9]{1,4}[-/.,:][0-9]+")


@dataclass(frozen=True)
class Sheet:
    """Cells are text, numbers, dates, booleans or None. ``digits`` gives each column's decimal places, None for any."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    title: str = ""
    digits: Sequence[int | None] = ()


def _is_number(cell: Any) -> bool:
    # isinstance(cell, Real) is slow, so the usual types come first.
    return not isinstance(cell, (str, bool)) and isinstance(cell, (float, int, Real))


def _is_absent(cell: Any) -> bool:
    return cell is None or (_is_number(cell) and not math.isfinite(cell))


def to_csv(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, decimal_comma: bool = False, for_excel: bool = True
) -> bytes:
    """UTF-8 with a BOM; semicolons go with ``decimal_comma``, as a Ukrainian Excel expects.

    Text that would be a formula gets a leading apostrophe, and a code such as 007 is written ``="007"``; the reader
    undoes both. ``for_excel=False`` is for other programs: no BOM, and codes as they are.
    """

    def written(cell: Any) -> str:
        if _is_absent(cell):
            return ""
        if _is_number(cell):
            text = str(cell).removesuffix(".0")
            if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text):  # "1.234"
                text += "0"  # 1,2340 cannot be taken for a thousand
            return text.replace(".", ",") if decimal_comma else text
        text = cell.isoformat(" ", "seconds") if isinstance(cell, datetime) else str(cell)
        if LOOKS_LIKE_FORMULA.match(text):
            return f"'{text}"
        return f'="{text}"' if for_excel and _EXCEL_WOULD_ALTER.fullmatch(text) else text

    output = io.StringIO()
    writer = csv.writer(output, delimiter=";" if decimal_comma else ",")
    writer.writerow(map(written, header))
    writer.writerows(map(written, row) for row in rows)
    return output.getvalue().encode("utf-8-sig" if for_excel else "utf-8")


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True, "remove_timezone": True}) as book:
        for sheet in sheets:
            _write(book, sheet)
    return output.getvalue()


def _free_name(book: xlsxwriter.Workbook, wanted: str) -> str:
    taken = {page.name.lower() for page in book.worksheets()}
    name = stem = re.sub(r"[\[\]:*?/\\]", " ", wanted)[:31].strip(" '") or "Sheet"
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[:26]} {number}"
    return name


def _write(book: xlsxwriter.Workbook, sheet: Sheet) -> None:
    page = book.add_worksheet(_free_name(book, str(sheet.name)))
    heading = book.add_format(
        {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", "bg_color": "#E8EDF3", "bottom": 1}
    )
    text, day, moment = (book.add_format({"num_format": code}) for code in ("@", "yyyy-mm-dd", "yyyy-mm-dd hh:mm"))
    digits = [*sheet.digits, *[None] * (len(sheet.header) - len(sheet.digits))]
    numbers = [
        None if count is None else book.add_format({"num_format": f"#,##0.{'0' * count}".rstrip(".")})
        for count in digits
    ]
    top = last = 2 if sheet.title else 0
    if sheet.title:
        page.write_string(0, 0, str(sheet.title), book.add_format({"bold": True, "font_size": 13}))
    titles = [str(title) for title in sheet.header]
    widths = [max([8, len(title) // 2 + 2, *map(len, title.split())]) + 2 for title in titles]
    for column, title in enumerate(titles):
        page.write_string(top, column, title, heading)
    for last, row in enumerate(sheet.rows, top + 1):
        for column, cell in enumerate(row):
            if _is_absent(cell) or cell == "":
                continue
            if _is_number(cell):
                page.write_number(last, column, float(cell), numbers[column])
                shown = f"{cell:,.{digits[column] or 0}f}"
            elif isinstance(cell, bool):
                page.write_boolean(last, column, cell)
                shown = ""
            elif isinstance(cell, date):
                page.write_datetime(last, column, cell, moment if isinstance(cell, datetime) else day)
                shown = str(cell)[:16]
            else:
                shown = str(cell)
                # Excel shows a long cell in the text format as ####.
                page.write_string(last, column, shown, text if len(shown) < 256 else None)
            widths[column] = max(widths[column], len(shown))
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width + 2, 70), numbers[column])
    page.set_row(top, 32)
    page.freeze_panes(top + 1, 1)
    page.repeat_rows(top)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if titles:
        page.autofilter(top, 0, last, len(titles) - 1)
