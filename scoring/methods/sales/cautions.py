"""Warnings of sales ratings that are computed rightly and still mislead. Each names what avoids the trap."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from infrastructure.messages import Message
from scoring.methods.sales.plans import Sales
from scoring.methods.sales.settings import LEVELS, SalesSettings

NEARLY_EVERYONE = 0.8
FEWEST_TO_TELL = 5
"""Among fewer results, one level may well be everyone's."""
FAR_FROM_PLAN = 50
"""A typical branch that sells so many times more or less than its plan has the two in different units."""


def one_level(levels: Sequence[str]) -> Message | None:
    """Says so if nearly all of these levels are the same."""
    if len(levels) < FEWEST_TO_TELL:
        return None
    [(level, count)] = Counter(levels).most_common(1)
    if count < NEARLY_EVERYONE * len(levels):
        return None
    return Message(
        "Nearly everyone has the level “%(level)s”: %(count)s of %(all)s. The levels hardly tell branches apart, "
        "so fit the cut points to your own history.",
        level=LEVELS[level],
        count=count,
        all=len(levels),
    )


def of_settings(settings: SalesSettings) -> list[Message]:
    standard = {product.figure: product.cut_points for product in SalesSettings().products}
    borrowed = [
        product.figure
        for product in settings.products
        if product.cut_points != standard.get(product.figure) and product.cut_points in standard.values()
    ]
    note = Message(
        "These have the standard cut points of another product, which call sales exactly on plan low or very low: "
        "%(figures)s. Set them around plan, or fit them to your own history.",
        figures=borrowed,
    )
    return [note] if borrowed else []


def of_sales(periods: Sequence[Sales]) -> list[Message]:
    notes = []
    if any(sales.partly_planned for sales in periods):
        notes.append(
            Message(
                "Some branches are left out because they have no plan for a product. If they do not sell it, "
                "skip such products (unplanned = “skip”, --unplanned skip)."
            )
        )
    rated = [sales.ratios for sales in periods if len(sales.ratios)]
    if idle := list(dict.fromkeys(code for ratios in rated for code in ratios if ratios[code].isna().all())):
        notes.append(Message("No branch has a plan for these, so they count for nobody: %(figures)s.", figures=idle))
    if rated:
        ratios = pd.concat(rated)
        typical = ratios.where(ratios > 0).median()
        if far := typical.index[(typical > FAR_FROM_PLAN) | (typical < 1 / FAR_FROM_PLAN)].tolist():
            notes.append(
                Message("Sales are so far from plan that the two may be in different units: %(figures)s.", figures=far)
            )
    return notes
