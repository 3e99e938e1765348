"""Kromonov's six ratios, his index of them, and their fuzzy score."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scoring.methods.alignment import TableLike, match_columns, named_columns
from scoring.methods.frames import Floats
from scoring.methods.stability.mamdani import nearest
from scoring.methods.stability.rules import model_of
from scoring.methods.stability.settings import LEVELS, StabilitySettings

FORMULAS = {
    "k1": (["equity"], "working_assets"),
    "k2": (["liquid_assets"], "demand_liabilities"),
    "k3": (["total_liabilities"], "working_assets"),
    "k4": (["liquid_assets", "protected_capital"], "total_liabilities"),
    "k5": (["protected_capital"], "equity"),
    "k6": (["equity"], "charter_fund"),
}
"""The aggregates that add up to each ratio's numerator, and its denominator."""
AGGREGATES = tuple(dict.fromkeys(name for above, below in FORMULAS.values() for name in (*above, below)))


@dataclass(frozen=True)
class Stability:
    scores: Floats
    """(banks,), from 0 to 100."""
    levels: list[str]
    kromonov: Floats
    """NaN where a denominator is zero."""
    coverage: Floats
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def ratios_from(aggregates: pd.DataFrame) -> pd.DataFrame:
    """k1…k6: NaN where an aggregate is missing. Over a zero denominator, +∞ if the numerator is positive, else −∞."""
    aggregates, ratios = named_columns(aggregates, AGGREGATES), {}
    for ratio, (above, below) in FORMULAS.items():
        numerator = aggregates[above].sum(axis=1, skipna=False)
        unbounded = (aggregates[below] == 0) & numerator.notna()
        ratios[ratio] = (numerator / aggregates[below]).mask(unbounded, np.where(numerator > 0, np.inf, -np.inf))
    return pd.DataFrame(ratios)


def stability(ratios: TableLike, settings: StabilitySettings | None = None) -> Stability:
    """Rate ``ratios``: a row per bank with k1…k6, as `ratios_from` gives them, or with the settings' own ratios.

    Named columns may be in any order.
    """
    settings = settings or StabilitySettings()
    scale = settings.scale
    ordered, labels = match_columns(ratios, list(scale.titles))
    table = np.atleast_2d(np.asarray(ordered, dtype=float))
    needed = [code not in settings.dispensable for code in scale.titles]
    if table.shape[1:] != (len(needed),) or np.isnan(table[:, needed]).any():
        count = len(needed) if settings.ratios else "six"
        raise ValueError(f"Expected a row per bank with {count} ratios, none of them NaN.")
    model = model_of(settings)
    scores, coverage = model.infer(settings.shares(table))
    index = (scale.progress(np.nan_to_num(table, posinf=np.nan, neginf=np.nan)) * scale.weights).sum(axis=1)
    names: list[str] = list(LEVELS)
    levels = [names[level] for level in nearest(scores, model.output_centres)]
    return Stability(scores, levels, index, coverage, labels)
