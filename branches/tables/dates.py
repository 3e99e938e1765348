"""Periods and dates as people write them, in English, Ukrainian and Russian."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from branches.messages import BadInput, Message
from branches.periods import PER_YEAR, Kind, Period
from branches.tables.grid import shortened

# Patterns are for text that `plain` has been through, so the Ukrainian і in them is a Latin i.
_ORDINALS = {
    1: r"1|i|перш\w+|перв\w+|first",
    2: r"2|ii|друг\w+|втор\w+|second",
    3: r"3|iii|трет\w+|third",
    4: r"4|i[vу]|четверт\w+|fourth",
}
_NUMBER = rf"(?P<number>{'|'.join(_ORDINALS.values())})(?:-?(?:st|nd|rd|th|[иыоi]?й|[шго]?е))?"
_KIND = (
    r"(?:(?P<quarter>q(?:uarter|tr)?|кв(?:арт(?:ал\w{0,2})?)?)"
    r"|h(?:y|alf(?:[- ]?year)?)?|пiвр(?:iчч\w)?|полугоди\w|п/г)\.?"
)
_YEAR = r"(?P<year>(?:19|2[01])\d\d)(?: ?(?:рiк|року|роцi|год[ау]?|р|г)\b\.?)?"
_GAP = r"[-_/., ]{0,3}(?:of )?"
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_PARTS = [
    re.compile(_START + form + _END)
    for form in (
        f"{_NUMBER}[- ]?{_KIND}{_GAP}{_YEAR}",
        f"{_KIND}[- ]?{_NUMBER}{_GAP}{_YEAR}",
        f"{_YEAR}{_GAP}{_KIND}[- ]?{_NUMBER}",
        f"{_YEAR}{_GAP}{_NUMBER}[- ]?{_KIND}",
    )
]
_MONTHS_OF = re.compile(rf"{_START}(?P<months>\d\d?) (?:мiс\w*|мес\w*|months?)\.? (?:of )?{_YEAR}{_END}")
_WHOLE_YEAR = re.compile(rf"{_START}(?:fy ?|year )?{_YEAR}(?: year)?{_END}")
_YEAR_IN_TITLE = re.compile(rf"{_START}(?:за |for (?:the year )?|fy ?){_YEAR}(?![-–/.]?\w)")
_MONTHS = (
    "jan|сiч|янв", "feb|лют|фев", "mar|бер|мар", "apr|квiт?|апр", "may|трав?|ма[йя]", "jun|черв?|июн",
    "jul|лип|июл", "aug|серп?|авг", "sep|вер|сен", "oct|жовт?|окт", "nov|лист?|ноя", "dec|груд?|дек",
)  # fmt: skip
_MONTH = rf"(?P<name>(?:{'|'.join(_MONTHS)})[^\W\d]{{0,6}})\.?"
_TIME = r"(?:[t, ]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?)?"
_DATES = [
    re.compile(rf"{_START}{form}(?: ?(?:року|года|р|г)\b\.?)?{_TIME}{_END}")
    for form in (
        r"(?P<y>\d{4})(?P<by>[-./]?)(?P<m>\d\d)(?P=by)(?P<d>\d\d)",
        r"(?P<y>\d{4})(?P<by>[-./])(?P<m>\d\d?)(?P=by)(?P<d>\d\d?)",
        r"(?P<d>\d\d?)(?P<either>[-./])(?P<m>\d\d?)(?P=either)(?P<y>\d{4}|\d\d)",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th)?[-. ]{_MONTH}[-, ]+(?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
    )
]
_LEAD_IN = re.compile(r"(?:^|(?<=\W))(?:(?:станом|по состоянию) на|as (?:of|at|on)|на|за|for|at|in|у|в) $")
_NOT_THE_PERIOD = re.compile(r"export|generat|print|creat|updat|saved|формув|формов|формиров|друк|печат|створ|вивантаж")
_EXCEL_EPOCH = date(1899, 12, 30)

Days = dict[str, date]
"""A date under each order, "dmy" or "mdy", in which it can be read."""


def plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(text.translate(str.maketrans("і–—‑", "i---")).split())


def closed_by(day: date) -> Period | None:
    """The quarter that ends on this day or the day before."""
    if not 1901 <= day.year <= 2199:
        return None
    quarter = Period.containing(day)
    return quarter if day == quarter.end else quarter.previous if day == quarter.start else None


def _part_of_year(match: re.Match[str]) -> Period | None:
    number = next(number for number, words in _ORDINALS.items() if re.fullmatch(words, match["number"]))
    kind: Kind = "quarter" if match["quarter"] else "half"
    return Period(int(match["year"]), kind, number) if number <= PER_YEAR[kind] else None


def _first_months(match: re.Match[str]) -> Period | None:
    kind = next((kind for kind, count in PER_YEAR.items() if count * int(match["months"]) == 12), None)
    return Period(int(match["year"]), kind) if kind else None


def _days(match: re.Match[str]) -> Days:
    parts = match.groupdict()
    year, day = int(parts["y"]), int(parts["d"])
    if len(parts["y"]) == 2:
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    if "name" in parts:
        month = next(number for number, stems in enumerate(_MONTHS, 1) if re.match(stems, parts["name"]))
    else:
        month = int(parts["m"])
    # Nobody puts the month first and writes points.
    swapped = (day, month) if parts.get("either") in ("/", "-") else (month, day)
    days = {}
    for order, (m, d) in ("dmy", (month, day)), ("mdy", swapped):
        try:
            days[order] = date(year, m, d)
        except ValueError:
            continue
    return days if 1600 <= year <= 2199 else {}


def read_days(text: str) -> Days:
    """Empty if the text is no date. A five-digit number is Excel's count of days."""
    text = plain(text[:100])
    if re.fullmatch(r"[1-7][0-9]{4}(?:[.,][0-9]+)?", text):
        return dict.fromkeys(("dmy", "mdy"), _EXCEL_EPOCH + timedelta(int(text[:5])))
    return next((_days(match) for pattern in _DATES if (match := pattern.fullmatch(text))), {})


def likeliest(days: Days, order: str = "") -> date:
    """Of a lone date that marks a period: the reading that closes a quarter, else that in ``order``."""
    return min(days.items(), key=lambda item: (closed_by(item[1]) is None, item[0] != order))[1]


def cut_period(text: str) -> tuple[Period | date | None, str]:
    """The first period or date within a header, and the rest of the header."""
    text = plain(text)
    if not re.search(r"\d\d", text):
        return None, text
    found: Period | date | None
    for pattern in (*_PARTS, _MONTHS_OF, *_DATES, _WHOLE_YEAR):
        if match := pattern.search(text):
            if pattern in _DATES:
                found = likeliest(days) if (days := _days(match)) else None
            elif pattern is _WHOLE_YEAR:
                found = Period(int(match["year"]))
            else:
                found = _first_months(match) if pattern is _MONTHS_OF else _part_of_year(match)
            if found is None:
                break
            return found, f"{_LEAD_IN.sub('', text[: match.start()])} {text[match.end() :]}".strip()
    return None, text


def named_period(text: str) -> Period | None:
    """The period that the whole text names, other than by one date."""
    if len(text) > 100:
        return None
    found, rest = cut_period(text)
    if isinstance(found, date):
        last, rest = cut_period(rest)
        if isinstance(last, date) and re.fullmatch(r"(?:з|с|from|по|до|to|[- ])*", rest):
            return _between(found, last)
    return found if isinstance(found, Period) and not rest.strip(" .*:") else None


def _between(first: date, last: date) -> Period | None:
    spans = (Period.containing(first, kind) for kind in PER_YEAR if closed_by(first))
    return next((span for span in spans if span.start == first and (last - span.end).days in (0, 1)), None)


def not_a_period(text: str) -> Message:
    return Message(
        "“%(text)s” is not a period. Write a quarter, half-year or year, such as 2025-Q1, or its closing date.",
        text=shortened(text),
    )


def parse_period(text: str) -> Period:
    """A period by its name or its closing date."""
    period = named_period(text)
    if period is None and (days := read_days(text)):
        period = closed_by(likeliest(days))
    if period is None:
        raise BadInput(not_a_period(text))
    return period


def period_of_titles(titles: Iterable[str]) -> Period | date | None:
    """What the lines above a table say that it is for; None unless they say exactly one thing."""
    periods: set[Period | None] = set()
    days: list[date] = []
    after_stamp = False
    for title in titles:
        text = plain(title[:500])
        stamp = _NOT_THE_PERIOD.search(text)
        if period := named_period(title):
            periods.add(period)
            continue
        for pattern in (*_PARTS, _MONTHS_OF, _YEAR_IN_TITLE):
            for match in pattern.finditer(text):
                if pattern is _YEAR_IN_TITLE:
                    periods.add(Period(int(match["year"])))
                else:
                    periods.add(_first_months(match) if pattern is _MONTHS_OF else _part_of_year(match))
            text = pattern.sub(lambda match: " " * len(match[0]), text)
        dated = [
            likeliest(found)
            for pattern in _DATES
            for match in pattern.finditer(text[: stamp.start()] if stamp else text)
            if (found := _days(match)) and not re.search(r"\b(?:вiд|от|dated) $", text[: match.start()])
        ]
        # "Printed:" and its date may be two cells.
        days += [] if after_stamp and read_days(title) else dated
        after_stamp = bool(stamp)
    if periods:
        return periods.pop() if len(periods) == 1 else None
    days = sorted(set(days))
    return days[0] if len(days) == 1 else _between(*days) if len(days) == 2 else None
