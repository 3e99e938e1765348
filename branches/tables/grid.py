"""A sheet's cells, whatever the kind of file."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

Cell = str | float
"""Text is trimmed, and "" is blank. A date is ISO text."""
Rows = Sequence[list[Cell]]
Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last (row, column) of merged cells, counted from 0."""


@dataclass
class Grid:
    """``rows`` start at A1 and may differ in length. A blank one is empty. Only a text file has a ``delimiter``."""

    name: str
    rows: Rows
    merges: list[Merge] = field(default_factory=list)
    hidden: bool = False
    delimiter: str = ""
    formats: dict[str, list[tuple[int, int]]] = field(default_factory=dict)
    """The (row, column) of cells under each format that may show a month, a unit or a currency."""
    file: str = ""
    """Its file, if several are read together. ``name`` then starts with it."""
    has_units: bool = False
    """Some cells have a `CellUnit`."""
    moved: bool = False
    """It was rearranged, and each cell knows where it stood."""

    @property
    def tab(self) -> str:
        """The sheet's own name; "" for a text file."""
        return self.name.removeprefix(self.file).removeprefix(": ") if self.file else self.name

    @property
    def stem(self) -> str:
        """Its file's name without the folder and the ending."""
        return PurePosixPath(self.file).stem


class CellUnit(NamedTuple):
    """What a cell's format, or a column of units, says of one value."""

    scale: float | None = None
    currency: str = ""
    divisor: float = 1.0
    """The format shows the value divided by this."""


class Number(float):
    """A cell that knows its unit, or the (row, column) from which it was moved."""

    __slots__ = ("at", "unit")


class Text(str):
    """Likewise. A date that is shown as a month keeps its ``day``."""

    __slots__ = ("at", "day", "unit")


def marked(cell: Cell, **marks: object) -> Cell:
    """The cell with further marks. One that has some already is changed in place."""
    if not isinstance(cell, Number | Text):
        cell = Text(cell) if isinstance(cell, str) else Number(cell)
    for name, value in marks.items():
        setattr(cell, name, value)
    return cell


def cell_at(row: list[Cell], column: int | None) -> Cell:
    return row[column] if column is not None and column < len(row) else ""


def as_text(cell: Cell) -> str:
    """The cell as a spreadsheet shows it: the code 7 is not 7.0."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def shortened(cell: Cell, length: int = 60) -> str:
    """The cell on one line, fit to be quoted in a message."""
    text = " ".join(as_text(cell)[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"
