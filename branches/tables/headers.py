"""What a header says besides a figure's name: the unit, the period, and whether it is the plan."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from branches.catalogue import Unit
from branches.tables.dates import MONTHLY, ToDate, When, cut_period, plain
from branches.tables.names import header_key


def _words(pattern: str) -> re.Pattern[str]:
    """Whole words of text that `plain` has been through, with the "in" or "of" that leads to them."""
    return re.compile(rf"(?<![^\W_])(?:(?:in|of|у|в) )?(?:{pattern})(?![^\W_])\.?")


# "грн", "usd", "дол. сша"
_CURRENCY = r"грн|гривень|гривн\w{1,2}|uah|hryvni\w+|usd|eur|euros?|євро|евро|дол(?:л?ар\w*|л)?(?:\.? сша)?|dollars|руб"
# "тис.", "'000", "млн", "bn". By now `parse_header` has replaced the currency with ¤, so "kUAH" is "k ¤".
_SCALES = {
    1e3: _words(
        r"тис(?:яч\w*)?|тыс(?:яч\w*)?|thousands?|thous|ths|thsd|(?<!\d[ ,.])['’]?000s?|(?:k|т\.?)(?= ?¤)|(?<=¤ )k"
    ),
    1e6: _words(r"млн|мiльйон\w*|миллион\w*|millions?|mln|mn|mio|m(?= ?¤)|(?<=¤ )m"),
    1e9: _words(r"млрд|мiльярд\w*|миллиард\w*|billions?|bln|bn"),
    0.01: _words(r"коп(?:iйк\w+|iйок|ейк\w+|еек)?|kopec?ks|kopiyk\w+"),
}
# "у грн", "₴", and the currency of "тисгрн"
_MONEY = re.compile(
    rf"(?:(?<![^\W_])(?:in|of|у|в) )?(?:(?:(?<![^\W_])|(?<=\bk)|(?<=тис)|(?<=млн))(?:{_CURRENCY})(?![^\W_])|[₴$€£])"
)
# "шт.", "осiб", but not "фiзичних осiб"
_COUNT = _words(
    r"шт(?:ук)?|од(?:иниць)?|ед(?:иниц)?|(?<!их )осiб|чол(?:овiк)?|чел(?:овек)?|pcs|units|persons|people|fte"
)
_PERCENT = re.compile(r"(?:\b(?:in|у|в) )?(?:%|\bper ?cent\b|\bвiдсотк(?:и|ах|iв)\b)")  # "у %", "per cent"
_PLAN = _words(r"план(?:ов\w{1,2})?|plan(?:ned)?|target|budget|бюджет")  # "плановий", "budget"
# Words that add nothing to a figure's name: "факт", "за квартал", "end of period"
_ACTUAL = _words(
    r"факт(?:ичн\w{1,2}|ически)?|actuals?|fact|за (?:звiтний )?(?:квартал|перiод|период)|for the (?:quarter|period)"
    r"|на кiнець (?:перiоду|кварталу)|на конец (?:периода|квартала)|(?:at )?end of (?:period|quarter)"
    r"|[еэ]кв(?:[iи]валент\w?)?|equivalent"
)
_WHOLE = _words(
    r"усього|всього|разом|всего|итого|total|сум+а(?: з| для| по полю)?|sum of|sum(?= ?\()|amount"
)  # "усього", "total"
# "з початку року", "наростаючим пiдсумком", "ytd", but not "non-cumulative"
CUMULATIVE = _words(
    r"(?<!не )(?<!без )(?<!non-)(?<!not )(?:(?:нар[оа]ста(?:ю|льн)\w+|накопичувальним|накопительным|кумулятивн\w+)"
    r"(?: (?:пiдсумк|итог)\w+)?|з поч(?:атку|\.) року|с начала года|year[- ]to[- ]date|ytd|cumulative|cumul"
    r"|running total|(?:since|from) the (?:start|beginning) of the year)"
)
_ONE_MONTH = _words(r"за (?:звiтний |поточний )?мiсяць|за месяц|for the month|month[- ]to[- ]date|mtd")  # "за мiсяць"
_CURRENCIES = {
    "UAH": r"грн|гривн|гривен|uah|hryvn|₴|^980$",
    "USD": r"usd|дол|dollar|\$|^840$",
    "EUR": r"eur|[єе]вро|€|^978$",
}
# "в iноземнiй валютi", "fx"
FOREIGN_CURRENCY = _words(r"(?:iноземн\w+ |иностранн\w+ |iн\.? ?|ин\.? ?)?валют\w+|foreign currenc\w+|fx")
# Words that make it another figure: "прирiст", "share of", "last year", "per employee"
_DERIVED = _words(
    r"прир[iо]ст\w*|змiн[аи]|изменени\w|вiдхиленн\w|отклонени\w|темп\w?|change|growth|variance|deviation"
    r"|частка|питома вага|доля|удельный вес|share of|прогноз\w*|forecast|на початок|на начало"
    r"|(?:минул|попередн|прошл|предыдущ)\w+ (?:р[iо]к|год|кв|пер)\w*|(?:previous|prior|last) (?:year|quarter|period)"
    r"|на (?:1|одного) (?:прац|спiв|фах|сотр|работ)\w+|per (?:employee|head)"
    r"|(?:iноземн|иностранн)\w+ валют\w+|foreign currenc\w+"
)


@dataclass(frozen=True)
class Heading:
    """``key`` is the `header_key` of the header without unit, period and "plan". ``bare`` also drops "total"."""

    key: str
    bare: str
    unit: Unit | None = None
    scale: float = 1.0
    period: When | None = None
    plan: bool = False
    running: bool = False
    """It runs from the start of the year."""
    monthly: bool = False
    """It is for the report's last month alone."""

    @property
    def has_unit(self) -> bool:
        return self.unit is not None or self.scale != 1


@lru_cache(maxsize=4096)
def parse_header(header: str) -> Heading:
    header = re.sub(r"(?<=20\d\d)_(?=\d\d$)", "-", re.sub("[¹²³⁰⁴-⁹]", "", header[:500]))  # "profit_2025_03"
    period, text = cut_period(header.replace("_", " "))
    text, money = _MONEY.subn(" ¤ ", text)
    text, scale = " ".join(text.split()), 1.0
    for size, pattern in _SCALES.items():
        text, found = pattern.subn(" ", text)
        # "Hryvnias and kopecks" are whole units.
        scale = size if found and not (money and size < 1) else scale
    # Spell out "к-сть" and "кол-во".
    text = re.sub(r"\b(?:к|кiл)-с?ть\b", "кiлькiсть", re.sub(r"\bкол-во\b", "количество", text))
    text, count = _COUNT.subn(" ", text)
    text, percent = _PERCENT.subn(" ", text)
    text, plan = _PLAN.subn(" ", text)
    unit: Unit | None = "ratio" if percent else "money" if money else "count" if count else None
    text, running = CUMULATIVE.subn(" ", _ACTUAL.sub(" ", text))
    text, monthly = _ONE_MONTH.subn(" ", text)
    keys = header_key(text), header_key(_WHOLE.sub(" ", text))
    return Heading(*keys, unit, scale, period, bool(plan), bool(running) or isinstance(period, ToDate), bool(monthly))


def currency_named(text: str) -> str:
    """The code of the one currency that a header, a title or a unit names, or else ""."""
    text = plain(text[:500])
    words = [text] if text.isdecimal() else _MONEY.findall(text)
    found = {code for code, pattern in _CURRENCIES.items() for word in words if re.search(pattern, word)}
    return found.pop() if len(found) == 1 else ""


def bare(header: str) -> str:
    """A header without its period and unit: "Deposits" of "2010 Deposits, UAH"."""
    whole, words = parse_header(header), header.split()[:30]
    if not whole.key or not (whole.period or whole.has_unit):
        return header
    for length in range(1, len(words)):
        for start in range(len(words) - length + 1):
            text = " ".join(words[start : start + length]).strip(",;:")
            part = parse_header(text)
            if (part.key, part.plan) == (whole.key, whole.plan) and not (part.period or part.has_unit):
                return text
    return header


def changes_sense(group: str) -> bool:
    """Whether a line above a figure's name makes it something else: its growth, its share, last year's, a month's."""
    rest = cut_period(group[:500])[1]
    return bool(_DERIVED.search(rest) or MONTHLY.search(_ONE_MONTH.sub(" ", rest)))


def announces_plan(title: str) -> bool:
    """Whether a title or a sheet's name is that of a plan, and not of a report on how it was met."""
    heading, text = parse_header(title), plain(title)
    leading = heading.plan and (not heading.key or _PLAN.match(text) or re.match(r"\w+ (?:plan|target)s?\b", text))
    return bool(leading) and not re.search("планово-|факт|викон|выполн|звiт|отчет|actual|fact|fulfil|report| vs", text)


def scales_of_titles(titles: Iterable[str]) -> set[float]:
    """The units that lines around a table give for its amounts. "Loans over 5 million" gives none."""
    scales = set()
    for title in titles:
        heading = parse_header(title)
        # An amount, not a unit: "5 млн"
        amount = re.search(r"(?<![\d.])\d{1,3}(?:[.,]\d+)? ?(?:тис|тыс|млн|млрд|thous|mill|bill|mln)", plain(title))
        stated = (
            heading.unit == "money"
            or not heading.bare
            or re.search(r"(?:\bin |\b[ув] |[(,] ?)(?:th|mi|ти|ты|мл|ко|ko)", plain(title))  # "in thousands", ", тис."
        )
        if heading.scale != 1 and stated and not amount:
            scales.add(heading.scale)
    return scales
