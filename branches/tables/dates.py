"""Periods and dates as people write them, in English, Ukrainian and Russian."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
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
NUMBER = rf"(?P<number>{'|'.join(_ORDINALS.values())})(?:-?(?:st|nd|rd|th|[иыоi]?й|[шго]?е))?"
# "q", "кв.", "half-year", "пiврiччя"
KIND = (
    r"(?:(?P<quarter>q(?:uarter|tr)?|кв(?:арт(?:ал\w{0,2})?)?)"
    r"|h(?:y|alf(?:[- ]?year)?)?|пiвр(?:iчч\w)?|полугоди\w|п/г)\.?"
)
YEAR = r"(?P<year>(?:19|2[01])\d\d)(?: ?(?:рiк|року|роцi|год[ау]?|р|г)\b\.?)?"  # "2025", "2025 року"
_GAP = r"[-_/., ]{0,3}(?:of )?"
START, END = r"(?<![^\W_])", r"(?![^\W_])"  # word boundaries, with _ as a separator
_PARTS = [
    re.compile(START + form + END)
    for form in (
        f"{NUMBER}[- ]?{KIND}{_GAP}{YEAR}",  # "1 кв. 2025"
        f"{KIND}[- ]?{NUMBER}{_GAP}{YEAR}",  # "q1 2025"
        f"{YEAR}{_GAP}{KIND}[- ]?{NUMBER}",  # "2025-q1"
        f"{YEAR}{_GAP}{NUMBER}[- ]?{KIND}",  # "2025, 1 квартал"
    )
]
_COUNTS = {"тр[иь]\\w*|three": 3, "ш[iе]сть|six": 6, "дев\\W?ять|nine": 9, "дванадцять|двенадцать|twelve": 12}
# "6 мiсяцiв", "nine months", "9m"
MONTH_COUNT = (
    rf"(?P<months>1[0-2]|[1-9]|{'|'.join(_COUNTS)})(?:[- ]?(?:мiсяц[iя]\w*|месяц[ае]\w*|мiс|мес|months|mo?|м))\.?"
)
_MONTHS_OF = re.compile(rf"{START}{MONTH_COUNT}[-' ]?(?:of )?{YEAR}{END}")  # "6 мiсяцiв 2025"
_MONTHS_AFTER = re.compile(rf"{START}{YEAR}[-, ]+{MONTH_COUNT}{END}")  # "2025 9m"
_WHOLE_YEAR = re.compile(rf"{START}(?:fy ?|year )?{YEAR}(?: year)?{END}")  # "2025", "fy 2025"
_MONTHS = (
    "jan|сiч|янв", "feb|лют|фев", "mar|бер|мар", "apr|квiт?|апр", "may|трав?|ма[йя]", "jun|черв?|июн",
    "jul|лип|июл", "aug|серп?|авг", "sep|вер|сен", "oct|жовт?|окт", "nov|лист?|ноя", "dec|груд?|дек",
)  # fmt: skip
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = rf"(?P<name>(?:{'|'.join(_MONTHS)})[^\W\d]{{0,6}})\.?"  # "mar.", "березня"
# Stricter than _MONTH, for use outside a date: "березень", "бер", "march"
MONTH_WORD = (
    r"(?:(?:сiч|берез|квiт|трав|черв|лип|серп|верес|жовт|груд)(?:ень|ня|нi)|лют(?:ий|ого|ому)|листопад[аi]?"
    r"|(?:январ|феврал|апрел|июн|июл|сентябр|октябр|ноябр|декабр)[ьяе]|март[ае]?|ма[йя]|август[ае]?"
    r"|jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    r"|(?:nov|dec)(?:ember)?"
    r"|сiч|лют|бер|квiт?|трав?|черв?|лип|серп?|вер|жовт?|лист?|груд?|янв|февр?|мар|апр|июн|июл|авг|сент?|окт|нояб?|дек)"
)
# "сiчень-березень 2025", "з сiчня по вересень 2025"
_RUN_OF_MONTHS = re.compile(
    rf"{START}(?:(?:з|с|from) )?(?P<first>{MONTH_WORD})\.?(?: ?- ?| по | to )(?P<last>{MONTH_WORD})\.?,? {YEAR}{END}"
)
_ONE_MONTH = [
    re.compile(START + form + END)
    for form in (
        rf"(?P<name>{MONTH_WORD})\.?(?: мiсяць| месяц)?[-/,' ]{{0,3}}{YEAR}",  # "березень 2025"
        rf"{YEAR}[-/, ]{{1,3}}(?P<name>{MONTH_WORD})\.?",  # "2025 march"
        rf"(?<!\d )(?P<name>{MONTH_WORD})(?:\.?[-' ]|\.)(?P<year>[1-4]\d)(?!,? \d)",  # "mar-25"
        r"(?<!\d[-./])(?P<year>20\d\d)(?:[-./_]|[- ]?m)(?P<m>0[1-9]|1[0-2]|(?<=m)[1-9])(?![-./]\d)",  # "2025-03"
        rf"(?<!\d[-./])(?P<m>0?[1-9]|1[0-2])(?:[-./_]| мiсяць ){YEAR}(?![-./]\d)",  # "03.2025"
    )
]
# "i-ii квартали 2025"
_RUN_OF_PARTS = re.compile(rf"{START}(?P<first>[1-3](?=-\d)|i{{1,3}}) ?- ?{NUMBER}[- ]?{KIND}{_GAP}{YEAR}{END}")
# "ii кв.", "q2"
YEARLESS = re.compile(rf"{START}(?:[1-4iv]{{1,3}}(?:-?й)?[- ]?(?:кв|пiвр|полуг)[^\W\d]*|q[1-4]|h[12]){END}\.?")
_ENDS_IN_MONTH = re.compile(rf"{START}(?:(?<!\d ){MONTH_WORD}\.?|{MONTH_COUNT})$")
# "березень", "month"
MONTHLY = re.compile(rf"{START}(?:(?<!\d ){MONTH_WORD}(?! \d)|мiс(?:яц\w+)?|мес(?:яц\w*)?|months?){END}")
# "t23:59:59z", " 11:30 pm", or nothing
_TIME = r"(?:[t, ]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))?)?"
DATES = [
    re.compile(rf"{START}{form}(?: ?(?:року|года|р|г)\b\.?)?{_TIME}{END}")
    for form in (
        r"(?P<y>\d{4})(?P<by>[-./]?)(?P<m>\d\d)(?P=by)(?P<d>\d\d)",  # "2025-03-31", "20250331"
        r"(?P<y>\d{4})(?P<by>[-./])(?P<m>\d\d?)(?P=by)(?P<d>\d\d?)",  # "2025/3/31"
        r"(?P<d>\d\d?)(?P<either>[-./])(?P<m>\d\d?)(?P=either)(?P<y>\d{4}|\d\d)",  # "31.03.2025", "3/31/25"
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|[»”\"])?[-. ]{_MONTH}[-, ]+(?P<y>\d{{4}}|\d\d)",  # "31 березня 2025"
        rf"{_MONTH} (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",  # "march 31, 2025"
    )
]
# The words before a date: "станом на ", "as of "
_LEAD_IN = re.compile(r"(?:^|(?<=\W))(?:(?:станом|по состоянию) на|through|as (?:of|at|on)|на|за|for|at|in|у|в) $")
_EXCEL_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class ToDate:
    """The first ``months`` of a year, where they make no quarter, half-year or year."""

    year: int
    months: int

    def __str__(self) -> str:
        return f"{self.year}-01…{self.months:02}"


When = Period | ToDate | date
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


def month_closed_by(day: date) -> Period | None:
    """The month that ends on this day or the day before."""
    if not 1901 <= day.year <= 2199:
        return None
    month = Period.containing(day, "month")
    return month if day == month.end else month.previous if day == month.start else None


def month_number(text: str) -> int | None:
    """Of text that is a month's name and nothing else."""
    return _month(text) if re.fullmatch(rf"{MONTH_WORD}\.?", text) else None


def month_count(match: re.Match[str]) -> int:
    """Of a match of `MONTH_COUNT`."""
    text = match["months"]
    return int(text) if text.isdecimal() else next(n for words, n in _COUNTS.items() if re.fullmatch(words, text))


def _ordinal(text: str) -> int:
    return next(number for number, words in _ORDINALS.items() if re.fullmatch(words, text))


def _month(name: str) -> int:
    return next(number for number, stems in enumerate(_MONTHS, 1) if re.match(stems, name))


def _part_of_year(match: re.Match[str]) -> Period | None:
    number = _ordinal(match["number"])
    kind: Kind = "quarter" if match["quarter"] else "half"
    return Period(int(match["year"]), kind, number) if number <= PER_YEAR[kind] else None


def of_months(year: str | int, first: int, last: int) -> Period | ToDate | None:
    spans = (Period.containing(date(int(year), first, 1), kind) for kind in PER_YEAR)
    found = next((span for span in spans if (span.start.month, span.end.month) == (first, last)), None)
    return found or (ToDate(int(year), last) if first == 1 else None)


def _one_month(match: re.Match[str]) -> Period:
    parts = match.groupdict()
    year = int(parts["year"]) + 2000 * (len(parts["year"]) == 2)
    return Period(year, "month", _month(parts["name"]) if "name" in parts else int(parts["m"]))


def months_in(text: str) -> list[Period]:
    """The months that a `plain` text without dates names with their year."""
    return next((found for pattern in _ONE_MONTH if (found := list(map(_one_month, pattern.finditer(text))))), [])


def _run_of_parts(match: re.Match[str]) -> Period | ToDate | None:
    months = 3 if match["quarter"] else 6
    first, last = (months * _ordinal(match[end]) for end in ("first", "number"))
    return of_months(match["year"], first - months + 1, last) if first < last else None


# The period of each pattern's match. None for a span that we cannot use, such as February to May.
SPANS: dict[re.Pattern[str], Callable[[re.Match[str]], Period | ToDate | None]] = {
    _RUN_OF_PARTS: _run_of_parts,
    **dict.fromkeys(_PARTS, _part_of_year),
    **dict.fromkeys((_MONTHS_OF, _MONTHS_AFTER), lambda match: of_months(match["year"], 1, month_count(match))),
    _RUN_OF_MONTHS: lambda match: of_months(match["year"], _month(match["first"]), _month(match["last"])),
}


def days_of(match: re.Match[str]) -> Days:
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
    if re.fullmatch(r"1\d{7}00000", text):  # midnight in milliseconds since 1970, as JSON often has it
        return dict.fromkeys(("dmy", "mdy"), date(1970, 1, 1) + timedelta(round(int(text) / 86_400_000)))
    return next((days_of(match) for pattern in DATES if (match := pattern.fullmatch(text))), {})


def likeliest(days: Days, order: str = "") -> date:
    """The reading of an ambiguous date that closes a quarter, or else the one in ``order``."""
    return min(days.items(), key=lambda item: (closed_by(item[1]) is None, item[0] != order))[1]


def cut_period(text: str) -> tuple[When | None, str]:
    """The first period or date within a header, and the rest of the header. Two dates may be a period's ends."""
    found, rest = _cut_first(plain(text))
    if isinstance(found, date):
        last, words = _cut_first(rest)
        if isinstance(last, date) and (span := between(found, last)):
            return span, " ".join(re.sub(r"\b(?:за перiод|з|с|from|по|до|to)\b|(?<!\w)-(?!\w)", " ", words).split())
    return found, rest


def _cut_first(text: str) -> tuple[When | None, str]:
    if not re.search(r"\d\d", text):
        return None, text
    found: When | None
    for pattern in (*SPANS, *DATES, *_ONE_MONTH, _WHOLE_YEAR):
        if match := pattern.search(text):
            if pattern in DATES:
                found = likeliest(days) if (days := days_of(match)) else None
            elif pattern in _ONE_MONTH:
                found = _one_month(match)
            elif pattern is _WHOLE_YEAR:
                found = Period(int(match["year"]))
            else:
                found = SPANS[pattern](match)
            if found is None:
                break
            return found, f"{_LEAD_IN.sub('', text[: match.start()])} {text[match.end() :]}".strip()
    return None, text


def named_span(text: str) -> Period | ToDate | None:
    """The period or the start of a year that the whole text names, other than by one date."""
    found, rest = cut_period(text) if len(text) <= 100 else (None, "")
    return None if isinstance(found, date) or rest.strip(" .*:") else found


def named_period(text: str) -> Period | None:
    found = named_span(text)
    return found if isinstance(found, Period) else None


def with_year(text: str, titled: When | None) -> str:
    """Complete a text that ends in a quarter or half, such as "I кв.", with the year that the title names."""
    if not isinstance(titled, Period) or titled.kind != "year" or cut_period(text)[0]:
        return text
    lacking = any(match.end() == len(match.string) for match in YEARLESS.finditer(plain(text[:500])))
    return f"{text} {titled.year}" if lacking else text


def ends_in_month(text: str) -> bool:
    """Whether a text without a year ends in a month or a count of months: "Прибуток, січень", "за 9 місяців"."""
    return bool(_ENDS_IN_MONTH.search(plain(text[:500]))) and not cut_period(text)[0]


def between(first: date, last: date) -> Period | ToDate | None:
    """The span from a month's first day to the close of that or a later month of the year."""
    closed = month_closed_by(last)
    if first.day != 1 or not closed or closed.year != first.year or closed.number < first.month:
        return None
    return of_months(first.year, first.month, closed.number)


def not_a_period(text: str) -> Message:
    return Message(
        "“%(text)s” is not a period. Write a month, quarter, half-year or year, such as 2025-03 or 2025-Q1, "
        "or its closing date.",
        text=shortened(text),
    )


def parse_period(text: str) -> Period:
    """A period by its name or its closing date."""
    period = named_period(text)
    if period is None and (days := read_days(text)):
        day = likeliest(days)
        period = closed_by(day) or (month_closed_by(day) if day.day > 1 else None)
    if period is None:
        raise BadInput(not_a_period(text))
    return period
