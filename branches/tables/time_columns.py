"""A row's period from all its columns of time: year, quarter, month, date, first and last day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Literal

from branches.periods import Period
from branches.tables.dates import (
    YEAR,
    ToDate,
    When,
    between,
    likeliest,
    month_closed_by,
    month_number,
    named_span,
    plain,
    read_days,
)
from branches.tables.grid import Cell, as_text, shortened
from branches.tables.names import header_key
from branches.tables.numerals import is_missing, is_number
from infrastructure.messages import Message

Sense = Literal["year", "half", "quarter", "month", "week", "start", "end", "as_of", ""]

_OF_REPORT = r"(?:report(?:ing)?|calendar|fiscal|period|date|звiтн\w{2}|отчетн\w{2}|номер|назва|no)?"
_SUFFIX = r"(?:name|number|num|no|id|key|року|звiту)?"
_TIME = r"(?:period|date|dt|дата|перiод[у]?|периода?|month|мiсяця|quarter|кварталу)"
# Of a header's key: "reportingmonth", "кв", "periodend", "датапочатку"
_SENSES: dict[Sense, str] = {
    "year": rf"{_OF_REPORT}(?:year|yr|fy|yyyy|рiк|год){_SUFFIX}",
    "half": rf"{_OF_REPORT}(?:halfyear|half|пiврiччя|полугодие){_SUFFIX}",
    "quarter": rf"{_OF_REPORT}(?:year|рiк)?(?:quarter|qtr|квартал[уа]?|кварт|кв){_SUFFIX}",
    "month": rf"{_OF_REPORT}(?:year|рiк)?(?:month|mth|мiсяц[ья]|мiс|месяца?|мес)(?:year|рiк)?{_SUFFIX}|(?:yyyy)?mm",
    "week": rf"{_OF_REPORT}(?:week|тиждень|тижня|неделя|декада){_SUFFIX}",
    "start": rf"{_TIME}*(?:start|begin|from|початок|початку|начал[оа]|з|с|вiд){_TIME}*",
    "end": rf"{_TIME}*(?:end|ending|ended|to|till|кiнець|кiнця|закiнчення|конец|окончания|по|до){_TIME}*",
    "as_of": r"asof(?:date)?|asat|(?:дата)?станомна(?:дату)?|надату"
    r"|(?:balance|snapshot|closing)date|дата(?:балансу|зрiзу)",
}


# What happened to the branch, not when it reported: "Квартал відкриття", "Last audit"
_OF_THE_BRANCH = re.compile(
    r"вiдкрит|откры|закрит|створ|останн|перевiр|ремонт|open|closed|creat|updat|last|next|audit|launch"
)


def sense_of(header: str) -> Sense:
    key = header_key(header.rpartition(" / ")[2])
    return next((sense for sense, pattern in _SENSES.items() if re.fullmatch(pattern, key)), "")


def is_time_column(header: str, samples: Sequence[Cell], headers: Sequence[str]) -> bool:
    """Whether a column that is not known by its header alone dates the figures. ``headers`` are all of its table's."""
    sense, texts = sense_of(header), list(dict.fromkeys(map(as_text, samples)))
    if not texts or _OF_THE_BRANCH.search(plain(header)):
        return False
    shared = len(texts) <= max(1, len(samples) / 2)
    days = [read_days(text) for text in texts]
    if sense in ("start", "end", "as_of"):
        paired = {"start", "end"} <= set(map(sense_of, headers))
        closing = all(any(map(month_closed_by, each.values())) for each in days)
        said = sense == "as_of" or re.search("period|перiод|период|month|quarter", plain(header))
        return all(days) and bool(said or (paired and closing) or (shared and closing and sense == "end"))
    if sense == "week":
        return True
    column = TimeColumn(sense, texts, {text: likeliest(each) for text, each in zip(texts, days, strict=True) if each})
    read = [column.read(text, 2000) for text in texts]
    if sense:
        return sum(map(bool, read)) > len(read) / 2
    # Under any other header, only names of months or quarters that many rows share.
    named = all(isinstance(each, ToDate) or (isinstance(each, Period) and each.months <= 3) for each in read)
    return named and all(not is_number(text) and len(text) > 3 for text in texts) and (shared or len(samples) <= 12)


@dataclass
class TimeColumn:
    sense: Sense
    distinct: list[str]
    days: dict[str, date] = field(default_factory=dict)

    @cached_property
    def counts_months(self) -> bool:
        """A column headed just "Period" with numbers beyond four."""
        return self.sense == "month" or any(text.isdecimal() and 4 < int(text[:4]) <= 12 for text in self.distinct)

    def read(self, text: str, year: int | None) -> When | None:
        if match := re.fullmatch(r"((?:19|20)\d\d)(0[1-9]|1[0-2])", text):  # "202503"
            return Period(int(match[1]), "month", int(match[2]))
        if named := named_span(text):
            return named
        if text in self.days:
            return Period.containing(self.days[text], "month") if self.sense == "month" else self.days[text]
        if not year:
            return None
        if self.counts_months and (match := re.fullmatch(r"(?i)m?(0?[1-9]|1[0-2])(?:\W+[^\W\d]+)?", text)):  # "3"
            return Period(year, "month", int(match[1]))
        if re.fullmatch(r"0?[1-4]|i{1,3}|iv", plain(text)):
            return named_span(f"{'H' if self.sense == 'half' else 'Q'}{text.lstrip('0')} {year}")
        return named_span(f"{text} {year}")


def combined(columns: list[TimeColumn], texts: tuple[str, ...], year: int | None) -> When | str:
    """The shortest period that the cells name, or else their first date. Failing that, their text or a Message."""
    cells = [(column, text) for column, text in zip(columns, texts, strict=True) if not is_missing(text)]
    if any(column.sense == "week" for column, _ in cells):
        return Message("Weeks are not periods. Add the flows up by month, and keep each month’s last balances.")
    years = [int(match["year"]) for _, text in cells if (match := re.fullmatch(f"(?:fy ?)?{YEAR}", plain(text)))]
    days = {column.sense: column.days[text] for column, text in reversed(cells) if text in column.days}
    first, last = days.get("start") or days.get("") or days.get("quarter"), days.get("end")
    if days.get("start") and not last:
        last = days.get("") or days.get("as_of")
    if first and last and first != last:
        return between(first, last) or Message(
            "From %(first)s to %(last)s is no month, quarter, half-year or year.", first=str(first), last=str(last)
        )
    dated = [when for column, text in cells if (when := column.read(text, None))]
    year = years[0] if years else _year_of(dated[0], cells) if dated else year
    read = [(column, text, column.read(text, year)) for column, text in cells]
    for column, text, when in read:
        if when is None and (column.sense in ("month", "quarter", "half") or column is columns[0]):
            if not year and column.read(text, 2000):
                return Message("“%(text)s” has no year. Add a column of years, or give the period.", text=text)
            return text
    spans = [when for *_, when in read if isinstance(when, Period | ToDate)]
    if running := [span for span in spans if isinstance(span, ToDate)]:
        return running[0]
    periods = sorted((span for span in spans if isinstance(span, Period)), key=lambda period: period.months)
    if any(periods[0] not in period.parts for period in periods):
        return Message("The columns of periods disagree: %(text)s.", text=[shortened(text) for _, text in cells])
    day = next((when for *_, when in read if isinstance(when, date)), None)
    if periods and not (day and periods[0].kind == "year"):
        return periods[0]
    return day or " ".join(texts)


def _year_of(when: When, cells: list[tuple[TimeColumn, str]]) -> int:
    """December's report may be dated 1 January."""
    if not isinstance(when, date):
        return when.year
    closing = any(text in ("12", "4", "IV") or month_number(plain(text)) == 12 for _, text in cells)
    return (when - timedelta(1)).year if closing else when.year
