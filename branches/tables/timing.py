"""The period and the opening date of each row."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from branches.periods import Period
from branches.tables.body import Body
from branches.tables.columns import Column
from branches.tables.dates import Days, closed_by, named_period, not_a_period, plain, read_days, with_year
from branches.tables.grid import as_text, shortened
from branches.tables.numerals import is_missing
from branches.tables.profiles import Profile, Question
from branches.tables.reading import Findings, Problem, place
from infrastructure.messages import Message


@dataclass
class Calendar:
    """``given`` is the period that the analyst named for the whole file."""

    profile: Profile
    given: Period | None
    findings: Findings

    def code(self, found: Period | date | None) -> str:
        """The code of a period that the file names, or "" if there is none."""
        if not isinstance(found, date):
            return str(found or "")
        if found.isoformat() in self.profile.dates:
            return self.profile.dates[found.isoformat()]
        if period := closed_by(found) or self.given:
            return str(period)
        near = [Period.containing(found).previous, Period.containing(found)] if 1901 <= found.year <= 2199 else []
        choices = tuple((str(period), Message("%(period)s", period=str(period))) for period in near)
        message = Message("The date %(date)s closes no quarter. Which period is it for?", date=found.isoformat())
        if len(self.findings.questions) < 50:
            self.findings.ask(Question("period", message, choices, found.isoformat()))
        return ""

    def periods(
        self, sheet: str, body: Body, columns: list[Column], titled: Period | date | None, kept: NDArray[np.bool_]
    ) -> list[str]:
        """From a column of periods, or from one of quarters with the year in another or in the title.

        A row that is not ``kept`` is a total, and needs no period.
        """
        texts = body.grouping(columns[0], sheet, self.findings)
        headers = plain(" ".join(column.header for column in columns))
        kind = "H" if re.search("half|пiвр|полуг", headers) else "Q"
        if len(columns) > 1:
            pairs = list(zip(texts, body.grouping(columns[1], sheet, self.findings), strict=True))
            joined = {pair: _join_part_and_year(*pair, kind) for pair in set(pairs)}
            texts = [joined[pair] for pair in pairs]
        elif isinstance(titled, Period) and titled.kind == "year":
            counted = kind == "H" or re.search("quarter|квартал", headers)
            whole = {
                text: _join_part_and_year(text, str(titled.year), kind) if counted and text else with_year(text, titled)
                for text in set(texts)
            }
            whole = {text: dated for text, dated in whole.items() if named_period(dated)}
            texts = [whole.get(text, text) for text in texts]
        named = {text: named_period(text) for text in dict.fromkeys(texts)}
        rest = [text for text, period in named.items() if period is None]
        days = self._days(rest, texts, sheet, body, columns[0], closing=True)
        codes = {text: self.code(period or days.get(text)) for text, period in named.items()}
        blank = [text for text in rest if is_missing(text)]
        if len(blank) == len(named):
            return [""] * len(texts)
        bad = [at for at, text in enumerate(texts) if named[text] is None and text not in days and kept[at]]
        absent = Message("The row has no period.")
        problems = (
            Problem(
                "error",
                absent if texts[at] in blank else not_a_period(texts[at]),
                sheet,
                body.numbers[at],
                columns[0].letter,
            )
            for at in bad
        )
        self.findings.report(problems, len(bad))
        # Rows whose period is in doubt must not pass for duplicates of one another.
        return [codes[text] or f"?{text}" for text in texts]

    def opening_dates(self, sheet: str, body: Body, column: Column) -> list[str]:
        texts = ["" if is_missing(cell) else as_text(cell) for cell in body.cells(column.index)]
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
        return [days[text].isoformat() if text in days else "" for text in texts]

    def _days(
        self, distinct: list[str], texts: list[str], sheet: str, body: Body, column: Column, *, closing: bool
    ) -> dict[str, date]:
        """The column's dates, all read in one order of day and month."""
        read: dict[str, Days] = {text: days for text in distinct if (days := read_days(text))}
        votes = Counter(next(iter(days)) for days in read.values() if len(days) == 1)
        doubtful = [text for text, days in read.items() if len(set(days.values())) > 1]
        order = next(iter(votes)) if len(votes) == 1 else self.profile.date_order
        if doubtful and not order and closing:
            fitting = [way for way in ("dmy", "mdy") if all(closed_by(read[text][way]) for text in doubtful)]
            order = fitting[0] if len(fitting) == 1 else ""
        if doubtful and not order:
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


def _join_part_and_year(first: str, second: str, kind: str) -> str:
    part, year = (second, first) if re.fullmatch(r"\d{4}", first) else (first, second)
    if named_period(part) or read_days(part) or not part:
        return part or year
    return f"{kind}{part} {year}" if re.fullmatch(r"[1-4]|i{1,3}|iv", plain(part)) else f"{part} {year}"
