"""The sheet and cells that each value was read from, in a few bytes for a whole row of values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

import numpy as np
import pandas as pd


class Layout(TypedDict):
    """The columns of one sheet, or of one period on it."""

    sheet: str
    letters: dict[str, list[str]]
    """By figure. Several columns are added up."""


class Place(NamedTuple):
    sheet: str
    row: int | None
    letters: list[str]
    rows: tuple[int, ...] = ()
    """One for each letter, if cells of several rows are added up."""

    def __str__(self) -> str:
        """``Sheet1!D7``; ``D7+E7`` for a sum in a text file; ``Sheet1!D:D`` if the row is unknown."""
        rows = self.rows or [self.row] * len(self.letters)
        cells = "+".join(f"{letter}{row or ':' + letter}" for letter, row in zip(self.letters, rows, strict=True))
        return f"{self.sheet}!{cells}" if self.sheet else cells


def locate(layouts: Sequence[Layout], sources: str, figure: str) -> Place | None:
    """``sources`` is one entry of `Places.sources`."""
    for source in sources.split():
        index, where = source.split(":")
        layout = layouts[int(index)]
        if figure not in layout["letters"]:
            continue
        if where.isdecimal():
            return Place(layout["sheet"], int(where), layout["letters"][figure])
        letters, numbers = zip(*re.findall(r"([A-Z]+)(\d+)", where), strict=True)
        rows = tuple(map(int, numbers))
        return Place(layout["sheet"], rows[0], list(letters), rows if len(set(rows)) > 1 else ())
    return None


@dataclass
class Places:
    layouts: list[Layout] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """For each row of the reading, the rows of the file behind it: ``0:7 2:9`` is row 7 of layout 0 and row 9 of
    layout 2. A value comes from the first whose layout has its figure. In a rearranged table each value names its
    own cell: ``3:D7``."""

    def find(self, at: int, figure: str) -> Place | None:
        return locate(self.layouts, self.sources[at], figure) if self.sources else None

    def trace(self, sizes: list[int], rows: pd.DataFrame, group: pd.Series) -> None:
        """``rows`` has ``sizes`` rows of each layout in turn, and ``group`` numbers the joined row of each."""
        indexes = np.repeat(np.arange(len(sizes)), sizes)
        if group.is_unique and group.is_monotonic_increasing:
            self.sources = [f"{index}:{row}" for index, row in zip(indexes.tolist(), rows["row"].tolist(), strict=True)]
            return
        self._pass_over_blanks(indexes, rows, group)
        joined: list[list[str]] = [[] for _ in range(group.nunique())]
        for at, index, row in zip(group.tolist(), indexes.tolist(), rows["row"].tolist(), strict=True):
            joined[at].append(f"{index}:{row}")
        self.sources = [" ".join(sources) for sources in joined]

    def _pass_over_blanks(self, indexes: np.ndarray, rows: pd.DataFrame, group: pd.Series) -> None:
        """Where another sheet gives what a row leaves blank, the row gets a layout without that figure."""
        blanks: dict[int, list[str]] = {}
        for figure in {figure for layout in self.layouts for figure in layout["letters"]}:
            has_column = np.array([figure in layout["letters"] for layout in self.layouts])[indexes]
            given = rows[figure].notna()
            for at in np.flatnonzero(has_column & ~given & given.groupby(group).transform("any")).tolist():
                blanks.setdefault(at, []).append(figure)
        variants: dict[tuple[int, tuple[str, ...]], int] = {}
        for at, figures in blanks.items():
            whole, key = self.layouts[indexes[at]], (int(indexes[at]), tuple(figures))
            if key not in variants:
                variants[key] = len(self.layouts)
                letters = {figure: found for figure, found in whole["letters"].items() if figure not in figures}
                self.layouts.append(Layout(sheet=whole["sheet"], letters=letters))
            indexes[at] = variants[key]
