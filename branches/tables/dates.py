"""Periods and dates as people write them, in English, Ukrainian and Russian."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from datetime import date, timedelta

from branches.periods import PER_YEAR, Kind, Period
from branches.tables.grid import shortened
from infrastructure.messages import BadInput, Message

# Patterns are for text that `plain` has been through, so the Ukrainian і in them is a Latin i.
_ORDINALS = {
    1: r"1|i|перш\w+|перв\w+|first",
    2: r"2|ii|друг\w+|втор\w+|second",
    3: r"3|iii|трет\w+|third",
    4: r"4|i[vу]|четверт\w+|fourth",
}
# "1", "iv", "2nd", "3-й"
_NUMBER = rf"(?P<number>{'|'.join(_ORDINALS.values())})(?:-?(?:st|nd|rd|th|[иыоi]?й|[шго]?е))?"
# "q", "кв.", "half-year", "пiврiччя"
_KIND = (
    r"(?:(?P<quarter>q(?:uarter|tr)?|кв(?:арт(?:ал\w{0,2})?)?)"
    r"|h(?:y|alf(?:[- ]?year)?)?|пiвр(?:iчч\w)?|полугоди\w|п/г)\.?"
)
_YEAR = r"(?P<year>(?:19|2[01])\d\d)(?: ?(?:рiк|року|роцi|год[ау]?|р|г)\b\.?)?"  # "2025", "2025 року"
_GAP = r"[-_/., ]{0,3}(?:of )?"
_START, _END = r"(?<![^\W_])", r"(?![^\W_])"  # word boundaries, with _ as a separator
_PARTS = [
    re.compile(_START + form + _END)
    for form in (
        f"{_NUMBER}[- ]?{_KIND}{_GAP}{_YEAR}",  # "1 кв. 2025"
        f"{_KIND}[- ]?{_NUMBER}{_GAP}{_YEAR}",  # "q1 2025"
        f"{_YEAR}{_GAP}{_KIND}[- ]?{_NUMBER}",  # "2025-q1"
        f"{_YEAR}{_GAP}{_NUMBER}[- ]?{_KIND}",  # "2025, 1 квартал"
    )
]
# "6 мiсяцiв 2025"
_MONTHS_OF = re.compile(rf"{_START}(?P<months>\d\d?) (?:мiс\w*|мес\w*|months?)\.? (?:of )?{_YEAR}{_END}")
_WHOLE_YEAR = re.compile(rf"{_START}(?:fy ?|year )?{_YEAR}(?: year)?{_END}")  # "2025", "fy 2025"
_YEAR_IN_TITLE = re.compile(rf"{_START}(?:за |for (?:the year )?|fy ?){_YEAR}(?![-–/.]?\w)")  # "за 2025 рiк"
_MONTHS = (
    "jan|сiч|янв", "feb|лют|фев", "mar|бер|мар", "apr|квiт?|апр", "may|трав?|ма[йя]", "jun|черв?|июн",
    "jul|лип|июл", "aug|серп?|авг", "sep|вер|сен", "oct|жовт?|окт", "nov|лист?|ноя", "dec|груд?|дек",
)  # fmt: skip
_MONTH = rf"(?P<name>(?:{'|'.join(_MONTHS)})[^\W\d]{{0,6}})\.?"  # "mar.", "березня"
# Stricter than _MONTH, for use outside a date: "березень", "march"
_MONTH_WORD = (
    r"(?:(?:сiч|берез|квiт|трав|черв|лип|серп|верес|жовт|груд)(?:ень|ня)|лют(?:ий|ого)|листопада?"
    r"|(?:январ|феврал|апрел|июн|июл|сентябр|октябр|ноябр|декабр)[ья]|марта?|ма[йя]|августа?"
    r"|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?"
    r"|(?:nov|dec)(?:ember)?)"
)
# "сiчень-березень 2025"
_RUN_OF_MONTHS = re.compile(rf"{_START}(?P<first>{_MONTH_WORD}) ?- ?(?P<last>{_MONTH_WORD}),? {_YEAR}{_END}")
# "i-ii квартали 2025"
_RUN_OF_PARTS = re.compile(rf"{_START}(?P<first>[1-3](?=-\d)|i{{1,3}}) ?- ?{_NUMBER}[- ]?{_KIND}{_GAP}{_YEAR}{_END}")
# "ii кв.", "q2"
_YEARLESS = re.compile(rf"{_START}(?:[1-4iv]{{1,3}}(?:-?й)?[- ]?(?:кв|пiвр|полуг)[^\W\d]*|q[1-4]|h[12]){_END}\.?")
# "за березень 2025"
_MONTH_IN_TITLE = re.compile(rf"{_START}(?:за|for) {_MONTH_WORD} (?:мiсяць |месяц )?{_YEAR}{_END}")
# "березень", "month"
MONTHLY = re.compile(rf"{_START}(?:(?<!\d ){_MONTH_WORD}(?! \d)|мiс(?:яц\w+)?|мес(?:яц\w*)?|months?){_END}")
# "t23:59:59z", " 11:30 pm", or nothing
_TIME = r"(?:[t, ]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?)?"
_DATES = [
    re.compile(rf"{_START}{form}(?: ?(?:року|года|р|г)\b\.?)?{_TIME}{_END}")
    for form in (
        r"(?P<y>\d{4})(?P<by>[-./]?)(?P<m>\d\d)(?P=by)(?P<d>\d\d)",  # "2025-03-31", "20250331"
        r"(?P<y>\d{4})(?P<by>[-./])(?P<m>\d\d?)(?P=by)(?P<d>\d\d?)",  # "2025/3/31"
        r"(?P<d>\d\d?)(?P<either>[-./])(?P<m>\d\d?)(?P=either)(?P<y>\d{4}|\d\d)",  # "31.03.2025", "3/31/25"
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|[»”\"])?[-. ]{_MONTH}[-, ]+(?P<y>\d{{4}}|\d\d)",  # "31 березня 2025"
        rf"{_MONTH} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",  # "march 31, 2025"
    )
]
# The words before a date: "станом на ", "as of "
_LEAD_IN = re.compile(r"(?:^|(?<=\W))(?:(?:станом|по состоянию) на|as (?:of|at|on)|на|за|for|at|in|у|в) $")
# Marks the date on which the file was made: "printed", "сформовано"
_NOT_THE_PERIOD = re.compile(r"export|generat|print|creat|updat|saved|формув|формов|формиров|друк|печат|створ|вивантаж")
_EXCEL_EPOCH = date(1899, 12, 30)

Days = dict[str, date]
"""A date under each order, "dmy" or "mdy", in which it can be read."""


def plain(text: str) -> str:
    """Lower case, single spaces, plain hyphens, and a Latin i for the Ukrainian one."""
    text = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(text.translate(str.maketrans("і–—‑", "i---")).split())


def closed_by(day: date) -> Period | None:
    """The quarter that ends on this day or the day before."""
    if not 1901 <= day.year <= 2199:
        return None
    quarter = Period.containing(day)
    return quarter if day == quarter.end else quarter.previous if day == quarter.start else None


def _ordinal(text: str) -> int:
    return next(number for number, words in _ORDINALS.items() if re.fullmatch(words, text))


def _month(name: str) -> int:
    return next(number for number, stems in enumerate(_MONTHS, 1) if re.match(stems, name))


def _part_of_year(match: re.Match[str]) -> Period | None:
    number = _ordinal(match["number"])
    kind: Kind = "quarter" if match["quarter"] else "half"
    return Period(int(match["year"]), kind, number) if number <= PER_YEAR[kind] else None


def _of_months(year: str, first: int, last: int) -> Period | None:
    spans = (Period.containing(date(int(year), first, 1), kind) for kind in PER_YEAR)
    return next((span for span in spans if (span.start.month, span.end.month) == (first, last)), None)


def _run_of_parts(match: re.Match[str]) -> Period | None:
    months = 3 if match["quarter"] else 6
    first, last = (months * _ordinal(match[end]) for end in ("first", "number"))
    return _of_months(match["year"], first - months + 1, last) if first < last else None


# The period of each pattern's match. None for a span that we do not rate, such as nine months.
_SPANS: dict[re.Pattern[str], Callable[[re.Match[str]], Period | None]] = {
    _RUN_OF_PARTS: _run_of_parts,
    **dict.fromkeys(_PARTS, _part_of_year),
    _MONTHS_OF: lambda match: _of_months(match["year"], 1, int(match["months"])),
    _RUN_OF_MONTHS: lambda match: _of_months(match["year"], _month(match["first"]), _month(match["last"])),
}


def _days(match: re.Match[str]) -> Days:
    parts = match.groupdict()
    year, day = int(parts["y"]), int(parts["d"])
    if len(parts["y"]) == 2:
        year += 2000 if 2000 + year <= date.today().year + 1 else 1900
    month = _month(parts["name"]) if "name" in parts else int(parts["m"])
    # A date written with dots always has the day first.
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
    if re.fullmatch(r"[1-7][0-9]{4}(?:[.,][0-9]+)?", text):  # "45747", "45747.5"
        return dict.fromkeys(("dmy", "mdy"), _EXCEL_EPOCH + timedelta(int(text[:5])))
    return next((_days(match) for pattern in _DATES if (match := pattern.fullmatch(text))), {})


def likeliest(days: Days, order: str = "") -> date:
    """The reading of an ambiguous date that closes a quarter, or else the one in ``order``."""
    return min(days.items(), key=lambda item: (closed_by(item[1]) is None, item[0] != order))[1]


def cut_period(text: str) -> tuple[Period | date | None, str]:
    """The first period or date within a header, and the rest of the header."""
    text = plain(text)
    if not re.search(r"\d\d", text):
        return None, text
    found: Period | date | None
    for pattern in (*_SPANS, *_DATES, _WHOLE_YEAR):
        if match := pattern.search(text):
            if pattern in _DATES:
                found = likeliest(days) if (days := _days(match)) else None
            elif pattern is _WHOLE_YEAR:
                found = Period(int(match["year"]))
            else:
                found = _SPANS[pattern](match)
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


def with_year(text: str, titled: Period | date | None) -> str:
    """Complete a text that ends in a quarter or half, such as "I кв.", with the year that the title names."""
    if not isinstance(titled, Period) or titled.kind != "year" or cut_period(text)[0]:
        return text
    lacking = any(match.end() == len(match.string) for match in _YEARLESS.finditer(plain(text[:500])))
    return f"{text} {titled.year}" if lacking else text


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
    yearless: set[str] = set()
    after_stamp, before = False, ""
    for title in titles:
        text = plain(title[:500])
        if re.fullmatch(rf"{_KIND}:? {_NUMBER}", f"{before} {text}".strip()):
            yearless.add(f"{text.split()[-1]} {(before or text).split()[0].rstrip(':')}")
        before = text if re.fullmatch(f"{_KIND}:?", text) else ""
        if _MONTH_IN_TITLE.search(text):
            periods.add(None)
        stamp = _NOT_THE_PERIOD.search(text)
        if period := named_period(title):
            periods.add(period)
            continue
        for pattern in (*_SPANS, _YEAR_IN_TITLE):
            for match in pattern.finditer(text):
                periods.add(_SPANS[pattern](match) if pattern in _SPANS else Period(int(match["year"])))
            text = pattern.sub(lambda match: " " * len(match[0]), text)
        yearless.update(_YEARLESS.findall(text))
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
        named = periods.pop() if len(periods) == 1 else None
        if named and named.kind == "year" and len(yearless) == 1:
            return named_period(f"{yearless.pop()} {named.year}")
        # A report "for 2025, as of 1 July 2025" is not for the whole year.
        early = named and named.kind == "year" and any(named.start < day < named.end for day in days)
        return None if early else named
    days = sorted(set(days))
    return days[0] if len(days) == 1 else _between(*days) if len(days) == 2 else None
