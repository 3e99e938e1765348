"""What pages are made of. Each kind of block has a template of its name, and every table can be exported."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Literal

from django.core.paginator import Page

from infrastructure.wording import number

Width = Literal["wide", "broad", "half", "narrow", "brief"]
"""How much of a row a block asks for, from all of it to a quarter."""

INLINE_ROWS = 30
"""A chart's table with more rows is fetched when it is opened."""


@dataclass(frozen=True)
class Cell:
    """Files get ``value``. Pages show ``text`` if given, and ``aside`` in small type."""

    value: Any
    text: str = ""
    aside: str = ""
    link: str = ""
    tone: str = ""
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Heading:
    title: str
    digits: int | None = None
    numeric: bool = False
    file_only: bool = False
    sort_link: str = ""
    sorted: str = ""


def numeric(title: str, digits: int | None = None) -> Heading:
    return Heading(title, digits, numeric=True)


Cells = Sequence[Any]
"""A row: a Cell or a plain value under each heading."""


@dataclass(frozen=True)
class Table:
    """``key`` names it in its page's address. A paged one holds one page, and gives the rest through ``all_rows``."""

    template: ClassVar = "scoring/portal/blocks/table.html"

    key: str
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Cells]
    note: str = ""
    width: Width = "wide"
    page: Page[Any] | None = None
    page_links: tuple[str, str] = ("", "")
    all_rows: Callable[[], Iterable[Cells]] | None = None

    @cached_property
    def _shown(self) -> list[int]:
        """A column of blanks, as that of notes often is, takes no room on a page."""
        return [
            at
            for at, heading in enumerate(self.headings)
            if not heading.file_only and any(_value(row[at]) != "" for row in self.rows)
        ]

    def shown_headings(self) -> list[Heading]:
        return [self.headings[at] for at in self._shown]

    def shown_rows(self) -> Iterator[list[tuple[Heading, Cell]]]:
        for row in self.rows:
            yield [(self.headings[at], _written(self.headings[at], row[at])) for at in self._shown]

    def values(self) -> Iterator[list[Any]]:
        for row in self.all_rows() if self.all_rows else self.rows:
            yield [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    return cell.value if isinstance(cell, Cell) else cell


def _written(heading: Heading, found: Any) -> Cell:
    cell = found if isinstance(found, Cell) else Cell(found)
    if cell.text or cell.notes:
        return cell
    if isinstance(cell.value, str):
        return replace(cell, text=cell.value)
    return replace(cell, text=number(cell.value, heading.digits))


@dataclass(frozen=True)
class Chart:
    """A Plotly figure, with what it shows as a table, which also lends it its key, title and note."""

    template: ClassVar = "scoring/portal/blocks/chart.html"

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

    template: ClassVar = "scoring/portal/blocks/prose.html"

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
    template: ClassVar = "scoring/portal/blocks/tiles.html"

    tiles: Sequence[Tile]


Block = Table | Chart | Prose | Tiles


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    links: Sequence[tuple[str, str]] = field(default_factory=list)
    """Text and address."""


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
