"""A sheet's rows, read by columns. A large text file is never split into an object for each cell."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import NDArray

from branches.tables.grid import Cell, Rows, cell_at

Positions = NDArray[np.intp]


def one_byte_each(text: str) -> NDArray[np.uint8]:
    """With "?" for a character outside ASCII."""
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)


@dataclass
class Source:
    """A text that ends in a line break, and where its cells are.

    Once a line is split, its row in ``rows`` is what counts: it may have had quotes, or have been edited since.
    """

    text: str
    characters: NDArray[np.uint8]
    edges: Positions
    """-1, and then the place of each delimiter and line break."""
    firsts: Positions
    """For each line, the index of the edge before it; and one more for the end."""
    split: Callable[[str], list[Cell]]

    def __post_init__(self) -> None:
        self.widths = np.diff(self.firsts)
        self.breaks = self.edges[self.firsts]
        self.rows: dict[int, list[Cell]] = {}
        self.is_split = np.zeros(len(self.widths), bool)

    def line(self, at: int) -> str:
        return self.text[self.breaks.item(at) + 1 : self.breaks.item(at + 1)]

    def put(self, at: int, row: list[Cell]) -> list[Cell]:
        self.rows[at], self.is_split[at] = row, True
        return row

    def row(self, at: int) -> list[Cell]:
        return self.rows[at] if at in self.rows else self.put(at, self.split(self.line(at)))


class Lines(Sequence[list[Cell]]):
    """Some lines of a source. Each is split when it is first asked for as a row."""

    def __init__(self, source: Source, positions: Positions) -> None:
        self.source, self.positions = source, positions

    def __len__(self) -> int:
        return len(self.positions)

    @overload
    def __getitem__(self, at: int) -> list[Cell]: ...
    @overload
    def __getitem__(self, at: slice) -> "Lines": ...
    def __getitem__(self, at: int | slice) -> "list[Cell] | Lines":
        if isinstance(at, slice):
            return Lines(self.source, self.positions[at])
        return self.source.row(self.positions.item(at))

    def __iter__(self) -> Iterator[list[Cell]]:
        return map(self.source.row, self.positions.tolist())

    def __reversed__(self) -> Iterator[list[Cell]]:
        return iter(self[::-1])

    def spans(self, column: int) -> tuple[Positions, Positions]:
        """Where each untrimmed cell starts and ends in the text. It is empty if its line is too short, or is split."""
        source, at = self.source, self.positions
        edge = np.where((column < source.widths[at]) & ~source.is_split[at], source.firsts[at] + column, -1)
        starts = source.edges[edge] + 1
        return starts, np.where(edge < 0, starts, source.edges[edge + 1])

    def split_rows(self) -> tuple[Positions, list[list[Cell]]]:
        """Those that are split already, and their positions."""
        found = np.flatnonzero(self.source.is_split[self.positions])
        return found, list(map(self.source.rows.__getitem__, self.positions[found].tolist()))


def take(rows: Rows, positions: Positions) -> Rows:
    if isinstance(rows, Lines):
        return Lines(rows.source, rows.positions[positions])
    return [rows[at] for at in positions.tolist()]


def widths(rows: Rows) -> Positions:
    """The count of cells in each row. A line of blank cells may count them, though its row is empty."""
    if not isinstance(rows, Lines):
        return np.fromiter(map(len, rows), np.intp, len(rows))
    counts, (positions, split) = rows.source.widths[rows.positions], rows.split_rows()
    counts[positions] = widths(split)
    return counts


def cells_of(rows: Rows, column: int | None) -> list[Cell]:
    if column is None:
        return [""] * len(rows)
    if not isinstance(rows, Lines):
        return [row[column] if column < len(row) else "" for row in rows]
    text, (starts, ends), (positions, split) = rows.source.text, rows.spans(column), rows.split_rows()
    cells: list[Cell] = [text[start:end].strip() for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]
    for at, row in zip(positions.tolist(), split, strict=True):
        cells[at] = cell_at(row, column)
    return cells


def characters_of(rows: Rows, column: int, most: int) -> NDArray[np.uint8]:
    """Like `characters`, but a cell of a line that is not split keeps the spaces around it."""
    if not isinstance(rows, Lines):
        return characters(cells_of(rows, column), most)
    positions, split = rows.split_rows()
    known = characters(cells_of(split, column), most)
    found = _cut(rows.source.characters, *rows.spans(column), most, len(known))
    found[: len(known), positions] = known
    return found


def characters(cells: Sequence[Cell], most: int) -> NDArray[np.uint8]:
    """The first ``most`` characters of each cell, down a column of the array, with zeros after its end.

    A no-break space is a space. What is not ASCII, or is not text, is "?".
    """
    try:
        text = "\0".join(cells)  # type: ignore[arg-type]
    except TypeError:
        text = "\0".join([cell if isinstance(cell, str) else "?" for cell in cells])
    if text.count("\0") != len(cells) - 1:
        return np.full((1, len(cells)), ord("?"), np.uint8)
    joined = one_byte_each(text.replace("\xa0", " ") + "\0")
    ends = np.flatnonzero(joined == 0)
    return _cut(joined, np.append(0, ends[:-1] + 1), ends, most)


def _cut(text: NDArray[np.uint8], starts: Positions, ends: Positions, most: int, least: int = 1) -> NDArray[np.uint8]:
    lengths = np.minimum(ends - starts, most).astype(np.uint8)
    width = int(lengths.max(initial=least))
    last = len(text) - width  # the last place that has so many characters after it
    found = np.zeros((width, len(starts)), np.uint8)
    if last >= 0:
        windows = np.ndarray(last + 1, f"V{width}", text, strides=(1,))
        found[:] = windows[np.minimum(starts, last)].view(np.uint8).reshape(-1, width).T
    for at in np.flatnonzero(starts > last).tolist():
        found[: lengths[at], at] = text[starts[at] :][: lengths[at]]
    found *= np.arange(width, dtype=np.uint8)[:, None] < lengths
    return found
