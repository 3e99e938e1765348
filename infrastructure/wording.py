"""Messages and numbers in the reader's language."""

from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.formats import date_format, number_format
from django.utils.translation import gettext

from infrastructure.messages import Message, unpack


def _spell_date(text: str) -> str:
    try:
        return date_format(date.fromisoformat(text))
    except ValueError:
        return text


SPELLINGS: dict[str, Callable[[str], str]] = {"date": _spell_date}
"""How to write a Message's value, by the name of its field. Apps add their own."""
GLOSSARIES: dict[str, Callable[[], Mapping[str, str]]] = {}
"""For fields that hold codes: a query for the name of each code. Apps add their own."""


def number(value: float | None, digits: int | None = None) -> str:
    """Grouped by thousands, and rounded to ``digits`` decimals or else to what is needed. Absent is a dash."""
    if value is None:
        return "—"
    text = f"{value:.12g}" if digits is None else f"{value:.{digits}f}"
    return number_format(Decimal(text) + 0, force_grouping=True).replace("-", "−")


def say(message: Any, names: Mapping[str, str] | None = None) -> str:
    """A Message, packed or not, as plain text. To say many, pass the ``names`` of codes and spare a query for each."""
    message = unpack(message)
    if not isinstance(message, Message):
        return str(message or "")

    def spell(name: str, value: Any) -> str:
        nonlocal names
        if name in GLOSSARIES:
            names = GLOSSARIES[name]() if names is None else names
            return names.get(value, str(value))
        if name in SPELLINGS:
            return SPELLINGS[name](str(value))
        return number(value) if isinstance(value, float) else str(value)

    return message.render(gettext, spell)
