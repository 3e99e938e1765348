"""A sheet's cells, whatever the kind of file."""

from dataclasses import dataclass, field

Cell = str | float
"""Text is trimmed, and "" is blank. A date is ISO text."""
Merge = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last (row, column) of merged cells, counted from 0."""


@dataclass
class Grid:
    """``rows`` start at A1 and may differ in length. A blank one is empty. Only a text file has a ``delimiter``."""

    name: str
    rows: list[list[Cell]]
    merges: list[Merge] = field(default_factory=list)
    hidden: bool = False
    delimiter: str = ""


def cell_at(row: list[Cell], column: int | None) -> Cell:
    return row[column] if column is not None and column < len(row) else ""


def as_text(cell: Cell) -> str:
    """The cell as a spreadsheet shows it: the code 7 is not 7.0."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def shortened(cell: Cell, length: int = 60) -> str:
    """The cell on one line, fit to be quoted in a message."""
    text = " ".join(as_text(cell)[: 4 * length].split())
    return text if len(text) <= length else text[: length - 1] + "…"
