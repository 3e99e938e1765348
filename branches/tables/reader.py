"""Reading a file of figures about branches, regions or banks."""

from collections.abc import Callable, Iterable
from datetime import date

import numpy as np

from branches.catalogue import FigureSpec, Subject
from branches.periods import Period
from branches.tables.accumulation import cumulative_question, query_rising_flows
from branches.tables.amounts import Amounts, column_values, file_decimal_mark, warn_of_units
from branches.tables.body import read_body
from branches.tables.columns import (
    Vocabulary,
    assign_roles,
    detect_subject,
    list_columns,
)
from branches.tables.dates import When, plain
from branches.tables.grid import Grid, as_text, shortened
from branches.tables.groups import group_values
from branches.tables.headers import CUMULATIVE
from branches.tables.identities import choose_among_repeats, drop_point_zero, ensure_id_column, report_currencies
from branches.tables.joining import join
from branches.tables.layout import SheetTable
from branches.tables.names import header_key
from branches.tables.numerals import read_column
from branches.tables.opening import choose_sheets, listed_sheets, open_file
from branches.tables.profiles import SHIPPED, ColumnRule, Profile
from branches.tables.reading import ColumnReading, Reading, Skipped
from branches.tables.running import figure_of, running_code
from branches.tables.shaping import shape_tables
from branches.tables.shaping.origins import Origins
from branches.tables.sheet import SheetReading
from branches.tables.sheet_periods import date_sheets
from branches.tables.summary import advise, understanding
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
        grids = open_file(content, reading.profile, reading, lazily=True)
        progress(0.3)
        reading.sheets = [grid.name for grid in grids]
        specs = list(catalogue)
        reading.profile = _matching_profile(grids, reading.profile, subject, specs)
        if id_column:
            others = [rule for rule in reading.profile.columns if rule.role != "code"]
            reading.profile = reading.profile.changed(columns=(ColumnRule(header=id_column, role="code"), *others))
        vocabulary, calendar = Vocabulary(specs, reading.profile), Calendar(reading.profile, period, reading)
        chosen, subject = choose_sheets(grids, reading.profile, reading), subject or reading.profile.subject
        tables = shape_tables(chosen, vocabulary, subject, period.year if period else None, reading)
        origins, sheets = Origins([table.grid for table in tables], reading), list[SheetReading]()
        try:
            sheets = _with_roles(tables, subject, vocabulary, id_column, reading)
            _read(sheets, calendar, reading, specs, progress)
        finally:
            reading.columns = _describe(sheets, calendar)
            origins.restore()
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
    for name in SHIPPED if len(grids) > 1 and not (profile.columns or profile.sheets) else ():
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


def _with_roles(
    tables: list[SheetTable], subject: Subject | None, vocabulary: Vocabulary, id_column: str | None, reading: Reading
) -> list[SheetReading]:
    if not tables and reading.errors:
        return []
    if not tables:
        raise BadInput(Message("No table was found. It needs a row of headers, with the rows of figures below."))
    sheets = [SheetReading(table, list_columns(table)) for table in tables]
    reading.subject = subject or detect_subject(tables, vocabulary)
    for sheet in sheets:
        vocabulary.apply_rules(sheet.table, sheet.columns, reading)
        assign_roles(sheet.table, sheet.columns, reading.subject, vocabulary, reading)
    choose_among_repeats(sheets)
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
    if not sheets:
        return
    unread = [problem for problem in reading.warnings if problem.row]
    if unread and not any(sheet.columns for sheet in sheets):
        raise BadInput(Message("No row is left to read. %(cause)s", cause=unread[-1].message))
    if not any(sheet.figures for sheet in sheets):
        advise(sheets, reading)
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
        amounts.append(Amounts(sheet.table.grid, sheet.body, column, read_column(sheet.body.rows, column.index)))
    mark = file_decimal_mark(amounts, [column for sheet in read for column in sheet.having("unknown")])
    for (sheet, column), found in zip(wanted, amounts, strict=True):
        sheet.values[column.index] = column_values(found, mark, reading.profile, reading)
    del amounts, found
    progress(0.85)
    drop_point_zero(read, reading)
    report_currencies(read, reading)
    date_sheets(read, calendar)
    if any(spec.code == reading.profile.group_figure for spec in catalogue):
        _find_groups(read, reading)
    pieces = [frame for sheet in read for frame in sheet.frames(calendar)]
    for sheet in read:
        if not sheet.table.grid.moved:  # its cells know where they stood
            sheet.table.grid.rows = []
        sheet.body.rows = []
    reading.places.layouts = [layout for sheet in read for layout in sheet.layouts]
    reading.frame = join(pieces, reading, reading.places)
    marked = any(sheet.titled_running or any(each.heading.running for each in sheet.figures) for sheet in read)
    reading.said_cumulative = marked if reading.profile.cumulative is None else reading.profile.cumulative
    reading.by_dates, reading.understood = calendar.by_dates, understanding(read, reading)
    _query_rising_flows(read, reading)


def _find_groups(sheets: list[SheetReading], reading: Reading) -> None:
    """Of each period's sheets the first that has groups decides, so that a stale label on another stops nothing."""
    grouped = set()
    for sheet in sheets:
        lines = [line for line in reading.skipped if line.sheet == sheet.name]
        values = group_values(reading.profile.groups, lines, sheet.body.numbers)
        if sheet.period not in grouped and not np.isnan(values).all():
            sheet.groups = {reading.profile.group_figure: values}
            grouped.add(sheet.period)


def _query_rising_flows(sheets: list[SheetReading], reading: Reading) -> None:
    frame = reading.frame
    flows = {
        column.figure.code
        for sheet in sheets
        for column in sheet.figures
        if column.figure and column.figure.kind == "flow"
    }
    flows = {code for code in flows if code in frame and running_code(code) not in frame}
    if flows and reading.profile.cumulative is None and not reading.errors:
        noted = any(line.kind in ("note", "label") and CUMULATIVE.search(plain(line.label)) for line in reading.skipped)
        periods = [Period.parse(code) for code in frame["period"].unique() if code]
        later = any(period.start.month > 1 for period in periods)
        if noted and later and not reading.said_cumulative:
            reading.ask(cumulative_question(Message("A note speaks of totals from the start of the year.")))
        if len(periods) > 1:
            who = frame["code"].where(frame["code"] != "", frame["name"])
            query_rising_flows(frame.set_index([who, "period"]), sorted(flows), reading)


def _describe(sheets: list[SheetReading], calendar: Calendar) -> list[ColumnReading]:
    def code(found: When | None) -> str:
        if isinstance(found, date):
            return calendar.profile.dates.get(found.isoformat()) or str(calendar.period_on(found) or "")
        return figure_of(calendar.code(found))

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
