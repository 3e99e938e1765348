"""The headers of a branch directory, and telling one from a file of figures."""

from collections.abc import Sequence
from itertools import product

from branches.tables.columns import LABELS
from branches.tables.names import header_key
from branches.tables.reading import ColumnReading

_NOUNS = "branch|branches|office|outlet|відділення|філія|ТВБВ|підрозділ|отделение|филиал|подразделение"
_MANAGER = "manager|branch manager|head|head of branch|керівник|керуючий|начальник|руководитель|управляющий"
_OF_MANAGER = "manager|manager's|branch manager|керівника|керуючого|начальника|руководителя|управляющего"
_MAIL = (
    "email|mail|email address|address|пошта|електронна пошта|ел. пошта|адреса|електронна адреса|ел. адреса|імейл|"
    "почта|электронная почта|эл. почта|адрес"
)


def _labelled(role: str) -> list[str]:
    general = {header_key(word) for word in f"{_NOUNS}|id|dmu".split("|")}
    return [key for key, (found, _rank) in LABELS["branch"].items() if found == role and key not in general]


def _phrases(things: str, owners: str) -> list[str]:
    """Each thing with each owner: "manager's email", "email of manager", "пошта керівника відділення"."""
    forms = ("{1} {0}", "{0} {1}", "{0} of {1}", "{0} {1} відділення", "{0} {1} отделения")
    return [form.format(*pair) for pair in product(things.split("|"), owners.split("|")) for form in forms]


HEADERS = {
    "code": _labelled("code"),
    "id": ["dmu"],
    "branch": _NOUNS.split("|"),
    "name": _labelled("name"),
    "region": [key for key in _labelled("region") if "код" not in key and "code" not in key],
    "opened_on": [*_labelled("opened_on"), "відкриття", "працює з"],
    "closed_on": ["closed", "closing date", "date closed", "дата закриття", "закрито", "дата закрытия", "закрыто"],
    "manager_name": [*_phrases("", _MANAGER), *_phrases("name|ПІБ|ім’я|ФИО", _OF_MANAGER)],
    "manager_email": _phrases(_MAIL, _OF_MANAGER),
}
_KEYS = {header_key(header): key for key, headers in HEADERS.items() for header in (key, *headers)}
_TELLING = {"opened_on", "closed_on", "manager_name", "manager_email"}
MOST_NUMBERS = 3
"""A directory may have a few columns of numbers, such as a postcode or the floor area."""


def _described(columns: Sequence[ColumnReading]) -> tuple[set[str | None], int]:
    """The keys of the headers, if they name branches, and the count of columns of numbers."""
    keys = [_KEYS.get(header_key(column.header)) for column in columns]
    numbers = sum(
        bool(each.figure or (each.numeric and each.role == "unknown" and not key))
        for each, key in zip(columns, keys, strict=True)
    )
    names_branches = {"code", "id", "branch", "name"}.intersection(keys)
    return set(keys) if names_branches else set(), numbers


def is_directory(columns: Sequence[ColumnReading]) -> bool:
    """Whether the file describes branches and holds nothing that could be a figure."""
    keys, numbers = _described(columns)
    dated = any(column.period or column.role == "period" for column in columns)
    return (
        not numbers
        and not dated
        and bool(keys & _TELLING or {"region", "name"} <= keys or {"region", "branch"} <= keys)
    )


def may_be_directory(columns: Sequence[ColumnReading]) -> bool:
    keys, numbers = _described(columns)
    if any(column.period or column.role == "period" for column in columns):
        return False
    return bool(keys) and (not numbers or (numbers <= MOST_NUMBERS and bool(keys & _TELLING)))
