"""The numbers of a file: one cell, or a whole column."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from branches.tables.grid import Cell, shortened
from infrastructure.messages import BadInput, Message
from infrastructure.numerals import read_numeral

MISSING = re.compile(
    r"[-‐‑‒–—−]{0,3}|…\.*|\.{1,4}|\?+|[xх×]|н[/.\\]? ?д\.?|немає(?: даних)?|нет(?: данных)?"
    r"|n[/.]?a\.?|n/d|nan|null|none"
    r"|#(?:n/a|н/д|div/0!|дел/0!|діл/0!|value!|знач!|ref!|ссылка!|name\?|имя\?|num!|число!|null!|пусто!)",
    re.I,
)
# Nearly every cell of a large file has this form, which allows one reading only.
_PLAIN = re.compile(
    r"-?(?![1-9][0-9]{0,2}[.,][0-9]{3}$)(?:[0-9]{1,30}|[1-9][0-9]{0,2}(?:[ \xa0][0-9]{3}){1,9})(?:[.,][0-9]+)?"
)
_OTHER_LINE = re.compile(rf"^(?!(?:{_PLAIN.pattern})?$)", re.MULTILINE)


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell and (_PLAIN.fullmatch(cell) or read_numeral(cell)))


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
    factor = Decimal(repr(float(scale)))
    return np.array([float(Decimal(repr(value)) * factor) for value in values.tolist()], dtype=float)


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


def _read_plain(cells: Sequence[Cell]) -> NumberColumn | None:
    """A column of nothing but plain numbers with one decimal mark, and blanks, read in one piece."""
    try:
        text = "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:
        return None
    if text.count("\n") != len(cells) - 1 or ("." in text and "," in text) or _OTHER_LINE.search(text):
        return None
    bare = text.replace(",", ".").replace(" ", "").replace("\xa0", "").split("\n")
    marked = array("I", [at for at, cell in enumerate(bare) if "." in cell])
    values = np.array([float(cell) if cell else math.nan for cell in bare])
    return NumberColumn(values, marks={"," if "," in text else ".": marked} if marked else {})


def read_numbers(cells: Sequence[Cell]) -> NumberColumn:
    return _read_plain(cells) or _read_each(cells)


def _read_each(cells: Sequence[Cell]) -> NumberColumn:
    column = NumberColumn(np.array([math.nan if isinstance(cell, str) else cell for cell in cells], dtype=float))
    marks = {".": array("I"), ",": array("I")}
    values, plain = column.values, _PLAIN.fullmatch
    for at, cell in enumerate(cells):
        if not isinstance(cell, str) or not cell:
            continue
        if plain(cell):
            if "." in cell:
                marks["."].append(at)
            elif "," in cell:
                marks[","].append(at)
            values[at] = float(cell.replace(",", ".").replace(" ", "").replace("\xa0", ""))
        elif numeral := read_numeral(cell):
            readings = numeral.readings
            if len(set(readings.values())) > 1:
                column.doubtful[at] = readings
            else:
                values[at] = next(iter(readings.values()))
            if len(readings) == 1:
                marks[next(iter(readings))].append(at)
            column.grouped |= numeral.grouped
            if numeral.percent:
                column.percent.append(at)
            if numeral.currency:
                column.currencies[numeral.currency] += 1
        elif not is_missing(cell):
            column.bad.append(at)
    column.marks = {mark: found for mark, found in marks.items() if found}
    return column
