"""Classifiers fitted to a bank's own history, and what they would do to its levels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Row
from scoring.methods.frames import Floats, period_code, records
from scoring.methods.peer_groups import peer_groups, ranks_within
from scoring.methods.ranks import TOLERANCE
from scoring.methods.sales.matrix import fulfilment
from scoring.methods.sales.plans import rated_sales, sales_of
from scoring.methods.sales.settings import LEVELS, SalesSettings

Bins = Literal["equal", "quintiles"]
BINS: dict[Bins, Message] = {
    "equal": Message("Five equal bins"),
    "quintiles": Message("Quintiles, for data with outliers"),
}


@dataclass(frozen=True)
class Fit:
    settings: SalesSettings
    observations: int
    notes: list[Message]


@dataclass(frozen=True)
class Shift:
    levels: list[Row]
    """For each ``level``, the number of results in it ``before`` and ``after``."""
    branches: list[Row]
    """``branch``, ``period``, and each of ``score``, ``level`` and ``rank`` with ``_before`` and ``_after``."""


def cut_points(ratios: Floats, bins: Bins = "equal") -> list[float] | None:
    """A fade starts at each inner edge of five bins and lasts half of the bin that it starts.

    The top bin holds any outliers, so its fade is no longer than the one before. None if a bin would have no width.
    """
    shares = np.linspace(0, 1, 6)
    edges = np.quantile(ratios, shares) if bins == "quintiles" else ratios.min() + shares * np.ptp(ratios)
    widths = np.diff(edges)[1:]
    widths[-1] = widths[-2:].min()
    if widths.min() <= TOLERANCE:
        return None
    return np.column_stack([edges[1:5], edges[1:5] + widths / 2]).ravel().round(12).tolist()


def fit_classifiers(
    facts: Facts, settings: SalesSettings, periods: Sequence[Period | None], bins: Bins = "equal"
) -> Fit:
    """``settings`` with cut points fitted to the branches that can be rated in ``periods``."""
    tables = [sales_of(facts.rows, settings, period).ratios for period in periods]
    count = sum(map(len, tables))
    if count < len(LEVELS):
        raise BadInput(Message("Fitting needs at least five rated results. Found: %(count)s.", count=count))
    history = pd.concat(tables)
    products, kept = [], []
    for product in settings.products:
        ratios = history[product.figure].dropna().to_numpy()
        points = cut_points(ratios, bins) if len(ratios) >= len(LEVELS) else None
        products.append(product.model_copy(update={"cut_points": points or product.cut_points}))
        if points is None:
            kept.append(product.figure)
    note = Message("Too many values are alike, so the cut points stay as they were for: %(figures)s.", figures=kept)
    return Fit(settings.model_copy(update={"products": products}), count, [note] if kept else [])


def preview_shift(facts: Facts, before: SalesSettings, after: SalesSettings, periods: Sequence[Period | None]) -> Shift:
    """The results of ``periods`` under two methodologies, for the branches that both can rate."""
    rows: list[Row] = []
    for period in periods:
        old, new = (_standing(facts, settings, period) for settings in (before, after))
        rows += [
            {"branch": branch, "period": period_code(period)}
            | {f"{key}_before": value for key, value in old[branch].items()}
            | {f"{key}_after": value for key, value in new[branch].items()}
            for branch in old
            if branch in new
        ]
    was, becomes = (Counter(row[key] for row in rows) for key in ("level_before", "level_after"))
    return Shift([{"level": level, "before": was[level], "after": becomes[level]} for level in LEVELS], rows)


def _standing(facts: Facts, settings: SalesSettings, period: Period | None) -> dict[str, Row]:
    ratios = rated_sales(facts.rows, settings, period).ratios
    rated = fulfilment(ratios, settings)
    ranks = ranks_within(peer_groups(facts.rows, period)[ratios.index], rated.scores)
    rows = records(score=rated.scores.tolist(), level=rated.levels, rank=ranks.tolist())
    return dict(zip(ratios.index, rows, strict=True))
