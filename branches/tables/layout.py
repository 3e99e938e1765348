"""Finding the table on a sheet: its titles, its header of one row or several, and where its body starts."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Literal

from branches.periods import Period
from branches.tables.dates import When, cut_period, ends_in_month, month_number, named_span, plain, with_year
from branches.tables.grid import Cell, Grid, Rows, as_text, cell_at, shortened
from branches.tables.headers import parse_header
from branches.tables.numerals import is_missing, is_number
from branches.tables.profiles import Role, Shape
from branches.tables.reading import Skipped
from branches.tables.titles import period_of_titles, year_of_titles
from infrastructure.messages import Message

Knows = Callable[[str], Literal["label", "figure", ""]]
"""Classifies a header: a label (code, name, region or date), a figure, or unknown."""

ROWS_SEARCHED = 200


@dataclass
class SheetTable:
    grid: Grid
    headers: list[tuple[str, ...]]
    """For each column, the cells above it, from the top."""
    titled: When | None
    """The period or date in the sheet's name or title."""
    header_rows: range
    titles: list[str]
    body: int
    skipped: list[Skipped]
    period: When | None = None
    """That of its rows that name none: by its name and its titles together, or else by its file's name."""
    year: int | None = None
    """For months that are named without one."""
    shape: Shape = "wide"
    """How it was laid out in the file."""
    roles: dict[int, Role] = field(default_factory=dict)
    """Of the columns that were told by their cells, or made while shaping it."""
    currency: str = ""
    """That of a column of currencies, if it is the same in every row."""

    def header(self, column: int) -> str:
        return " / ".join(self.headers[column])


def find_table(grid: Grid, knows: Knows, header_row: int | None = None, year: int | None = None) -> SheetTable | None:
    """``year`` is for months that neither the header nor the titles give one."""
    rows = grid.rows
    anchor = header_row - 1 if header_row else _likeliest_header(grid, knows)
    if anchor is None or anchor >= len(rows) or not rows[anchor]:
        return None
    texts = _texts(rows[anchor])
    labels = [column for column, text in texts.items() if knows(text) == "label"]
    if not labels:
        first = next((row for row in rows[anchor + 1 : anchor + 5] if _has_figures(row)), rows[anchor])
        labels = [min(_texts(first))]

    bottom = anchor
    while bottom - anchor < 3 and bottom + 1 < len(rows) and _continues_header(rows[bottom + 1], texts, labels, knows):
        bottom += 1
    levels = {at: _texts(rows[at]) for at in range(anchor, bottom + 1)}
    top = anchor
    while anchor - top < 2 and top > 0 and (groups := _group_headers(rows[top - 1], levels[top], labels, knows)):
        top -= 1
        levels[top] = groups
    titles = [
        text for at in range(anchor) for column, text in _texts(rows[at]).items() if column not in levels.get(at, {})
    ]
    skipped = [
        Skipped("title", Message("Above the table: “%(text)s”.", text=shortened(_line(rows[at]))), grid.name, at + 1)
        for at in range(top)
        if rows[at]
    ]
    body = bottom + 1
    line = _line(rows[body]) if body < len(rows) and len(_texts(rows[body])) == 1 else ""
    if parse_header(line).scale != 1 and not parse_header(line).bare and not is_number(line):
        body += 1
        titles.append(line)
        skipped.append(Skipped("title", Message("Above the table: “%(text)s”.", text=shortened(line)), grid.name, body))
    first_filled = next((at for at in range(body, len(rows)) if rows[at]), None)
    if first_filled and _numbers_the_columns(rows[first_filled], rows[first_filled + 1 : first_filled + 50], labels):
        body = first_filled + 1
        skipped.append(Skipped("header", Message("It numbers the columns."), grid.name, body))
    width = max(map(len, rows[top : body + 1000] if not grid.delimiter else rows[anchor : bottom + 1]))
    table = SheetTable(grid, _stack_headers(grid, levels, width), None, range(top, bottom + 1), titles, body, skipped)
    return dated(table, year)


def dated(table: SheetTable, year: int | None) -> SheetTable:
    """Give a table the period of its titles, and the months and quarters in its headers their year."""
    grid = table.grid
    table.titled = period_of_titles([grid.tab]) or period_of_titles(table.titles)
    table.year = year_of_titles([grid.tab]) or year_of_titles(table.titles) or year_of_titles([grid.stem]) or year
    table.period = (
        period_of_titles([grid.tab])
        or period_of_titles([*table.titles, grid.tab], table.year)
        or period_of_titles([grid.stem.replace("_", " ")], table.year)
    )
    if (
        isinstance(table.period, Period) and table.period.months > 1 and grid.stem
    ):  # a month's file, titled for the year
        table.period = period_of_titles([*table.titles, grid.stem]) or table.period
    months = [month for parts in table.headers for part in parts if (month := month_number(plain(part)))]
    if months and months[0] > 1 and (12, 1) in pairwise(months):
        table.year = None  # they run over a new year, so one year does not fit them all
    table.headers = [_with_years(parts, table) for parts in table.headers]
    return table


def _with_years(parts: tuple[str, ...], table: SheetTable) -> tuple[str, ...]:
    if any(map(ends_in_month, parts)):
        own = [part for part in parts if re.fullmatch(r"20\d\d(?: ?р\w*\.?)?", part)]  # "2025", "2025 рік"
        if year := own[0][:4] if own else table.year:
            # A quarter above its months adds nothing to them.
            kept = [
                part for part in parts if (part not in own and not named_span(f"{part} {year}")) or ends_in_month(part)
            ]
            return tuple(f"{part} {year}" if ends_in_month(part) else part for part in kept if not named_span(part))
    return parts if cut_period(" ".join(parts))[0] else tuple(with_year(part, table.titled) for part in parts)


def _texts(row: list[Cell]) -> dict[int, str]:
    return {column: " ".join(as_text(cell).split()) for column, cell in enumerate(row) if cell != ""}


def _line(row: list[Cell]) -> str:
    return " ".join(_texts(row).values())


def _has_figures(row: list[Cell]) -> bool:
    return any(is_number(cell) and not named_span(as_text(cell)) for cell in row)


def _likeliest_header(grid: Grid, knows: Knows) -> int | None:
    """The row with the most known headers, else the fullest one that holds no figures."""
    filled = list(islice(((at, _texts(row)) for at, row in enumerate(grid.rows) if row), ROWS_SEARCHED))
    widths = sorted(len(texts) for _, texts in filled)
    usual = widths[len(widths) * 3 // 4]
    best, found = (0, 0), None
    for at, texts in filled:
        wide, figures = len(texts) >= min(usual, max(2, usual / 2)), _has_figures(grid.rows[at])
        if figures and wide and best[0] >= 2 and best[1] >= usual / 2:
            break
        known = sum(bool(knows(text)) for text in texts.values() if not is_number(text))
        if (known >= 2 or (not figures and (wide or (known and usual == 2 == len(grid.rows[at]))))) and (
            known,
            len(texts),
        ) > best:
            best, found = (known, len(texts)), at
    return found


def _is_qualifier(text: str) -> bool:
    """A unit, a period, "plan" or "actual", and nothing else."""
    return not parse_header(text).bare or bool(named_span(f"{text} 2000"))


def _continues_header(row: list[Cell], above: dict[int, str], labels: list[int], knows: Knows) -> bool:
    """Whether the row is a further line of the header. Unlike a data row, it holds no code or name."""
    texts = {column: text for column, text in _texts(row).items() if text != above.get(column)}
    if not texts or _has_figures(row):
        return False
    if any(column in texts and not is_missing(texts[column]) and not knows(texts[column]) for column in labels):
        return False
    worded = [text for text in texts.values() if not is_missing(text) and not is_number(text)]
    if not worded and len(set(texts.values())) > 1 and texts.get(labels[0], "").isalpha():
        return False  # a branch called NA that reported nothing
    if len(worded) == 1 < len(texts) and any(knows(texts.get(column, "")) for column in labels):
        return False
    if len(texts) == 1:
        [(column, text)] = texts.items()
        return column > labels[0] and (bool(knows(text)) or (_is_qualifier(text) and not parse_header(text).period))
    return True


def _group_headers(row: list[Cell], below: dict[int, str], labels: list[int], knows: Knows) -> dict[int, str]:
    """The cells of a row above the header that head groups of columns. A title of the table does not."""
    texts = _texts(row)
    if _has_figures(row):
        return {}
    own = {column: text for column, text in texts.items() if column not in below and knows(text)}
    groups = {
        column: text
        for column, text in texts.items()
        if column not in own and column > min(below) - (min(below) > min(labels)) and column not in labels
    }
    headings = {column: parse_header(text) for column, text in groups.items()}
    units = [column for column, heading in headings.items() if not heading.key and heading.has_unit]
    periods = [column for column, heading in headings.items() if not heading.key and heading.period]
    for alone in units, periods:
        if len(alone) == 1 and not headings[alone[0]].plan and not (own and alone is units):
            groups.pop(alone[0], None)
    if len(groups) == 1 and not own:
        [(column, text)] = groups.items()
        if not knows(text) and not (headings[column].plan and not headings[column].key):
            return {}
    return own | groups


def _stack_headers(grid: Grid, levels: dict[int, dict[int, str]], width: int) -> list[tuple[str, ...]]:
    """Spread each heading over its columns: as it is merged, or, in a file without merges, up to the next one."""
    order = sorted(levels)
    starts: set[int] = set()
    for at in order:
        level = levels[at]
        below = {
            column for lower in order if lower > at for column, text in levels[lower].items() if not is_missing(text)
        }
        merged = [(left, right) for (top, left), (_, right) in grid.merges if top == at and left in level]
        edges = starts | set(level)
        for left, right in merged:
            for column in range(left + 1, min(right + 1, width)):
                if column in below or column in starts:
                    level.setdefault(column, level[left])
        if not any(right > left for left, right in merged):
            for column in range(1, width):
                if column not in edges and column - 1 in level and {column - 1, column} <= below:
                    level[column] = level[column - 1]
        starts = edges
    return [
        tuple(dict.fromkeys(text for at in order if (text := levels[at].get(column)) and not is_missing(text)))
        or tuple(text for at in order if (text := levels[at].get(column, "")).isalpha())
        for column in range(width)
    ]


def _numbers_the_columns(row: list[Cell], following: Rows, labels: list[int]) -> bool:
    """Whether the row is 1, 2, 3… or А, Б, 1, 2… A short one may be a branch, so the rows below are compared."""
    texts = [text.strip("().") or text for text in _texts(row).values()]
    lettered = next((at for at, text in enumerate(texts) if text not in ("AА", "BБ", "CВ", "DГ", "")[min(at, 4)]), 0)
    numbers = sorted(int(text) for text in texts[lettered:] if text.isdecimal() and len(text) < 6)
    if len(texts) < 3 or not numbers or numbers[0] > 1 + lettered or len(numbers) < 0.8 * len(texts[lettered:]):
        return False
    if sum(second - first == 1 for first, second in pairwise(numbers)) < 0.8 * (len(numbers) - 1):
        return False
    if any(re.search(r"[^\W\d]{3}", as_text(cell_at(row, column))) for column in labels):
        return False
    in_order = [text for text in texts if text.isdecimal()] == list(map(str, numbers))
    for column in labels:
        own = as_text(cell_at(row, column))
        others = [text for other in following if (text := as_text(cell_at(other, column)))]
        alike = [text for text in others if (text.isdecimal() if own.isdecimal() else len(text) == 1)]
        if len(alike) < (len(others) / 2 if own.isdecimal() else min(1, len(others))):
            return True
        if in_order and len(labels) == 1 and own in others and len(set(others)) == len(others):
            return True
        if len(labels) == 1 and own == "1" and others[:1] == ["2"]:
            return False
    return in_order and len(numbers) == len(texts) >= 6
