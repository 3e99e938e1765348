"""The period of each sheet and row of a file, decided for all its sheets together."""

import re
from collections import Counter
from dataclasses import replace
from datetime import date

from branches.periods import Period
from branches.tables.dates import ToDate, When, ends_in_month, month_closed_by, plain
from branches.tables.sheet import SheetReading
from branches.tables.time_columns import sense_of
from branches.tables.timing import Calendar
from branches.tables.titles import period_of_titles
from infrastructure.messages import Message

_AS_OF = re.compile(r"\b(?:на|as (?:of|at|on)) \S*\d")  # "станом на 01.02.2025"


def date_sheets(sheets: list[SheetReading], calendar: Calendar) -> None:
    """Give each sheet the period of its name or title, or the one that the analyst or the rest of the file names."""
    for sheet in sheets:
        sheet.read_rows(calendar)
        _stretch_to_title(sheet, calendar)
    own = [_own_period(sheet) for sheet in sheets]
    _settle_dates(sheets, own, calendar)
    for sheet, found in zip(sheets, own, strict=True):
        if not found and not sheet.dates_its_rows and ends_in_month(sheet.table.grid.tab) and len(sheets) > 1:
            message = Message("The sheet is named after a month, but no year is given. Give the year as the period.")
            calendar.findings.error(message, sheet.name)
    files: dict[str, list[int]] = {}
    apart = len({calendar.code(found) for found in own if found}) > 1
    for at, sheet in enumerate(sheets):
        files.setdefault(sheet.table.grid.file if apart else "", []).append(at)
    for group in files.values():
        _share([sheets[at] for at in group], [own[at] for at in group], calendar, alone=len(files) == 1)


def _stretch_to_title(sheet: SheetReading, calendar: Calendar) -> None:
    """Under "for nine months" or "for March", rows that are all dated at the close of that span are for the span."""
    if calendar.profile.dating or not any(column.figure and column.figure.kind == "flow" for column in sheet.figures):
        return
    named = (*sheet.distinct_whens, *(column.period for column in sheet.figures))
    said, table = {when for when in named if isinstance(when, When)}, sheet.table
    titled = table.period
    if not titled and len(said) == 1 and isinstance(day := next(iter(said)), date):  # the date completes the title
        titled = period_of_titles([*table.titles, table.grid.tab, day.isoformat()])
    if not isinstance(titled, Period | ToDate):
        return
    last = titled.months if isinstance(titled, ToDate) else titled.end.month
    spans: dict[When, When] = {}
    for when in said:
        closed = month_closed_by(when) if isinstance(when, date) else None
        if isinstance(when, Period) and isinstance(titled, ToDate) and when.kind == "quarter":
            closed = Period.containing(when.end, "month")
        if not closed or closed.number != last:
            return
        spans[when] = replace(titled, year=closed.year)
    sheet.whens = [spans.get(when, when) if isinstance(when, When) else when for when in sheet.whens]
    for column in sheet.figures:
        column.period = spans[column.period] if column.period else None


def _own_period(sheet: SheetReading) -> When | None:
    of_columns = {column.period for column in sheet.figures if column.period}
    return None if sheet.dates_its_rows else sheet.table.period or (of_columns.pop() if len(of_columns) == 1 else None)


def _settle_dates(sheets: list[SheetReading], own: list[When | None], calendar: Calendar) -> None:
    figures = [column for sheet in sheets for column in sheet.figures]
    whens = {when for sheet in sheets for when in sheet.distinct_whens}
    in_rows = {when for when in whens if isinstance(when, date)}
    in_headers = [column for column in figures if isinstance(column.period, date)]
    days = {when for when in (*own, *in_rows, *(column.period for column in in_headers)) if isinstance(when, date)}
    senses = {sense_of(column.header) for sheet in sheets for column in sheet.having("period")} if in_rows else set()
    calendar.has_flows = any(column.figure and column.figure.kind == "flow" for column in figures)
    running = calendar.profile.cumulative or any(sheet.titled_running for sheet in sheets)
    closing = not in_rows or bool(senses & {"as_of", "end"}) or bool(running and len(days) == 1)
    closing &= all(_AS_OF.search(plain(column.header)) for column in in_headers)
    titled = next((sheet.table.period for sheet in sheets if isinstance(sheet.table.period, Period)), None)
    header = next((sense for sense in ("start", "quarter") if sense in senses), "")
    calendar.settle(days, closing=closing, titled=titled, header=header)
    named = {*own, *whens}
    closed = (month for day in days if (month := month_closed_by(day)))
    if (
        calendar.dating == "quarter_end"
        and not calendar.profile.dating
        and any(each.previous in named for each in closed)
    ):
        calendar.dating = "month_end"  # 31 March beside "February"


def _share(sheets: list[SheetReading], own: list[When | None], calendar: Calendar, *, alone: bool) -> None:
    """The sheets of one file. If it is read ``alone``, the analyst's period overrules its own."""
    given = calendar.given
    named = Counter(
        (calendar.period_on(found) or found) if isinstance(found, date) else found for found in own if found
    )
    figures = [code for sheet in sheets for code in {column.figure for column in sheet.figures}]
    if len(named) > 1 and len(figures) == len(set(figures)):
        # No figure is on two sheets, so they may be parts of one report, with one title out of date.
        calendar.findings.warn(Message("The sheets name different periods: %(codes)s.", codes=list(map(str, named))))
        [(usual, votes)] = named.most_common(1)
        if (given and alone) or (calendar.profile.only_listed and votes > named.total() / 2):
            own, named = [None] * len(own), Counter([usual])
    common = next(iter(named)) if len(named) == 1 else None
    overruled = bool(given and common and alone and not _is_part(common, given, calendar))
    if given and isinstance(common, Period) and common != given and overruled:
        calendar.findings.warn(
            Message(
                "The file says that it is for %(named)s; it is read as %(period)s, as asked.",
                named=str(common),
                period=str(given),
            )
        )
    for sheet, found in zip(sheets, own, strict=True):
        if given and (overruled or not (found or common)):
            sheet.period = str(given)
        else:
            sheet.period = calendar.code(found or common)


def _is_part(named: When, given: Period, calendar: Calendar) -> bool:
    """A month's flows never stand for a longer period, nor those of nine months for a quarter."""
    month = isinstance(named, Period) and named.kind == "month" and given.kind != "month"
    return isinstance(named, ToDate) or (month and (calendar.has_flows or named in given.parts))
