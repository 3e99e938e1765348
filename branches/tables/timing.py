"""Which period a file's dates stand for, and the opening date of each row."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import NDArray

from branches.periods import Period
from branches.tables.body import Body
from branches.tables.columns import Column
from branches.tables.dates import Days, ToDate, When, closed_by, month_closed_by, not_a_period, read_days
from branches.tables.grid import as_text, shortened
from branches.tables.numerals import is_missing
from branches.tables.profiles import Dating, Profile, Question
from branches.tables.reading import Findings, Problem, place
from branches.tables.running import closing_part, running_code
from branches.tables.texts import distinct_objects, once_each
from branches.tables.time_columns import TimeColumn, combined, sense_of
from infrastructure.messages import Message


@dataclass
class Calendar:
    """``given`` is the period that the analyst named for the whole file."""

    profile: Profile
    given: Period | None
    findings: Findings
    dating: Dating = "quarter_end"
    """What the file's dates stand for, once that is settled; "" if it is in doubt."""
    has_flows: bool = False
    by_dates: set[str] = field(default_factory=set)
    """The periods that were known only by a date."""

    def settle(self, days: Collection[date], *, closing: bool, titled: Period | None, header: str = "") -> None:
        """Decide what ``days`` stand for. ``closing`` says that the file reports "as of" them.

        ``header`` is the sense of their column, if that makes first days doubtful: "quarter" or "start".
        """
        days = {day for day in days if month_closed_by(day) and day.isoformat() not in self.profile.dates}
        self.dating = self.profile.dating
        if self.dating or not days:
            return
        firsts, quarterly = all(day.day == 1 for day in days), all(map(closed_by, days))
        choices: list[Dating] = ["quarter_end"] if quarterly else ["month_end"]
        if quarterly and self.given and self.given.kind == "month":
            choices = ["month_end", "month_start"] if firsts and len(days) == 1 else ["month_end"]
        elif firsts and header == "start":
            choices = ["quarter_start"] if quarterly else []
            choices += ["month_start"] if not quarterly or len(days) == 1 else []
        elif firsts and quarterly and header == "quarter":
            choices = ["quarter_start"] if min(days).month == 1 and max(days).year == min(days).year else []
            choices = choices or ["quarter_end", "quarter_start"]
        elif firsts and not quarterly and not closing:
            choices = ["month_end", "month_start"]
        self.dating = _fitting(choices, days, [each for each in (titled, self.given) if each])
        if len(days) == 1 and not quarterly and self.given and self.given.kind != "month" and not self.has_flows:
            self.dating = ""  # a lone balance stands for the period that the analyst gives it
        elif not self.dating and (len(days) > 1 or self.given or header):
            self.dating = choices[0]
            self._ask_dating(choices, min(days))

    def _ask_dating(self, choices: list[Dating], day: date) -> None:
        words = tuple((way, Message("%(period)s", period=str(_period_on(day, way)))) for way in choices)
        message = Message("The dates are first days. Which period does %(date)s stand for?", date=day.isoformat())
        self.findings.ask(Question("dating", message, words))

    def code(self, found: When | None) -> str:
        """The code of a period that the file names, or "" if there is none. A running total's ends in ``:ytd``."""
        if isinstance(found, ToDate):
            return running_code(str(closing_part(found.year, found.months)))
        if not isinstance(found, date):
            return str(found or "")
        if found.isoformat() in self.profile.dates:
            return self.profile.dates[found.isoformat()]
        if period := self.period_on(found):
            self.by_dates.add(str(period))
        if period := period or self.given:
            return str(period)
        kind = "month" if self.has_flows and found.day == 1 else "quarter"
        near = [Period.containing(found, kind)] if 1901 <= found.year <= 2199 else []  # type: ignore[arg-type]
        choices = tuple(
            (str(each), Message("%(period)s", period=str(each))) for one in near for each in (one.previous, one)
        )
        message = Message("The date %(date)s closes no quarter. Which period is it for?", date=found.isoformat())
        if len(self.findings.questions) < 50:
            self.findings.ask(Question("period", message, choices, found.isoformat()))
        return ""

    def period_on(self, day: date) -> Period | None:
        return _period_on(day, self.dating)

    def periods(
        self, sheet: str, body: Body, columns: list[Column], titled: When | None, kept: NDArray[np.bool_]
    ) -> list[str]:
        """The codes of `whens`, for a sheet that is read by itself."""
        return self.codes(self.whens(sheet, body, columns, titled.year if titled else None, kept))

    def whens(
        self, sheet: str, body: Body, columns: list[Column], year: int | None, kept: NDArray[np.bool_]
    ) -> list[When | str]:
        """What the columns of periods say of each row together. ``year`` completes a lone month or quarter.

        A row that has no period gets its text instead. One that is not ``kept`` is a total, and needs none.
        """
        parts: list[TimeColumn] = []
        texts = [body.grouping(column, sheet, self.findings) for column in columns]
        for column, cells in zip(columns, texts, strict=True):
            part = TimeColumn(sense_of(column.header), list(dict.fromkeys(cells)))
            aside = bool(parts) and not part.sense and parts[-1].sense != "year"
            part.days = self._days(part.distinct, cells, sheet, body, column, closing=True, quietly=aside)
            parts.append(part)
        rows = list(zip(*texts, strict=True))
        found = {row: combined(parts, row, year) for row in dict.fromkeys(rows)}
        if all(is_missing(text) for row in found for text in row):
            return [""] * len(rows)
        unread = {row for row, when in found.items() if isinstance(when, str)}
        bad = [at for at, row in enumerate(rows) if row in unread and kept[at]] if unread else []

        def problem(at: int) -> Problem:
            text = found[rows[at]]
            message = text if isinstance(text, Message) else not_a_period(str(text))
            blank = all(map(is_missing, rows[at]))
            return Problem(
                "error",
                Message("The row has no period.") if blank else message,
                sheet,
                body.numbers[at],
                columns[0].letter,
            )

        self.findings.report(map(problem, bad), len(bad))
        # Rows whose period is in doubt must not pass for duplicates of one another.
        return list(map((found | {row: f"?{row}" for row in unread}).__getitem__, rows))

    def codes(self, found: Sequence[When | str | None]) -> list[str]:
        """Rows that name one period share one object, so each is worked out once."""
        distinct, indexes = distinct_objects(found)
        codes = [
            each if isinstance(each, str) else self.code(each) or (f"?{each}" if each else "") for each in distinct
        ]
        return list(map(codes.__getitem__, indexes.tolist()))

    def opening_dates(self, sheet: str, body: Body, column: Column) -> list[str]:
        cells = body.cells(column.index)
        missing = set(filter(is_missing, set(cells)))
        texts = ["" if cell in missing else getattr(cell, "day", "") or as_text(cell) for cell in cells]
        days = self._days(list(dict.fromkeys(texts)), texts, sheet, body, column, closing=False)
        bad = [at for at, text in enumerate(texts) if text and text not in days]
        problems = (
            Problem(
                "error",
                Message("“%(text)s” is not a date. Write 31.03.2025 or 2025-03-31.", text=shortened(texts[at])),
                sheet,
                body.numbers[at],
                column.letter,
            )
            for at in bad
        )
        self.findings.report(problems, len(bad))
        return once_each(lambda text: days[text].isoformat() if text in days else "", texts)

    def _days(
        self,
        distinct: list[str],
        texts: list[str],
        sheet: str,
        body: Body,
        column: Column,
        *,
        closing: bool,
        quietly: bool = False,
    ) -> dict[str, date]:
        """The column's dates, all read in one order of day and month."""
        read: dict[str, Days] = {text: days for text in distinct if (days := read_days(text))}
        votes = Counter(next(iter(days)) for days in read.values() if len(days) == 1)
        doubtful = [text for text, days in read.items() if len(set(days.values())) > 1]
        order = next(iter(votes)) if len(votes) == 1 else self.profile.date_order
        for closes in (closed_by, month_closed_by) if closing else ():
            fitting = [way for way in ("dmy", "mdy") if all(closes(read[text][way]) for text in doubtful)]
            order = order or (fitting[0] if len(fitting) == 1 else "")
        if doubtful and not order and not quietly:
            days = read[doubtful[0]]
            message = Message(
                "%(place)s: the date “%(text)s” is ambiguous. Which comes first?",
                place=place(sheet, body.numbers[texts.index(doubtful[0])], column.letter),
                text=doubtful[0],
            )
            choices = (
                ("dmy", Message("the day: %(date)s", date=days["dmy"].isoformat())),
                ("mdy", Message("the month: %(date)s", date=days["mdy"].isoformat())),
            )
            self.findings.ask(Question("date_order", message, choices))
        return {text: days.get(order) or next(iter(days.values())) for text, days in read.items()}


def _period_on(day: date, dating: Dating) -> Period | None:
    if not month_closed_by(day):
        return None
    if dating in ("month_start", "quarter_start"):
        return Period.containing(day, "month" if dating == "month_start" else "quarter")
    return month_closed_by(day) if dating == "month_end" else closed_by(day)


def _fitting(choices: list[Dating], days: set[date], named: list[Period]) -> Dating:
    """The only choice that gives whole quarters or years, or the only one within a period that is ``named``."""
    read = {way: sorted(filter(None, (_period_on(day, way) for day in days))) for way in choices}

    def is_whole(parts: list[Period]) -> bool:
        size = 3 if parts[0].kind == "month" else 12
        return parts[0].start.month % size == 1 and parts[-1].end.month % size == 0

    tests = [[way for way in choices if is_whole(read[way])]]
    tests += [[way for way in choices if set(read[way]) <= set(period.parts)] for period in named]
    return next((ways[0] for ways in (choices, *tests) if len(ways) == 1), "")
