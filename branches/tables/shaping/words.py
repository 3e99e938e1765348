"""What the cells around a value can say of it."""

import re
from functools import lru_cache
from typing import Literal

from branches.tables.body import total_in
from branches.tables.dates import named_span, plain
from branches.tables.headers import CUMULATIVE, changes_sense, parse_header
from branches.tables.names import header_key

Scenario = Literal["actual", "plan", "running", "monthly", "other", ""]

# Of a header's key: "показник", "назвастаттi", "metricname"
_FIGURE_NAMES = re.compile(
    r"(?:назва|найменування|наименование|название)?(?:показник[аиi]?в?|показател[ьяи]|статт[яi]|стать[яи]|метрика|атрибут"
    r"|(?:indicator|metric|measure|figure|kpi|lineitem|item|variable|attribute)s?)(?:names?|звiту)?"
)
# Of a header's key: "noзп", "кодрядка"
_LINE_NUMBERS = re.compile(
    r"(?:no|n)?(?:зп|пп)?|(?:код|номер|no)(?:рядка|строки|показ\w+|статтi)"
    r"|(?:line|row|indicator|metric|kpi)(?:no|code|id)"
)
# "Значення", "Value"
VALUE = re.compile(
    r"(?i)\b(?:значен\w+(?: показ\w+)?|(?:measure |metric )?values?|val|amount|сумм?а|обсяг|дані)\b[,:]?"
)
# "план 2025", "уточнений план", "budget (revised)"
_PLAN = re.compile(
    r"(?:(?:уточнен|скоригован|затверджен|revised|approved)\w* )?"
    r"(?:план|бюджет|plan|budget|target)\w*(?: (?:данi|значення|показник\w*|v?\d+|\(.*\)))?"
)
_ACTUAL = re.compile(r"(?:факт|actual|fact)\w*(?: (?:данi|значення|показник\w*|\d+))?|act|за квартал|за перiод|qtd")
_COMPARED = re.compile(
    r"%|викон|выполн|fulfil|achiev|рiзниц|разниц|diff|delta|\bvs\b|\bvar\b|очiкуван|ожидаем|\b(?:ly|py|fc)\b"
)
_SHORT: dict[str, Scenario] = {"п": "plan", "пл": "plan", "p": "plan", "bud": "plan", "ф": "actual", "a": "actual"}


def heads_figure_names(header: str) -> bool:
    return bool(_FIGURE_NAMES.fullmatch(parse_header(header).key))


@lru_cache(maxsize=1024)
def scenario_of(text: str, *, short: bool = False) -> Scenario:
    """``short`` allows the likes of "П" and "Ф", under a header that leaves no doubt."""
    words, heading = plain(text[:200]).strip(" .:*"), parse_header(text)
    if _COMPARED.search(words) or (heading.key and changes_sense(text) and not is_time(text)):
        return "other"
    if _PLAN.fullmatch(words) or (heading.plan and not heading.key):
        return "plan"
    if not heading.key and (CUMULATIVE.search(words) or heading.monthly):
        return "running" if heading.running else "monthly"
    return "actual" if _ACTUAL.fullmatch(words) else _SHORT.get(words, "") if short else ""


def is_time(text: str) -> bool:
    """A period or a date and nothing else, perhaps without its year."""
    heading = parse_header(text)
    return bool(heading.period and not heading.bare) or bool(named_span(f"{text} 2000"))


def is_qualifier(text: str) -> bool:
    """A period, a unit, "plan", "actual" or "value": it names no branch and no figure."""
    return not parse_header(VALUE.sub("", text)).key or is_time(text)


def is_total(text: str) -> bool:
    return total_in(text) == "surely" and not VALUE.match(text)


def figure_text(text: str) -> str:
    """Without the number of its line: "1.2. Видані кредити"."""
    return re.sub(r"^\d{1,2}(?:\.\d{1,2})*[.)]? +(?=\D)", "", " ".join(text.split()))


def numbers_lines(header: str) -> bool:
    """Whether a column holds the numbers or codes of a form’s lines."""
    return bool(header) and bool(_LINE_NUMBERS.fullmatch(header_key(header)))
