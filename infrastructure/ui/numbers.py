"""Numbers in form fields. What is shown reads back as exactly the same number."""

import math
import re
from decimal import Decimal

from django.utils.formats import get_format

from infrastructure.messages import BadInput, Message

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def written(value: float) -> str:
    text = format(Decimal(repr(value)), "f").removesuffix(".0")
    return text.replace(".", get_format("DECIMAL_SEPARATOR"))


def typed(text: str, *, may_be_thousands: bool = True) -> float:
    """Either decimal mark is taken, unless the reader's language would group thousands by it."""
    plain = "".join(text.replace("−", "-").split())
    if not plain:
        raise BadInput(Message("Enter a number."))
    if may_be_thousands and _THOUSANDS.fullmatch(plain) and get_format("DECIMAL_SEPARATOR") != ",":
        whole, fraction = plain.replace(",", ""), plain.replace(",", ".")
        raise BadInput(Message("Write either %(whole)s or %(fraction)s.", whole=whole, fraction=fraction))
    if not _NUMBER.fullmatch(plain) or not math.isfinite(value := float(plain.replace(",", "."))):
        raise BadInput(Message("“%(text)s” is not a number.", text=text))
    return value
