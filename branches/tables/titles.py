"""The period that the lines above a table, and its sheet's name, say that it is for."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

from branches.periods import Period
from branches.tables import dates
from branches.tables.dates import ToDate, When, month_closed_by, named_span, plain, read_days

# Marks the date on which the file was made: "printed", "сформовано"
_NOT_THE_PERIOD = re.compile(r"export|generat|print|creat|updat|saved|формув|формов|формиров|друк|печат|створ|вивантаж")
# What stands before the date of a document: "вiд ", "rule no. 12 of "
_CITED = re.compile(r"(?:\b(?:вiд|от|dated)|(?:\bno\.?|#) ?[\w/-]+,? (?:of|on|from)) [«“\"]?$")
# A line that cites one: "згiдно з постановою", "under regulation"
_DOCUMENT = re.compile(r"постанов|наказ|приказ|закон|положенн|iнструкц|\b(?:rules?|regulation|resolution|decree|law)\b")
_AS_OF = re.compile(r"\b(?:на|as (?:of|at|on)|at|ended|ending) [«“\"]?$")  # "станом на ", "as of "
_YEAR_IN_TITLE = re.compile(rf"{dates.START}(?:за |for (?:the year )?|fy ?){dates.YEAR}(?![-–/.]?\w)")  # "за 2025 рiк"
# "за мiсяць", "monthly", "month ended"
_ONE_MONTH = re.compile(
    r"за (?:звiтний )?мiсяць|за месяц|(?:що)?\bмiсячн|щомiсячн|ежемесячн|\bmonthly|\bmonth end|the month\b"
)
# "за березень", "мiсяць: березень", or the month alone
_MONTH_NAMED = re.compile(
    rf"(?:^|\b(?:за|for|мiсяць|месяц|month):? )({dates.MONTH_WORD})(?: мiсяць| месяц)?(?:$|,| ст| на | as )"
)
_MONTH_NUMBERED = re.compile(r"(?:мiсяць|месяц|month):? (0?[1-9]|1[0-2])")  # "мiсяць: 3"
_MONTH_COUNT = re.compile(rf"{dates.START}{dates.MONTH_COUNT}{dates.END}")  # "9 мiсяцiв"


def period_of_titles(titles: Iterable[str], year: int | None = None) -> When | None:
    """None unless they say exactly one thing. ``year`` completes a month that is named without any."""
    periods: set[Period | ToDate | None] = set()
    days: dict[date, bool] = {}
    yearless: set[str] = set()
    months: set[str] = set()
    after_stamp, before, one_month = False, "", False
    for title in titles:
        text = plain(title[:500])
        if re.fullmatch(rf"{dates.KIND}:? {dates.NUMBER}", f"{before} {text}".strip()):
            yearless.add(f"{text.split()[-1]} {(before or text).split()[0].rstrip(':')}")
        if numbered := _MONTH_NUMBERED.fullmatch(f"{before} {text}".strip()):
            months.add(dates.MONTH_NAMES[int(numbered[1]) - 1].lower())
        before = text if re.fullmatch(f"(?:{dates.KIND}|мiсяць|месяц|month):?", text) else ""
        stamp = _NOT_THE_PERIOD.search(text)
        if period := named_span(title):
            periods |= set() if after_stamp and isinstance(period, Period) and period.kind == "month" else {period}
            continue
        text = _without_spans(text, periods)
        yearless.update(dates.YEARLESS.findall(text))
        # "Printed:" and its date may be two cells.
        own = text[: stamp.start()] if stamp else text
        days |= {} if after_stamp and read_days(title) else _days_in(own)
        for pattern in dates.DATES:
            own = pattern.sub("#", own)
        if not _DOCUMENT.search(own):
            periods.update(dates.months_in(own))
        months.update(_MONTH_NAMED.findall(own), (match[0] for match in _MONTH_COUNT.finditer(own)))
        one_month |= bool(_ONE_MONTH.search(own))
        after_stamp = bool(stamp)
    dated = sorted(day for day, as_of in days.items() if as_of) if len(days) > 1 else []
    found = _between(sorted(days)) or _between(dated)
    if periods:
        return _narrowed(periods, yearless | months, sorted(days))
    if isinstance(found, date) and (last := month_closed_by(found)):
        if len(months) == 1:
            return _ending(months.pop(), last)
        return last if one_month else found
    return found or (named_span(f"{months.pop()} {year}") if year and len(months) == 1 else None)


def _without_spans(text: str, periods: set[Period | ToDate | None]) -> str:
    """The text without its quarters, years and runs of months, which are added to ``periods``."""
    for pattern in (*dates.SPANS, _YEAR_IN_TITLE):
        for match in pattern.finditer(text):
            periods.add(dates.SPANS[pattern](match) if pattern in dates.SPANS else Period(int(match["year"])))
        text = pattern.sub(lambda match: " " * len(match[0]), text)
    return text


def _days_in(text: str) -> dict[date, bool]:
    """The dates that are not a document's, and whether each is said to be the report's own."""
    found = {}
    for pattern in dates.DATES:
        for match in pattern.finditer(text):
            lead = text[: match.start()]
            as_of = bool(_AS_OF.search(lead)) or match[0] == text.strip()
            if (days := dates.days_of(match)) and not _CITED.search(lead) and (as_of or not _DOCUMENT.search(lead)):
                found[dates.likeliest(days)] = as_of
    return found


def _between(days: list[date]) -> When | None:
    return days[0] if len(days) == 1 else dates.between(*days) if len(days) == 2 else None


def _narrowed(periods: set[Period | ToDate | None], yearless: set[str], days: list[date]) -> When | None:
    """A year beside one of its months is that month's year. "September" beside "nine months" is their last."""
    parts = {each for each in periods if not (isinstance(each, Period) and each.kind == "year")}
    if len(parts) == 1 and len({each and each.year for each in periods}) == 1:
        [part] = parts
        if isinstance(part, ToDate) or (part and part.kind == "month"):
            return part
    named = next(iter(periods)) if len(periods) == 1 else None
    if not isinstance(named, Period) or named.kind == "month":
        return named
    inner = named_span(f"{next(iter(yearless))} {named.year}") if len(yearless) == 1 else None
    if inner and named.kind != "year":  # a month's sheet under the quarter's title
        return inner if isinstance(inner, Period) and inner.kind == "month" and inner in named.parts else named
    if named.kind == "year" and len(yearless) == 1:
        return inner
    # A report "for 2025, as of 1 July 2025" is not for the whole year.
    return None if named.kind == "year" and any(named.start < day < named.end for day in days) else named


def _ending(words: str, last: Period) -> When | None:
    """What "nine months" or "March" means in a report that is dated at the close of the month ``last``."""
    if match := _MONTH_COUNT.fullmatch(words):
        first = last.number - dates.month_count(match) + 1
        return dates.of_months(last.year, first, last.number) if first > 0 else None
    return last if dates.month_number(words) == last.number else None


def year_of_titles(titles: list[str]) -> int | None:
    """The year for months that are named without one: that of the titles' period, or the only one that they mention."""
    titled = period_of_titles(titles)
    if titled:
        return (titled - timedelta(1)).year if isinstance(titled, date) else titled.year
    lines = [text for text in map(plain, titles) if not _DOCUMENT.search(text) and not _NOT_THE_PERIOD.search(text)]
    years = {int(year) for text in lines for year in re.findall(r"(?<!\d)20\d\d(?!\d)", text)}
    return years.pop() if len(years) == 1 else None
