"""The one rule for numbers that staff type. What a field shows reads back as exactly the same number."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.formats import get_format
from unfold.widgets import UnfoldAdminTextInputWidget

from infrastructure.messages import BadInput, Message
from infrastructure.numerals import read_numeral
from infrastructure.wording import say

LONGEST = 400
"""Characters enough for any float written in full."""


def written(value: float) -> str:
    text = format(Decimal(repr(value)), "f").removesuffix(".0")
    return text.replace(".", get_format("DECIMAL_SEPARATOR"))


def typeable(grouped: str) -> str:
    """A number as pages show it, with spaces between its thousands: "1,500" would be refused."""
    return grouped.replace(get_format("THOUSAND_SEPARATOR"), "\N{NO-BREAK SPACE}")


def typed(text: str, *, may_be_thousands: bool = True) -> float:
    """Either decimal mark, and any grouping that can be read in one way only. Raises BadInput.

    1,500 and 1.500 can be read in two. The one with the decimal mark of the reader's language is 1.5, and the other
    is refused, unless ``may_be_thousands`` is false.
    """
    plain = " ".join(text.split())
    if not plain:
        raise BadInput(Message("Enter a number."))
    numeral = read_numeral(plain, LONGEST)
    if numeral is None or numeral.percent:
        raise BadInput(Message("“%(text)s” is not a number.", text=text))
    readings = numeral.readings
    fraction, whole = min(readings.values(), key=abs), max(readings.values(), key=abs)
    mark = get_format("DECIMAL_SEPARATOR")
    if may_be_thousands and fraction != whole and readings[mark] != fraction:
        ways = {"whole": written(whole), "fraction": f"{fraction:.3f}".replace(".", mark)}
        raise BadInput(Message("Write either %(whole)s or %(fraction)s.", **ways))
    return fraction


def typed_whole(text: str) -> int:
    value = typed(text)
    if not value.is_integer():
        raise BadInput(Message("Enter a whole number."))
    return int(text) if text.isdecimal() else int(value)  # a float would round a long seed


class NumberField(forms.FloatField):
    widget = UnfoldAdminTextInputWidget({"inputmode": "decimal", "autocomplete": "off"})

    def read(self, text: str) -> float:
        return typed(text)

    def prepare_value(self, value: Any) -> Any:
        return written(value) if isinstance(value, int | float) else value

    def to_python(self, value: Any) -> Any:
        text = (self.prepare_value(value) or "").strip()
        try:
            return self.read(text) if text else None
        except BadInput as refusal:
            raise forms.ValidationError(say(refusal.message), code="invalid") from None


class WholeNumberField(NumberField):
    def read(self, text: str) -> int:
        return typed_whole(text)
