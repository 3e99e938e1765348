"""The numbers of a file: one cell, or a whole column."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from branches.tables.grid import Cell, Rows, shortened
from branches.tables.lines import Positions, cells_of, characters, characters_of, take
from branches.tables.plain_numbers import LONGEST, PLAIN, read_plain
from infrastructure.messages import BadInput, Message
from infrastructure.numerals import read_numeral

MISSING = re.compile(
    r"[-‐‑‒–—−]{0,3}|…\.*|\.{1,4}|\?+|[xх×]|н[/.\\]? ?д\.?|немає(?: даних)?|нет(?: данных)?"
    r"|n[/.]?a\.?|n/d|nan|null|none"
    r"|#(?:n/a|н/д|div/0!|дел/0!|діл/0!|value!|знач!|ref!|ссылка!|name\?|имя\?|num!|число!|null!|пусто!)",
    re.I,
)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell and (PLAIN.fullmatch(cell) or read_numeral(cell)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(MISSING.fullmatch(cell))


def not_a_number(text: str) -> Message:
    return Message("“%(text)s” is not a number.", text=shortened(text))


def parse_number(text: str, decimal: str = "") -> float | None:
    """One cell, with no column to judge it by. None if it is missing; ``decimal`` settles the likes of 1,234."""
    text = text.strip()
    if is_missing(text):
        return None
    numeral = read_numeral(text)
    if numeral is None:
        raise BadInput(not_a_number(text))
    values = set(numeral.readings.values())
    if len(values) > 1 and not decimal:
        raise BadInput(Message("“%(text)s” can be read in two ways. Write it as 1234 or as 1.2340.", text=text))
    return values.pop() if len(values) == 1 else numeral.readings[decimal]


def scaled(values: NDArray[np.float64], scale: float) -> NDArray[np.float64]:
    """Multiply so that 1.005 thousand is exactly 1005, as it would be in a file kept in whole units."""
    if scale == 1:
        return values
    factor, found = Decimal(repr(float(scale))), np.array(values, dtype=float)
    _, digits, power = factor.normalize().as_tuple()
    rest = np.flatnonzero(~np.isnan(found))
    for places in range(7) if digits == (1,) and scale > 0 and abs(int(power)) < 16 else ():
        # A decimal of up to 15 digits is the only one for its float, and moving its point takes one exact rounding.
        whole, shift = np.rint(np.clip(found[rest], -1e15, 1e15) * 10.0**places), int(power) - places
        short = (np.abs(whole) < 1e15) & (whole / 10.0**places == found[rest])
        found[rest[short]] = whole[short] * 10.0**shift if shift >= 0 else whole[short] / 10.0**-shift
        rest = rest[~short]
    found[rest] = [float(Decimal(repr(value)) * factor) for value in found[rest].tolist()]
    return found


@dataclass
class NumberColumn:
    """A column whose ``doubtful`` cells wait for its decimal mark. Cells are given by their position."""

    values: NDArray[np.float64]
    doubtful: dict[int, dict[str, float]] = field(default_factory=dict)
    marks: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """The cells that only one decimal mark makes sense of."""
    grouped: bool = False
    bad: list[int] = field(default_factory=list)
    percent: list[int] = field(default_factory=list)
    currencies: Counter[str] = field(default_factory=Counter)

    def settle(self, mark: str) -> None:
        for at, readings in self.doubtful.items():
            self.values[at] = readings[mark]


def read_numbers(cells: Sequence[Cell]) -> NumberColumn:
    return _read(characters(cells, LONGEST + 1), lambda positions: [cells[at] for at in positions.tolist()])


def read_column(rows: Rows, column: int) -> NumberColumn:
    """The same as `read_numbers` of its cells."""
    if isinstance(rows, list):
        return read_numbers(cells_of(rows, column))
    return _read(characters_of(rows, column, LONGEST + 1), lambda positions: cells_of(take(rows, positions), column))


def _read(text: NDArray[np.uint8], cells_at: Callable[[Positions], list[Cell]]) -> NumberColumn:
    """The plain cells all at once, and then each of the others."""
    plain = read_plain(text)
    column, marks, others = NumberColumn(plain.values), plain.marks, np.flatnonzero(plain.others)
    doubtful = np.flatnonzero(plain.two_ways)
    small, pointed = plain.values[doubtful], marks[doubtful] == ord(".")
    large = np.rint(small * 1000)
    by_point, by_comma = np.where(pointed, small, large).tolist(), np.where(pointed, large, small).tolist()
    column.doubtful = {
        at: {".": point, ",": comma} for at, point, comma in zip(doubtful.tolist(), by_point, by_comma, strict=True)
    }
    column.values[doubtful], marks[doubtful] = math.nan, 0

    cells = cells_at(others)
    column.values[others] = [math.nan if isinstance(cell, str) else cell for cell in cells]
    for at, cell in zip(others.tolist(), cells, strict=True):
        if isinstance(cell, str) and cell and (mark := _read_cell(cell, at, column)):
            marks[at] = ord(mark)
    if 0 < len(doubtful) < len(column.doubtful):
        column.doubtful = dict(sorted(column.doubtful.items()))
    marked = {mark: np.flatnonzero(marks == ord(mark)).astype(np.uintc) for mark in ".,"}
    column.marks = {mark: array("I", found.tobytes()) for mark, found in marked.items() if len(found)}
    return column


def _read_cell(cell: str, at: int, column: NumberColumn) -> str:
    """Put it into the column. The result is its decimal mark, if only one makes sense of it."""
    if PLAIN.fullmatch(cell):
        column.values[at] = float(cell.replace(",", ".").replace(" ", "").replace("\xa0", ""))
        return "." if "." in cell else "," if "," in cell else ""
    if not (numeral := read_numeral(cell)):
        if not is_missing(cell):
            column.bad.append(at)
        return ""
    readings = numeral.readings
    if len(set(readings.values())) > 1:
        column.doubtful[at] = readings
    else:
        column.values[at] = next(iter(readings.values()))
    column.grouped |= numeral.grouped
    if numeral.percent:
        column.percent.append(at)
    if numeral.currency:
        column.currencies[numeral.currency] += 1
    return next(iter(readings)) if len(readings) == 1 else ""
