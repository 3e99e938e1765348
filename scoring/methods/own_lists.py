"""What a bank's own lists of KPI indicators and of stability ratios have in common."""

import re
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import AfterValidator, Field, StringConstraints

from branches.catalogue import MARKET
from branches.formulas.arithmetic import Calculator
from branches.formulas.syntax import is_code, parse
from branches.tables.names import tidy
from infrastructure.messages import BadInput, Message

Name = Annotated[str, StringConstraints(max_length=150), AfterValidator(tidy)]
Code = Annotated[
    str, StringConstraints(max_length=100), Field(title=Message("Code"), json_schema_extra={"hidden": True})
]
FormulaText = Annotated[
    str,
    AfterValidator(lambda text: parse(text).text.strip()),
    Field(
        title=Message("Formula"),
        description=Message("Figures, numbers, + − * /, brackets, min, max, abs and previous(…)."),
        json_schema_extra={"formula": True},
    ),
]
Better = Annotated[
    Literal["higher", "lower"],
    Field(
        title=Message("Better is"),
        json_schema_extra={"labels": {"higher": Message("higher"), "lower": Message("lower")}},
    ),
]


def with_codes(items: Any) -> Any:
    """Before validation: an item without a code gets one from its name, which it then keeps."""
    if not isinstance(items, list | tuple):
        return items
    taken = {str(item.get("code")) for item in items if isinstance(item, Mapping)}
    coded = []
    for item in items:
        if isinstance(item, Mapping) and not item.get("code"):
            words = re.findall(r"[^\W_]+", str(item.get("name") or item.get("formula") or "").lower())
            stem = "_".join(words)[:60].strip("_")
            code = stem = stem if stem[:1].isalpha() else f"own_{stem}".strip("_")
            for number in range(2, len(taken) + 3):
                code = f"{stem}_{number}" if code in taken else code
            taken.add(code)
            item = {**item, "code": code}
        coded.append(item)
    return coded


def refuse_repeats(codes: Iterable[str]) -> None:
    seen = set()
    for code in codes:
        if code in seen:
            raise BadInput(Message("“%(code)s” is in the list twice.", code=code))
        seen.add(code)


def as_typed(text: str) -> Message:
    return Message("%(name)s", name=text)


def title_of(name: str, code: str, formula: str) -> Message:
    """Without a name, one that is simply a figure goes by that figure's, in the reader's language."""
    return Message("%(figure)s", figure=formula) if not name and is_code(formula) else as_typed(name or code)


def figures_in(formulas: Iterable[str], *, of_market: bool = False) -> tuple[str, ...]:
    codes = dict.fromkeys(term.code for text in formulas for term in parse(text).terms)
    return tuple(code for code in codes if (code in MARKET) == of_market)


def furthest_back(formulas: Iterable[str]) -> int:
    return max((term.back for text in formulas for term in parse(text).terms), default=0)


def notes_on_denominators(
    items: Iterable[tuple[Message, str]], figures: Calculator, codes: pd.Index
) -> dict[str, Message]:
    """For each branch or bank that divides by a negative number in any of ``items``, which are titles and formulas."""
    names: dict[str, list[Message]] = {}
    for title, formula in items:
        for code in codes[figures.divides_by_negative(formula)]:
            names.setdefault(code, []).append(title)
    return {
        code: Message("A negative denominator may have turned worse into better in: %(names)s.", names=titles)
        for code, titles in names.items()
    }
