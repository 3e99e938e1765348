"""The cards of a page, in sections. Each kind of block names its template, and every table can be exported."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

# The table's names were released under this module's path, and stay importable from it.
from infrastructure.ui.tables import Cell as Cell
from infrastructure.ui.tables import Cells as Cells
from infrastructure.ui.tables import Heading as Heading
from infrastructure.ui.tables import Table as Table
from infrastructure.ui.tables import Width
from infrastructure.ui.tables import numeric as numeric
from infrastructure.wording import number

INLINE_ROWS = 30
"""A chart's table with more rows is fetched when it is opened."""


@dataclass(frozen=True)
class Chart:
    """A Plotly figure, with what it shows as a table, which also lends it its key, title and note."""

    template: ClassVar = "ui/chart.html"

    table: Table
    figure: dict[str, Any]
    width: Width = "half"

    @property
    def script_id(self) -> str:
        return f"figure-{self.table.key}"

    @property
    def inline(self) -> bool:
        return len(self.table.rows) <= INLINE_ROWS


@dataclass(frozen=True)
class Prose:
    """Lists of sentences under their headings. Empty lists are not shown."""

    template: ClassVar = "ui/prose.html"

    parts: Sequence[tuple[str, Sequence[str]]]
    width: Width = "half"


@dataclass(frozen=True)
class Tile:
    title: str
    value: str
    caption: str = ""
    change: Cell | None = None
    lines: Sequence[str] = ()
    link: str = ""


@dataclass(frozen=True)
class Tiles:
    template: ClassVar = "ui/tiles.html"

    tiles: Sequence[Tile]


@dataclass(frozen=True)
class Notice:
    """A warning across the page, with a button if there is a ``link``."""

    template: ClassVar = "ui/notice.html"

    text: str
    button: str = ""
    link: str = ""


Block = Table | Chart | Prose | Tiles | Notice


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    links: Sequence[tuple[str, str]] = field(default_factory=list)
    """Text and address."""
    folded: str = ""
    """If given, the section starts folded away, and a link to this anchor opens it."""


def tables_in(sections: Iterable[Section]) -> dict[str, Table]:
    blocks = [block.table if isinstance(block, Chart) else block for each in sections for block in each.blocks]
    return {block.key: block for block in blocks if isinstance(block, Table)}


def change_cell(change: float | None, digits: int, *, lower_is_better: bool = False) -> Cell:
    """The arrow tells the direction, and the colour whether that is good."""
    if change is None or round(change, digits) == 0:
        return Cell(change, number(change, digits), tone="quiet")
    text = f"{'▲' if change > 0 else '▼'}\N{NO-BREAK SPACE}{number(abs(change), digits)}"
    return Cell(change, text, tone="good" if (change > 0) != lower_is_better else "bad")


def amount(value: float | None) -> str:
    """A figure in its own units, without decimals that nobody reads."""
    if value is None:
        return number(None)
    return number(float(round(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3)))


def amount_cell(value: float | None) -> Cell:
    return Cell(value, amount(value))


def percent(share: float | None, digits: int = 0) -> str:
    return number(None) if share is None else f"{number(100 * share, digits)}%"


def signed(value: float, digits: int) -> str:
    return ("+" if round(value, digits) > 0 else "") + number(value, digits)


def span(low: float | None, high: float | None, digits: int | None) -> str:
    """An interval, or nothing if an end is unknown."""
    if low is None or high is None:
        return ""
    return (" … " if digits else "–").join(number(end, digits) for end in (low, high))
