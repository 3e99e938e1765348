"""Each branch's sales beside its plan."""

from dataclasses import dataclass

import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Needs
from scoring.methods.frames import figures_of, flagged, lacking
from scoring.methods.sales.settings import SalesSettings


@dataclass(frozen=True)
class Sales:
    """``actual``, ``plan`` and ``from_norm`` have a row per branch that can be rated and a column per product."""

    actual: pd.DataFrame
    plan: pd.DataFrame
    from_norm: pd.DataFrame
    missing: pd.DataFrame
    reasons: dict[str, Message]

    @property
    def ratios(self) -> pd.DataFrame:
        return self.actual / self.plan


def needs(settings: SalesSettings) -> Needs:
    plans = tuple(product.plan for product in settings.products if product.norm is None)
    spare = tuple(product.plan for product in settings.products if product.norm is not None)
    return Needs(required=(*settings.figures, *plans), optional=(*spare, "specialists") if spare else ())


def history(settings: SalesSettings, period: Period) -> list[Period]:
    """The previous period for what moved. With norms, also the quarters, whose plans may have to be added up."""
    if period.months <= 3 or all(product.norm is None for product in settings.products):
        return [period.previous]
    return [period.previous, *period.previous.quarters, *period.quarters]


def sales_of(rows: pd.DataFrame, settings: SalesSettings, period: Period | None) -> Sales:
    """Rows without a period count as one quarter."""
    plans = [product.plan for product in settings.products]
    table = figures_of(rows, "branch", period, [*settings.figures, *plans, "specialists"]).astype(float)
    quarters = period.months / 3 if period else 1
    actual, plan = table[settings.figures], table[plans].set_axis(settings.figures, axis=1)
    from_norm = plan.isna()
    for product in settings.products:
        if product.norm is not None:
            by_norm = product.norm * quarters * table["specialists"]
            if period and quarters > 1:
                by_norm = _partly_given(rows, product.plan, product.norm, period).reindex(table.index).fillna(by_norm)
            plan[product.figure] = plan[product.figure].fillna(by_norm)

    missing = pd.concat([actual.isna(), plan.isna().set_axis(plans, axis=1)], axis=1)
    reasons = {
        branch: Message("The plan is zero or negative for: %(figures)s.", figures=figures)
        for branch, figures in flagged(plan <= 0).items()
    } | lacking(missing)
    normed = [product.plan for product in settings.products if product.norm is not None]
    for branch in flagged(missing[normed]):
        reasons[branch] = Message(
            "%(reason)s A plan can also come from the norm, given the number of specialists.", reason=reasons[branch]
        )
    rated = ~table.index.isin(list(reasons))
    return Sales(actual[rated], plan[rated], from_norm[rated], missing, reasons)


def _partly_given(rows: pd.DataFrame, plan: str, norm: float, period: Period) -> pd.Series:
    """The sum of the quarters' plans where some are given, the norm standing in for the rest. Otherwise NaN."""
    parts = pd.concat(figures_of(rows, "branch", part, [plan, "specialists"]) for part in period.quarters).astype(float)
    totals = parts[plan].fillna(norm * parts["specialists"]).groupby(level=0).sum(min_count=len(period.quarters))
    return totals.where(parts[plan].notna().groupby(level=0).any())
