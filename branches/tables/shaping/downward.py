"""Finding the header of a table whose figures are named down a column."""

import re
from collections import Counter
from itertools import islice

from branches.tables.columns import LABELS, Vocabulary
from branches.tables.grid import Cell, Grid, as_text, cell_at, shortened
from branches.tables.headers import parse_header
from branches.tables.layout import SheetTable, dated
from branches.tables.names import header_key
from branches.tables.numerals import is_missing, is_number
from branches.tables.reading import Skipped
from branches.tables.shaping.words import figure_text, heads_figure_names, is_qualifier, is_time, scenario_of
from infrastructure.messages import Message

COLUMNS_SEARCHED, NAMES_SEARCHED, HEADER_ROWS = 15, 3000, 6

_NUMBERED = re.compile(r"[^\W\d]\W?\d+")  # "K7", "К-12"

Captions = dict[int, dict[str, Cell]]
"""For a column of values, what rows such as "Code" and "Region" above it say."""


def column_of_names(grid: Grid, vocabulary: Vocabulary) -> int | None:
    """The one that names the most known figures beside numbers, or else one headed "Indicator" or the like."""
    known: Counter[int] = Counter()
    for at in range(min(COLUMNS_SEARCHED, max(map(len, grid.rows[:200]), default=0))):
        named = {row[at]: row for row in reversed(grid.rows) if at < len(row) > 1 and isinstance(row[at], str)}
        if _lists_codes(list(islice(named, NAMES_SEARCHED)), vocabulary):
            continue
        for name, row in islice(named.items(), NAMES_SEARCHED):
            if name and not is_number(name) and vocabulary.knows(figure_text(as_text(name))) == "figure":
                known[at] += any(map(_is_amount, row))
    if known.total():
        return known.most_common(1)[0][0]
    headed = (at for row in grid.rows[:30] if len(row) > 1 for at, cell in enumerate(row) if _heads_names(cell))
    return next(headed, 0 if vocabulary.profile.layout in ("across", "sheet_per_branch") else None)


def _lists_codes(names: list[Cell], vocabulary: Vocabulary) -> bool:
    """Branches coded K1, K2… are not the ratios k1, k2…: they go on to K7, or stand under "Branch"."""
    texts = [as_text(name) for name in names]
    figures = [text for text in texts if text and not is_number(text) and vocabulary.knows(text) == "figure"]
    if not figures or not all(map(_NUMBERED.fullmatch, figures)):
        return False
    of_branches = LABELS["branch"].keys() - LABELS["bank"].keys()
    return any(header_key(text) in of_branches or (_NUMBERED.fullmatch(text) and text not in figures) for text in texts)


def _heads_names(cell: Cell) -> bool:
    return isinstance(cell, str) and heads_figure_names(cell)


def _is_amount(cell: Cell) -> bool:
    return is_number(cell) and not is_time(as_text(cell))


def table_by_names(
    grid: Grid, names_at: int, vocabulary: Vocabulary, year: int | None
) -> tuple[SheetTable, Captions] | None:
    """The header is what stands between the titles and the first named figure."""
    rows, chosen = grid.rows, vocabulary.profile.header_row
    first = next((at for at, row in enumerate(rows) if _is_data(row, names_at, vocabulary)), None)
    if first is None:  # no value is a number, which is then reported
        names = (figure_text(as_text(cell_at(row, names_at))) if len(row) > 1 else "" for row in rows[:200])
        first = next((at for at, name in enumerate(names) if vocabulary.knows(name) == "figure"), None)
    if first is None or (chosen and chosen > len(rows)):
        return None
    above = [at for at in range(first) if _heads_columns(rows[at], names_at)]
    if chosen:
        above = [*(at for at in above if at < chosen - 1), chosen - 1]
    elif not above and vocabulary.knows(figure_text(as_text(rows[first][names_at]))) != "figure":
        above = [first]  # codes across the top, after a corner that we do not know
    bottom = above[-1] if above else first - 1
    width = max(map(len, rows[max(bottom, 0) : first + 1000]))
    header: list[int] = []
    for at in reversed(above[-HEADER_ROWS:]):
        if header and (header[0] - at > 1 or _is_title(rows[at], names_at, vocabulary)):
            break
        header.insert(0, at)
    top = header[0] if header else first
    titles = [" ".join(as_text(cell).split()) for row in rows[:top] for cell in row if cell != ""]
    skipped = [
        Skipped("title", Message("Above the table: “%(text)s”.", text=shortened(_line(row))), grid.name, at + 1)
        for at, row in enumerate(rows[:top])
        if row
    ]
    if len(header) > 1 and _numbers_columns(rows[header[-1]], names_at):
        skipped.append(Skipped("header", Message("It numbers the columns."), grid.name, header.pop() + 1))
    headers, captions = _stacked([rows[at] for at in header], names_at, width, vocabulary)
    table = SheetTable(grid, headers, None, range(top, bottom + 1), titles, bottom + 1, skipped)
    return dated(table, year), captions


def _line(row: list[Cell]) -> str:
    return " ".join(as_text(cell) for cell in row if cell != "")


def _is_data(row: list[Cell], names_at: int, vocabulary: Vocabulary) -> bool:
    name = as_text(cell_at(row, names_at))
    if len(name) < 2 or is_number(name) or heads_figure_names(name) or len(row) - row.count("") < 2:
        return False
    known = vocabulary.knows(figure_text(name))
    others = [cell for at, cell in enumerate(row) if at != names_at and cell != ""]
    if known == "figure":
        return any(is_number(cell) or is_missing(cell) for cell in others)
    return not known and not is_qualifier(name) and any(map(_is_amount, others)) and not name.endswith(":")


def _heads_columns(row: list[Cell], names_at: int) -> bool:
    """Not a title, nor the heading of a block."""
    filled = [at for at, cell in enumerate(row) if cell != ""]
    return bool(filled) and (filled[-1] > names_at or (len(filled) > 1 and _heads_names(cell_at(row, names_at))))


def _is_title(row: list[Cell], names_at: int, vocabulary: Vocabulary) -> bool:
    """Such as a unit or a date alone at the right, or "Prepared by: …"."""
    texts = [as_text(cell) for cell in row if cell != ""]
    corner = as_text(cell_at(row, names_at))
    if len(texts) == 1:
        return parse_header(texts[0]).has_unit or len(texts[0]) > 40 or is_time(texts[0])
    return bool(corner) and not heads_figure_names(corner) and vocabulary.knows(corner) != "label" and len(texts) == 2


def _numbers_columns(row: list[Cell], names_at: int) -> bool:
    corner = as_text(cell_at(row, names_at))
    return (
        0 < len(corner) <= 2
        and all(len(as_text(cell)) <= 3 for cell in row)
        and (corner.isdecimal() or len(corner) == 1)
    )


def _stacked(
    levels: list[list[Cell]], names_at: int, width: int, vocabulary: Vocabulary
) -> tuple[list[tuple[str, ...]], Captions]:
    """A heading holds for the columns to its right while the line below it goes on with months, plans or the like."""
    headers: list[list[str]] = [[] for _ in range(width)]
    captions: Captions = {}
    for depth, level in enumerate(levels):
        below = levels[depth + 1] if depth + 1 < len(levels) else []
        texts = [" ".join(as_text(cell_at(level, at)).split()) for at in range(width)]
        corner = texts[names_at].rstrip(":")
        captioned = vocabulary.knows(corner) == "label" and not any(map(vocabulary.knows, texts[names_at + 1 :]))
        spreads, last = captioned and len(set(filter(None, texts))) == 2, ""
        for at, text in enumerate(texts):
            if at > names_at:
                lower = as_text(cell_at(below, at))
                goes_on = lower and last and (is_qualifier(lower) or scenario_of(lower) or is_qualifier(last))
                text = last = text or (last if spreads or goes_on else "")
            if text and captioned and at > names_at:
                captions.setdefault(at, {})[corner] = text
            elif text and text not in headers[at] and not (captioned and at == names_at):
                headers[at].append(text)
    return list(map(tuple, headers)), captions
