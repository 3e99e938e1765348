"""The HTML tables and the Excel 2003 XML that banking systems save as .xls."""

import math
from contextlib import suppress
from html.parser import HTMLParser

from branches.tables import limits
from branches.tables.decoding import not_a_table
from branches.tables.grid import Cell, Grid, Merge
from infrastructure.messages import BadInput, Message

_HIDDEN_TAGS = {"script", "style", "title", "xml", "sup", "comment", "documentproperties", "excelworkbook", "styles"}
_BREAKS = {"br", "p", "div", "caption", "h1", "h2", "h3", "h4", "h5", "h6"}


def read_markup(text: str) -> list[Grid]:
    parser = _TableParser()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # how html.parser rejects a malformed declaration
        raise not_a_table() from None
    if parser.open_tables:
        raise BadInput(Message("The file is cut short or damaged. Save or download it again."))
    parser.end_paragraph()
    if not any(len(row) > 1 for grid in parser.grids for row in grid.rows):
        raise not_a_table()
    return parser.grids


def _int_attribute(attributes: dict[str, str | None], name: str, default: int) -> int:
    value = attributes.get(name) or ""
    return int(value) if value.isdecimal() and len(value) < 10 else default


class _TableParser(HTMLParser):
    """All of a page's tables and paragraphs make one sheet, as they do in Excel."""

    def __init__(self) -> None:
        super().__init__()
        self.grids = [Grid("", [])]
        self.open_tables = 0
        self._hidden_tag = ""
        self._text: list[str] = []
        self._cell: dict[str, str | None] | None = None
        self._spans: list[Merge] = []
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {name.rpartition(":")[2]: value for name, value in attrs}
        if self._hidden_tag:
            return
        if tag in _HIDDEN_TAGS or tag == "worksheetoptions":
            self._hidden_tag = tag
        elif tag == "worksheet":
            self.grids = [*(grid for grid in self.grids if grid.rows), Grid(attributes.get("name") or "", [])]
        elif tag == "table":
            self.end_paragraph()
            self.open_tables += 1
            self._spans = []
        elif tag in ("tr", "row"):
            self.end_paragraph()
            self._add_rows(_int_attribute(attributes, "index", 0) - len(self.grids[-1].rows))
        elif tag in ("td", "th", "cell"):
            self.end_paragraph()
            self._cell = attributes
        elif tag == "data" and self._cell is not None and attributes.get("type") == "Number":
            self._cell["number"] = "yes"
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if self._hidden_tag:
            self._hidden_tag = "" if tag == self._hidden_tag else self._hidden_tag
        elif tag in ("td", "th", "cell", "tr", "row", "table"):
            self.end_paragraph()
            self.open_tables = max(0, self.open_tables - (tag == "table"))
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if not self._hidden_tag:
            self._text.append(data)

    def _break(self) -> None:
        if self._cell is None:
            self.end_paragraph()
        else:
            self._text.append(" ")

    def _add_rows(self, count: int = 1) -> None:
        rows = self.grids[-1].rows
        assert isinstance(rows, list)
        if len(rows) + max(count, 1) > limits.MAX_ROWS:
            raise limits.exceeded("rows")
        rows.extend([] for _ in range(max(count, 1)))
        self._spans = [span for span in self._spans if span[1][0] >= len(rows) - 1]

    def end_paragraph(self) -> None:
        """Store the text so far, in the open cell or as a row of its own."""
        text, attributes = " ".join("".join(self._text).split()), self._cell
        self._text, self._cell = [], None
        if attributes is None and not text:
            return
        grid = self.grids[-1]
        if attributes is None or not grid.rows:
            self._add_rows()
        attributes = attributes or {}
        row, number = grid.rows[-1], len(grid.rows) - 1
        column = max(len(row), _int_attribute(attributes, "index", 0) - 1)
        for (_, left), (_, right) in self._spans:
            if left <= column <= right:
                column = right + 1
        across = max(1, _int_attribute(attributes, "colspan", _int_attribute(attributes, "mergeacross", 0) + 1))
        down = max(1, _int_attribute(attributes, "rowspan", _int_attribute(attributes, "mergedown", 0) + 1))
        self._cells += column + 1 - len(row)
        if column >= limits.MAX_COLUMNS or self._cells > limits.MAX_CELLS:
            raise limits.exceeded("columns" if column >= limits.MAX_COLUMNS else "cells")
        value: Cell = text
        # Excel's own pages keep the unrounded number beside the one shown.
        with suppress(ValueError):
            exact = float(attributes.get("num") or (text if "number" in attributes else ""))
            value = exact if math.isfinite(exact) and (not text.startswith("0") or "number" in attributes) else text
        row += [""] * (column - len(row)) + [value]
        if across > 1 or down > 1:
            span = (number, column), (number + down - 1, column + across - 1)
            grid.merges.append(span)
            self._spans = sorted([*self._spans, span], key=lambda span: span[0][1])
