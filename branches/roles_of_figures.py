"""What part a figure plays in a branch's business, guessed from its name. It only orders proposals. No Django."""

import re
from collections.abc import Sequence
from typing import Literal

from branches.catalogue import PLACES, FigureSpec
from branches.plans import is_plan, linked_plans
from branches.tables.dates import plain

Role = Literal[
    "plan", "place", "harm", "staff", "premises", "cost", "profit", "income", "loans", "balance", "product", "other"
]

# Matched in this order against text that `plain` has been through, where a Ukrainian і is a Latin i.
_WORDS: dict[Role, str] = {
    # "прострочені кредити", "complaints"
    "harm": r"простроч|просроч|проблемн|непрацююч|скарг|жалоб|помилк|ошибк|штраф|вiдтiк|отток|\bnpl\b|overdue|arrears"
    r"|non.?performing|\b(?:bad|problem) |complaint|\berrors?\b|churn",
    "cost": r"витрат|видатк|расход|затрат|оренд|аренд|фонд оплати|\bфоп\b|\bcosts?\b|expense|\brent\b|opex",
    "profit": r"прибут|прибыл|фiнансовий результат|profit",
    "income": r"дох[iо]д|виручк|выручк|комiсi|комисси|income|revenue|\bfees?\b|commission",
    "staff": r"працiвник|спiвробiтник|персонал\b|чисельн|\bштат|фахiвц|сотрудник"
    r"|численн|\bstaff|employees|headcount|\bfte\b",
    "premises": r"\bплощ|банкомат|робоч\w+ мiсц|floor|\batms?\b|\bdesks\b",
}
_LOANS = re.compile(r"кредит|позик|loan")  # "кредитний портфель"


def roles_of(figures: Sequence[FigureSpec]) -> dict[str, Role]:
    """By code. A product is a figure that has a plan, and whose name says no more."""
    planned, roles = linked_plans(figures), {spec.code: _role(spec) for spec in figures}
    return {code: "product" if role == "other" and code in planned else role for code, role in roles.items()}


def _role(spec: FigureSpec) -> Role:
    if is_plan(spec):
        return "plan"
    if spec.code in PLACES:
        return "place"
    text = plain(f"{spec.name} {spec.name_uk}".replace("_", " "))
    found: Role | None = next((role for role, words in _WORDS.items() if re.search(words, text)), None)
    if spec.less_is_better and found != "cost":
        return "harm"
    if found or spec.kind == "flow" or spec.unit != "money":
        return found or "other"
    return "loans" if _LOANS.search(text) else "balance"
