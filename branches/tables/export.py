"""Tables for Excel, in which text stays text."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import groupby, islice
from numbers import Real
from types import NoneType
from typing import TYPE_CHECKING, Any

import numpy as np
import orjson
from numpy.typing import NDArray

if TYPE_CHECKING:
    from xlsxwriter import Workbook

ROWS_AT_ONCE = 1000
_LOOKS_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")  # "1.234"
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
    rows = iter(rows)
    batches = iter(lambda: list(islice(rows, ROWS_AT_ONCE)), [])
    blocks = (list(zip(*alike, strict=True)) for batch in batches for _, alike in groupby(map(_not_empty, batch), len))
    return b"".join(csv_pieces(header, blocks, decimal_comma=decimal_comma, for_excel=for_excel))


def _not_empty(row: Sequence[Any]) -> Sequence[Any]:
    return tuple(row) or [None]


def csv_pieces(
    header: Sequence[str], blocks: Iterable[Sequence[Sequence[Any]]], *, decimal_comma: bool, for_excel: bool
) -> Iterator[bytes]:
    """`to_csv` piece by piece, for a table whose rows come in ``blocks``, each given as a list of its columns."""
    dialect = _Dialect(";" if decimal_comma else ",", "," if decimal_comma else ".", for_excel)
    yield (dialect.separator.join(dialect.column(header)) + "\r\n").encode("utf-8-sig" if for_excel else "utf-8")
    for columns in blocks:
        lines = map(dialect.separator.join, zip(*map(dialect.column, columns), strict=True))
        yield "".join([(line or '""') + "\r\n" for line in lines]).encode()


@dataclass(frozen=True)
class _Dialect:
    separator: str
    decimal_mark: str
    for_excel: bool

    def column(self, cells: Sequence[Any]) -> list[str]:
        kinds = set(map(type, cells)) - {NoneType}
        if kinds == {float}:
            return self._floats(np.array(cells, dtype=float))
        if kinds == {int}:
            return ["" if cell is None else str(cell) for cell in cells]
        if kinds == {str}:
            written = {cell: self._cell(cell) for cell in set(cells)}
            return [written[cell] for cell in cells]
        return [self._cell(cell) for cell in cells]

    def _floats(self, numbers: NDArray[np.float64]) -> list[str]:
        """What `_number` gives, ten times as fast. The few that JSON would spell otherwise are still left to it."""
        text = orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY).decode()[1:-1] + ","
        written = text.replace(".0,", ",").replace("null", "").replace(",", "|").replace(".", self.decimal_mark)
        cells = written.split("|")[:-1]
        size = np.where(np.isfinite(numbers), np.abs(numbers), 0)
        below = np.where(size < 1000, size, 0)
        has_exponent = (size >= 1e16) | ((size > 0) & (size < 1e-4))
        has_three_decimals = (below.round(3) == below) & (below.round(2) != below)
        for place in np.flatnonzero(has_exponent | has_three_decimals).tolist():
            cells[place] = self._number(float(numbers[place]))
        return cells

    def _number(self, number: Any) -> str:
        text = str(number).removesuffix(".0")
        if _LOOKS_LIKE_THOUSANDS.fullmatch(text):
            text += "0"  # 1,2340 cannot be taken for a thousand
        return text.replace(".", self.decimal_mark)

    def _cell(self, cell: Any) -> str:
        if _is_absent(cell):
            return ""
        if _is_number(cell):
            return self._number(cell)
        text = cell.isoformat(" ", "seconds") if isinstance(cell, datetime) else str(cell)
        if LOOKS_LIKE_FORMULA.match(text):
            text = f"'{text}"
        elif self.for_excel and _EXCEL_WOULD_ALTER.fullmatch(text):
            text = f'="{text}"'
        if self.separator in text or '"' in text or "\n" in text or "\r" in text:
            return '"' + text.replace('"', '""') + '"'
        return text


def to_xlsx(sheets: Iterable[Sheet]) -> bytes:
    from xlsxwriter import Workbook  # slow to import

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True, "remove_timezone": True}) as book:
        for sheet in sheets:
            _write(book, sheet)
    return output.getvalue()


def _free_name(book: "Workbook", wanted: str) -> str:
    taken = {page.name.lower() for page in book.worksheets()}
    name = stem = re.sub(r"[\[\]:*?/\\]", " ", wanted)[:31].strip(" '") or "Sheet"
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[:26]} {number}"
    return name


def _write(book: "Workbook", sheet: Sheet) -> None:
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
