"""The one table. A view builds it, and a template writes ``{{ table }}``."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, Literal

from django.template.loader import render_to_string
from django.utils.formats import localize
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString
from django.utils.timezone import localtime
from django.utils.translation import gettext as _

from infrastructure.ui.fragments import aside, attributes, element
from infrastructure.ui.paging import Pager
from infrastructure.wording import number

Width = Literal["wide", "broad", "half", "narrow", "brief"]
"""How much of a row a block asks for, from all of it to a quarter."""


@dataclass(frozen=True)
class Cell:
    """Files get ``value``. Pages show ``text`` if given, and ``aside`` in small type. Only a SafeString is HTML."""

    value: Any
    text: str = ""
    aside: str = ""
    link: str = ""
    tone: str = ""
    notes: Sequence[str] = ()

    def html(self, digits: int | None) -> str:
        if self.notes:
            icon = element("span", "info", class_="material-symbols-outlined", aria_hidden="true")
            summary = element("summary", icon, len(self.notes), aria_label=_("Notes"))
            return element("details", summary, *(element("p", note) for note in self.notes), class_="notes")
        html = _html(self.text or self.value, digits)
        if self.link:
            html = element("a", html, href=self.link)
        elif self.tone:
            html = element("span", html, class_=self.tone)
        return f"{html} {aside(self.aside)}" if self.aside else html


@dataclass(frozen=True)
class Heading:
    title: str
    digits: int | None = None
    numeric: bool = False
    file_only: bool = False
    sort_link: str = ""
    sorted: str = ""
    group: str = ""
    """A title above this heading and its neighbours of the same group."""
    further: bool = False
    """Pages show it only when the reader asks for all columns."""

    @property
    def css_class(self) -> str:
        return " ".join(["number"] * self.numeric + ["further"] * self.further)


def numeric(title: str, digits: int | None = None) -> Heading:
    return Heading(title, digits, numeric=True)


Cells = Sequence[Any]
"""A row: a Cell or a plain value under each heading."""


@dataclass(frozen=True)
class Table:
    """``key`` names it in its page's address. A paged one holds one page, and gives the rest through ``all_rows``."""

    template: ClassVar = "ui/table_card.html"
    """As a block of a Section: in a card, with its title, note and CSV link."""

    key: str
    title: str
    headings: Sequence[Heading]
    rows: Sequence[Cells]
    note: str = ""
    width: Width = "wide"
    pager: Pager[Any] | None = None
    all_rows: Callable[[], Iterable[Cells]] | None = None
    row_header: int | None = 0
    """The column that names a row."""
    row_attributes: Sequence[Mapping[str, object]] = ()
    css_class: str = ""
    """``long`` scrolls under its headings."""
    if_empty: str = ""

    def __str__(self) -> str:
        return render_to_string("ui/table.html", {"table": self})

    @cached_property
    def _visible_columns(self) -> dict[int, Heading]:
        """A column of blanks, as that of notes often is, takes no room on a page."""
        return {
            at: heading
            for at, heading in enumerate(self.headings)
            if not heading.file_only and any(_value(row[at]) != "" for row in self.rows)
        }

    def visible_headings(self) -> list[Heading]:
        """Empty if no column has a title."""
        headings = list(self._visible_columns.values())
        return headings if any(heading.title for heading in headings) else []

    def has_further_columns(self) -> bool:
        return any(heading.further for heading in self._visible_columns.values())

    def shows_all_columns(self) -> bool:
        """A table that is sorted by a further column must show it."""
        return any(heading.further and heading.sorted for heading in self.headings)

    def leading_with(self, preferred: Sequence[int], most: int) -> "Table":
        """Show at first only ``most`` columns: the ``preferred`` places, then the leftmost."""
        leading = [at for at in dict.fromkeys([*preferred, *self._visible_columns]) if at in self._visible_columns]
        further = set(leading[most:])
        return replace(self, headings=[replace(each, further=at in further) for at, each in enumerate(self.headings)])

    def body(self) -> SafeString:
        """Written here because a template's loop is slow over thousands of cells."""
        html = []
        classes = {at: f' class="{each.css_class}"' if each.css_class else "" for at, each in enumerate(self.headings)}
        for index, row in enumerate(self.rows):
            html.append(f"<tr{attributes(**self.row_attributes[index]) if self.row_attributes else ''}>")
            for at, heading in self._visible_columns.items():
                cell, align = row[at], classes[at]
                content = cell.html(heading.digits) if isinstance(cell, Cell) else _html(cell, heading.digits)
                is_header = at == self.row_header
                html.append(f'<th scope="row"{align}>{content}</th>' if is_header else f"<td{align}>{content}</td>")
            html.append("</tr>\n")
        return SafeString("".join(html))

    def values(self) -> Iterator[list[Any]]:
        for row in self.all_rows() if self.all_rows else self.rows:
            yield [_value(cell) for cell in row]


def _value(cell: Any) -> Any:
    return cell.value if isinstance(cell, Cell) else cell


def _html(value: Any, digits: int | None) -> SafeString:
    if value is None or isinstance(value, Real):
        value = number(None if value is None else float(value), digits)
    return conditional_escape(localize(localtime(value)) if isinstance(value, datetime) else value)


def before_after(before: float | None, after: float | None, digits: int | None = None) -> str:
    return f"{number(before, digits)} → {number(after, digits)}"
