"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np

from branches.tables import limits
from branches.tables.export import LOOKS_LIKE_FORMULA
from branches.tables.grid import Cell, Grid
from branches.tables.lines import Lines, Source, one_byte_each
from branches.tables.numerals import is_number
from infrastructure.messages import BadInput, Message

DELIMITERS = "\t;,|"
_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")  # a line with any ending, or the last without one
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.I)  # Excel's first line "sep=;"
_LONGEST_LINE = 1_000_000
_EXCEL_ROWS = 1_048_576


def read_delimited(text: str, *, lazily: bool = False) -> Grid:
    """Read ``lazily``, the rows may be `Lines` in place of a list."""
    if declared := _SEPARATOR_LINE.match(text):
        delimiter, text = declared[1], text[declared.end() :]
        if delimiter == '"':
            delimiter = ","
    else:
        delimiter = max(DELIMITERS, key=lambda candidate: _delimiter_score(text[:100_000], candidate))
    if lazily and (lines := _as_lines(text, delimiter)):
        return Grid("", lines, delimiter=delimiter)
    try:
        rows = _split(text, delimiter, strict=True)
    except csv.Error:
        rows = _split(text, delimiter, strict=False)
    if '="' in text or "'" in text:
        rows = list(map(_without_escapes, rows))
    return Grid("", rows, delimiter=delimiter)


def _as_lines(text: str, delimiter: str) -> Lines | None:
    """None unless each line is surely one row, and all are within the limits. `_split` then reads or refuses them."""
    text = (text.replace("\r\n", "\n") if "\r" in text else text).replace("\xa0", " ")
    if delimiter not in DELIMITERS or not text or any(sign in text for sign in "\r\0\x1a"):
        return None
    source = _source(text if text.endswith("\n") else text + "\n", delimiter)
    if not source or sum(text.count(sign) for sign in "\"'" if sign in text) > 2 * limits.MAX_CELLS:
        return None
    awkward = _awkward_lines(source)
    try:
        reader = csv.reader(map(source.line, awkward), delimiter=delimiter, strict=True, skipinitialspace=True)
        rows = [_without_escapes(_trimmed(row)) for row in reader]
    except csv.Error:
        return None
    if '"' in text:  # in the other lines they only enclose cells
        source = _source(source.text.replace('"', ""), delimiter)
    if not source or len(rows) < len(awkward):  # a cell spans lines
        return None
    for at, row in zip(awkward, rows, strict=True):
        source.put(at, row)
    return Lines(source, np.arange(len(source.widths)))


def _source(text: str, delimiter: str) -> Source | None:
    """None if the text may be beyond a limit."""
    characters = one_byte_each(text)
    is_edge = characters == ord("\n")
    if np.count_nonzero(is_edge) > min(limits.MAX_ROWS, _EXCEL_ROWS):
        return None
    is_edge |= characters == ord(delimiter)
    if np.count_nonzero(is_edge) > limits.MAX_CELLS:
        return None
    edges = np.append(-1, np.flatnonzero(is_edge))
    firsts = np.flatnonzero(characters[edges] == ord("\n"))
    source = Source(text, characters, edges, firsts, lambda line: _trimmed(line.split(delimiter)))
    too_long = np.diff(source.breaks).max() >= min(csv.field_size_limit(), _LONGEST_LINE)
    return None if too_long or source.widths.max() > limits.MAX_COLUMNS else source


def _awkward_lines(source: Source) -> list[int]:
    """Those with an apostrophe, which may be an escape, or with any quote but a pair around a whole cell."""
    quotes, apostrophes = (
        np.flatnonzero(source.characters == ord(sign)) if sign in source.text else np.zeros(0, int) for sign in "\"'"
    )
    after = np.searchsorted(source.edges, quotes[:-1])
    opens = (quotes[:-1] == source.edges[after - 1] + 1) & (quotes[1:] == source.edges[after] - 1)
    paired = np.zeros(len(quotes), bool)
    paired[:-1] |= opens
    paired[1:] |= opens
    return np.unique(np.searchsorted(source.breaks, np.append(quotes[~paired], apostrophes)) - 1).tolist()


def _trimmed(cells: list[str]) -> list[Cell]:
    row: list[Cell] = list(map(str.strip, cells))
    return row if any(row) else []


def _lines(text: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise limits.exceeded("columns")
        # Numbers without their no-break spaces are ASCII, which Python keeps in a third less memory.
        yield line[0].replace("\xa0", " ").removesuffix("\x1a")


def _delimiter_score(sample: str, delimiter: str) -> int:
    """How many tidy cells the delimiter gives, in rows of the commonest length."""
    try:
        rows = list(islice(csv.reader(_lines(sample), delimiter=delimiter, skipinitialspace=True), 200))
    except csv.Error:
        return 0
    others = re.compile(f'[{DELIMITERS.replace(delimiter, "")}"]')
    tidy: Counter[int] = Counter()
    for row in rows:
        if len(row) > 1:
            tidy[len(row)] += sum(not others.search(cell) or is_number(cell.strip()) for cell in row[:50])
    return max(tidy.values(), default=0)


def _split(text: str, delimiter: str, *, strict: bool) -> list[list[Cell]]:
    """Without ``strict``, a name may hold quotes, and a quoted cell that spans lines counts as an unclosed quote."""
    rows: list[list[Cell]] = []
    blank: list[Cell] = []
    filled = cells = 0
    try:
        for row in csv.reader(_lines(text), delimiter=delimiter, strict=strict, skipinitialspace=delimiter != " "):
            if not strict and any("\n" in cell or "\r" in cell for cell in row):
                raise csv.Error
            trimmed = _trimmed(row)
            if trimmed:
                filled += 1
                cells += len(trimmed)
                if any(trimmed[limits.MAX_COLUMNS :]):
                    raise limits.exceeded("columns")
            rows.append(trimmed or blank)
            if filled > limits.MAX_ROWS or len(rows) > _EXCEL_ROWS:
                raise limits.exceeded("rows")
            if cells > limits.MAX_CELLS:
                raise limits.exceeded("cells")
    except csv.Error:
        if strict:
            raise
        message = Message("Row %(row)s has a quote that is never closed, or a huge cell.", row=str(len(rows) + 1))
        raise BadInput(message) from None
    return rows


def _without_escapes(row: list[Cell]) -> list[Cell]:
    joined = "\n" + "\n".join(row)  # type: ignore[arg-type]
    return [_unescaped(cell) for cell in row] if "\n'" in joined or '\n="' in joined else row


def _unescaped(cell: Cell) -> Cell:
    """Undo the two escapes that keep Excel from altering text: ``'=A1`` and ``="007"``."""
    text = str(cell)
    if text.startswith("'") and LOOKS_LIKE_FORMULA.match(text):
        return text[1:]
    quoted = re.fullmatch(r'="([^"]*)"', text)
    return quoted[1] if quoted else text
