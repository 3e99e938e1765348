"""Reading a file of figures about branches, regions or banks."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date

import numpy as np

from branches.catalogue import FigureSpec, Subject
from branches.periods import Period
from branches.tables.amounts import Amounts, column_values, file_decimal_mark
from branches.tables.body import read_body
from branches.tables.columns import (
    Vocabulary,
    assign_roles,
    detect_subject,
    ensure_id_column,
    list_columns,
    warn_of_units,
)
from branches.tables.dates import closed_by, period_of_titles
from branches.tables.grid import Grid, as_text, shortened
from branches.tables.groups import group_values
from branches.tables.joining import join
from branches.tables.layout import find_table
from branches.tables.names import header_key
from branches.tables.numerals import read_numbers
from branches.tables.opening import choose_sheets, listed_sheets, open_file
from branches.tables.profiles import SHIPPED, ColumnRule, Profile
from branches.tables.reading import ColumnReading, Reading, Skipped
from branches.tables.sheet import SheetReading
from branches.tables.timing import Calendar
from infrastructure.messages import BadInput, Message


def read_figures(
    content: bytes,
    *,
    catalogue: Iterable[FigureSpec],
    subject: Subject | None = None,
    profile: Profile | None = None,
    id_column: str | None = None,
    period: Period | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Reading:
    """Whatever is wrong with the file is in the result, not raised: use its frame only if it is ``ok``.

    ``id_column`` is the header of the column of codes. ``period`` is that of the rows that name none; it also overrides
    the title's. A workbook that a shipped profile describes is read by it, unless ``profile`` has rules of its own.
    """
    reading = Reading(subject=subject or "branch", profile=profile or Profile())
    try:
        grids = open_file(content, reading.profile, reading)
        progress(0.3)
        reading.sheets = [grid.name for grid in grids]
        specs = list(catalogue)
        reading.profile = _matching_profile(grids, reading.profile, subject, specs)
        if id_column:
            others = [rule for rule in reading.profile.columns if rule.role != "code"]
            reading.profile = reading.profile.changed(columns=(ColumnRule(header=id_column, role="code"), *others))
        sheets = _find_tables(grids, subject, Vocabulary(specs, reading.profile), id_column, reading)
        try:
            _read(sheets, Calendar(reading.profile, period, reading), reading, specs, progress)
        finally:
            reading.columns = _describe(sheets, reading.profile)
    except BadInput as error:
        reading.error(error.message)
    order = {name: at for at, name in enumerate(reading.sheets)}
    reading.problems.sort(key=lambda found: (found.severity, order.get(found.sheet, -1), found.row or 0))
    reading.skipped.sort(key=lambda found: (order[found.sheet], found.row or 0))
    progress(1.0)
    return reading


def _matching_profile(
    grids: list[Grid], profile: Profile, subject: Subject | None, catalogue: list[FigureSpec]
) -> Profile:
    """A shipped profile fits if the workbook has several of its sheets, each with its column of codes."""
    for name in SHIPPED if not (profile.columns or profile.sheets) else ():
        shipped = Profile.shipped(name)
        marks = {
            header_key(text) for rule in shipped.columns if rule.role == "code" for text in (rule.header, *rule.aliases)
        }
        marked = [
            grid
            for grid in listed_sheets(grids, shipped)
            if any(header_key(as_text(cell)) in marks for row in grid.rows[:30] for cell in row[:10])
        ]
        known = {rule.figure for rule in shipped.columns if rule.figure} <= {spec.code for spec in catalogue}
        if len(marked) > 1 and known and (subject or profile.subject) in (None, shipped.subject):
            return shipped.changed(**profile.to_dict())
    return profile


def _find_tables(
    grids: list[Grid], subject: Subject | None, vocabulary: Vocabulary, id_column: str | None, reading: Reading
) -> list[SheetReading]:
    profile, sheets = reading.profile, []
    for grid in choose_sheets(grids, profile, reading):
        if table := find_table(grid, vocabulary.knows, profile.header_row):
            sheets.append(SheetReading(table, list_columns(table)))
        else:
            reading.skipped.append(Skipped("sheet", Message("It holds no table."), grid.name))
    if not sheets:
        raise BadInput(Message("No table was found. It needs a row of headers, with the rows of figures below."))
    reading.subject = subject or profile.subject or detect_subject((sheet.table for sheet in sheets), vocabulary)
    for sheet in sheets:
        vocabulary.apply_rules(sheet.table, sheet.columns, reading)
        assign_roles(sheet.table, sheet.columns, reading.subject, vocabulary, reading)
    _report_unused_rules(sheets, id_column, reading)
    return sheets


def _report_unused_rules(sheets: list[SheetReading], id_column: str | None, reading: Reading) -> None:
    columns = [column for sheet in sheets for column in sheet.columns]
    for rule in reading.profile.columns:
        header, found = rule.header or rule.letter, any(rule in column.rules for column in columns)
        if rule.optional or rule.role == "ignore":
            continue
        if short := [sheet for sheet in sheets if sheet.lacks_term(rule)]:
            message = Message(
                "The profile adds a column “%(header)s” into %(figure)s, and there is none.",
                header=header,
                figure=rule.figure,
            )
            reading.error(message, short[0].name)
        elif not found and rule.header == id_column:
            headers = list(dict.fromkeys(shortened(column.header) for column in columns))[:30]
            reading.error(
                Message("There is no column “%(header)s”. There are: %(headers)s.", header=header, headers=headers)
            )
        elif not found:
            report = reading.error if reading.profile.only_listed else reading.warn
            report(Message("The profile expects a column “%(header)s”, and there is none.", header=header))


def _read(
    sheets: list[SheetReading],
    calendar: Calendar,
    reading: Reading,
    catalogue: list[FigureSpec],
    progress: Callable[[float], None],
) -> None:
    if not any(sheet.figures for sheet in sheets):
        for sheet in sheets[:1]:
            ensure_id_column(sheet.table, sheet.columns, Reading())
        raise BadInput(Message("No column was recognised as a figure. Say which figure each column holds."))
    named = [sheet for sheet in sheets if sheet.figures and (sheet.having("code") or sheet.having("name"))]
    titles = [title for sheet in sheets if sheet.figures for title in sheet.table.titles]
    read = []
    for sheet in sheets:
        if not sheet.figures:
            reading.skipped.append(Skipped("sheet", Message("No column of it was recognised as a figure."), sheet.name))
        elif named and not any(sheet is other for other in named):
            reading.warn(Message("The sheet is not read: no column of it holds a code or a name."), sheet.name)
        elif ensure_id_column(sheet.table, sheet.columns, reading):
            reading.skipped += sheet.table.skipped
            warn_of_units(sheet.table, sheet.columns, titles, reading)
            sheet.body = read_body(sheet.table, sheet.columns, reading.profile, reading)
            read += [sheet] if sheet.body.rows else []
    if not read:
        if not reading.errors:
            reading.error(Message("The table has no rows of figures."))
        return

    wanted = [(sheet, column) for sheet in read for column in sheet.figures]
    amounts = []
    for done, (sheet, column) in enumerate(wanted):
        progress(0.4 + 0.4 * done / len(wanted))
        amounts.append(Amounts(sheet.table.grid, sheet.body, column, read_numbers(sheet.body.cells(column.index))))
    mark = file_decimal_mark(amounts, [column for sheet in read for column in sheet.having("unknown")])
    for (sheet, column), found in zip(wanted, amounts, strict=True):
        sheet.values[column.index] = column_values(found, mark, reading.profile, reading)
    del amounts, found
    progress(0.85)
    _date_sheets(read, calendar)
    if any(spec.code == reading.profile.group_figure for spec in catalogue):
        _find_groups(read, reading)
    pieces = [frame for sheet in read for frame in sheet.frames(calendar)]
    for sheet in read:
        sheet.table.grid.rows.clear()
        sheet.body.rows.clear()
    reading.places.layouts = [layout for sheet in read for layout in sheet.layouts]
    reading.frame = join(pieces, reading, reading.places)


def _find_groups(sheets: list[SheetReading], reading: Reading) -> None:
    """Of each period's sheets the first that has groups decides, so that a stale label on another stops nothing."""
    grouped = set()
    for sheet in sheets:
        lines = [line for line in reading.skipped if line.sheet == sheet.name]
        values = group_values(reading.profile.groups, lines, sheet.body.numbers)
        if sheet.period not in grouped and not np.isnan(values).all():
            sheet.groups = {reading.profile.group_figure: values}
            grouped.add(sheet.period)


def _date_sheets(sheets: list[SheetReading], calendar: Calendar) -> None:
    """Give each sheet the period of its name or title, or the one that the analyst or the rest of the file names."""
    own: list[Period | date | None] = []
    for sheet in sheets:
        of_columns = {column.period for column in sheet.figures if column.period}
        titled = period_of_titles([sheet.name]) or period_of_titles([*sheet.table.titles, sheet.name])
        dated = all(column.period for column in sheet.figures) or all(sheet.body.sections)
        dated |= any(column.samples for column in sheet.having("period"))
        own.append(None if dated else titled or (of_columns.pop() if len(of_columns) == 1 else None))
    named = Counter((closed_by(found) or found) if isinstance(found, date) else found for found in own if found)
    figures = [code for sheet in sheets for code in {column.figure for column in sheet.figures}]
    if len(named) > 1 and len(figures) == len(set(figures)):
        # No figure is on two sheets, so they may be parts of one report, with one title out of date.
        calendar.findings.warn(Message("The sheets name different periods: %(codes)s.", codes=list(map(str, named))))
        [(usual, votes)] = named.most_common(1)
        if calendar.given or (calendar.profile.only_listed and votes > named.total() / 2):
            own, named = [None] * len(own), Counter([usual])
    common = next(iter(named)) if len(named) == 1 else None
    if calendar.given and isinstance(common, Period) and common != calendar.given:
        calendar.findings.warn(
            Message(
                "The file says that it is for %(named)s; it is read as %(period)s, as asked.",
                named=str(common),
                period=str(calendar.given),
            )
        )
    for sheet, found in zip(sheets, own, strict=True):
        if calendar.given and (common or not found):
            sheet.period = str(calendar.given)
        else:
            sheet.period = calendar.code(found or common)


def _describe(sheets: list[SheetReading], profile: Profile) -> list[ColumnReading]:
    def code(found: Period | date | None) -> str:
        if isinstance(found, date):
            return profile.dates.get(found.isoformat()) or str(closed_by(found) or "")
        return str(found or "")

    return [
        ColumnReading(
            sheet.name,
            column.letter,
            column.header,
            column.role,
            column.figure.code if column.figure else "",
            column.scale,
            code(column.period),
            tuple(shortened(cell, 40) for cell in column.samples[:3]),
            column.numeric,
            among_plans=column.among_plans,
        )
        for sheet in sheets
        for column in sheet.columns
        if column.header or column.samples
    ]
