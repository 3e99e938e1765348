"""Cells that mean more than they hold: by their format, or as the numbers of months."""

import re
from calendar import monthrange
from itertools import chain, pairwise

from branches.periods import Period
from branches.tables.cell_formats import MONTH
from branches.tables.columns import Vocabulary
from branches.tables.dates import MONTH_NAMES, MONTHLY, plain
from branches.tables.grid import CellUnit, Grid, as_text, cell_at, marked
from branches.tables.headers import currency_named, parse_header
from branches.tables.layout import SheetTable
from branches.tables.numerals import is_number
from branches.tables.shaping.words import is_total
from branches.tables.titles import period_of_titles

_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?: .*)?")  # "2025-04-01"


def apply_formats(grid: Grid) -> None:
    for shown, places in grid.formats.items():
        cells = {(row, at): cell_at(grid.rows[row], at) for row, at in places if row < len(grid.rows)}
        if shown == MONTH:
            days = {where: day for where, cell in cells.items() if (day := _DAY.fullmatch(as_text(cell)))}
            if not _are_ends_of_quarters({(int(day[1]), int(day[2]), int(day[3])) for day in days.values()}):
                for (row, at), day in days.items():
                    grid.rows[row][at] = marked(f"{day[1]}-{day[2]}", day=day[0])
            continue
        unit, grid.has_units = _unit_of(shown), True
        for (row, at), cell in cells.items():
            if not isinstance(cell, str):
                grid.rows[row][at] = marked(cell, unit=unit)
    grid.formats = {}


def _are_ends_of_quarters(days: set[tuple[int, int, int]]) -> bool:
    """Mar-25, Jun-25 and so on, each on its last day, head a quarterly report."""
    return len(days) > 1 and all(month % 3 == 0 and day == monthrange(year, month)[1] for year, month, day in days)


def _unit_of(shown: str) -> CellUnit:
    """Of a format such as ``#,##0," тис. грн"``."""
    commas = re.search(r"[0#](,+)(?![0#,])", re.sub(r'"[^"]*"', "", shown))
    words = " ".join(re.sub(r'\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].|[0#?,"\\]', r" \1 ", shown).split())
    letter = {"k": 1e3, "m": 1e6}.get(plain(words).strip(". "))
    scale = letter or parse_header(words).scale
    return CellUnit(scale if scale != 1 else None, currency_named(words), 1000.0 ** len(commas[1]) if commas else 1.0)


def name_months(grid: Grid, vocabulary: Vocabulary) -> None:
    """In a header such as ``Прибуток`` over ``1 2 3 … 12``, write the months' names for their numbers."""
    above: list[list[str]] = []
    for row in grid.rows[:30]:
        texts = [as_text(cell) for cell in row]
        numbers = {at: text for at, text in enumerate(texts) if is_number(row[at])}
        if not numbers or all(re.fullmatch(r"20\d\d", text) for text in numbers.values()):
            above += [texts] if row else []
            continue
        others = [text for at, text in enumerate(texts) if text and at not in numbers]
        if all(vocabulary.knows(text) == "label" or is_total(text) for text in others):
            heads_each = bool(above) and all(at < len(above[-1]) and above[-1][at] for at in numbers)
            if min(numbers) and not heads_each and _count_months(list(numbers.values()), [grid.tab, *chain(*above)]):
                for at, text in numbers.items():
                    row[at] = MONTH_NAMES[int(text) - 1]
        return


def _count_months(texts: list[str], above: list[str]) -> bool:
    """Numbers up to four may as well be quarters, unless something says "month"."""
    if len(texts) < 2 or not all(re.fullmatch(r"0?[1-9]|1[0-2]", text) for text in texts):
        return False
    numbers, titled = list(map(int, texts)), period_of_titles(filter(None, above))
    if not all(second in (first + 1, numbers[0]) for first, second in pairwise(numbers)) or numbers[0] == numbers[1]:
        return False
    if isinstance(titled, Period) and titled.kind == "quarter":
        return set(numbers) <= set(range(titled.start.month, titled.end.month + 1))
    said = any(MONTHLY.search(plain(text)) or re.search("помiсяч|monthly", plain(text)) for text in above)
    return said or max(numbers) == 12 or (max(numbers) > 4 and len(set(numbers)) < len(numbers)) or texts[0][0] == "0"


def name_month_sheets(tables: list[SheetTable]) -> None:
    """Sheets named ``01``, ``02``… are months."""
    numbered = [table for table in tables if re.fullmatch(r"0?[1-9]|1[0-2]", table.grid.tab or table.grid.stem)]
    names = [table.grid.tab or table.grid.stem for table in numbered]
    alike = len({(tuple(table.headers), table.period) for table in numbered}) == 1
    if len(numbered) > 1 and alike and (any(name[0] == "0" for name in names) or max(map(int, names)) > 4):
        for table, name in zip(numbered, names, strict=True):
            month = Period(table.year or 2000, "month", int(name))
            within = not table.period or (isinstance(table.period, Period) and month in table.period.parts)
            if table.year and within and not _share_no_subject(numbered):
                table.period = month


def _share_no_subject(tables: list[SheetTable]) -> bool:
    """Then the numbers are those of regions or the like."""
    first, second = (
        {cell for row in table.grid.rows[table.body :] for cell in row[:3] if isinstance(cell, str) and cell}
        | {row[0] for row in table.grid.rows[table.body :] if row and table.headers[0] and len(as_text(row[0])) > 2}
        for table in tables[:2]
    )
    return len(first & second) <= min(len(first), len(second)) / 2
