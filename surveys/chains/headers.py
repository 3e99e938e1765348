"""What the portal's imports and the ``score`` command, which runs without Django, both know of a table of answers."""

from collections.abc import Iterable, Mapping, Sequence

from branches.tables.numerals import parse_number
from branches.tables.profiles import Profile
from branches.tables.reading import Records
from branches.tables.records import read_records

ANSWER_HEADERS = {
    "respondent": ("expert", "form", "form number", "респондент", "експерт", "номер анкети", "№ анкети", "эксперт"),
    "branch": ("branch code", "відділення", "код відділення", "філія", "отделение", "филиал"),
    "weight": ("вага", "вага експерта", "ваговий коефіцієнт", "expert weight", "вес", "весовой коэффициент"),
    "period": ("період", "период"),
    "expected": ("expected service", "очікуване", "очікування", "очікувана якість", "ожидаемое", "ожидание"),
    "perceived": ("perceived service", "сприйняте", "сприйняття", "сприйнята якість", "воспринятое", "восприятие"),
    "fell_short": (
        "what fell short",
        "що не виправдало очікувань",
        "не виправдало очікувань",
        "что не оправдало ожиданий",
    ),
    "excluded": (),
}


def parse_weight(text: str, decimal: str = "") -> float | None:
    """A weight is read as any other number in a file."""
    return parse_number(text, decimal)


def read_answer_records(
    content: bytes, columns: Mapping[str, Iterable[str]], required: Sequence[str], profile: Profile | None = None
) -> Records:
    """The rows of the sheets that have the ``required`` columns, and both chains or what fell short."""
    chains = list(dict.fromkeys(["expected", "perceived", *required]))
    return read_records(content, columns, chains, profile=profile, or_else=[*required, "fell_short"])
