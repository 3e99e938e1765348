"""What the portal's imports and the ``score`` command, which runs without Django, both know of a table of answers."""

from branches.tables.numerals import parse_number

ANSWER_HEADERS = {
    "respondent": ("expert", "form", "form number", "респондент", "експерт", "номер анкети", "№ анкети", "эксперт"),
    "branch": ("branch code", "відділення", "код відділення", "філія", "отделение", "филиал"),
    "weight": ("вага", "вага експерта", "ваговий коефіцієнт", "expert weight", "вес", "весовой коэффициент"),
    "period": ("період", "период"),
    "expected": ("expected service", "очікуване", "очікування", "очікувана якість", "ожидаемое", "ожидание"),
    "perceived": ("perceived service", "сприйняте", "сприйняття", "сприйнята якість", "воспринятое", "восприятие"),
    "excluded": (),
}


def parse_weight(text: str, decimal: str = "") -> float | None:
    """A weight is read as any other number in a file."""
    return parse_number(text, decimal)
