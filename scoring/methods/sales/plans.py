"""Each branch's sales beside its plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Needs
from scoring.methods.frames import figures_of, flagged, lacking
from scoring.methods.peer_groups import without_group
from scoring.methods.sales.settings import SalesSettings


@dataclass(frozen=True)
class Sales:
    """``actual``, ``plan`` and ``from_norm`` have a row per branch that can be rated and a column per product.

    The plan is NaN for a product that is skipped at a branch.
    """

    actual: pd.DataFrame
    plan: pd.DataFrame
    from_norm: pd.DataFrame
    missing: pd.DataFrame
    reasons: dict[str, Message]
    partly_planned: bool = False
    """Whether a branch is left out that could be rated if the products without a plan were skipped."""

    @property
    def ratios(self) -> pd.DataFrame:
        return self.actual / self.plan

    def without(self, reasons: Mapping[str, Message]) -> "Sales":
        kept = ~self.actual.index.isin(list(reasons))
        tables = {name: getattr(self, name)[kept] for name in ("actual", "plan", "from_norm")}
        return replace(self, **tables, reasons={**reasons, **self.reasons})


def needs(settings: SalesSettings) -> Needs:
    plans = tuple(product.plan for product in settings.products if product.norm is None)
    spare = tuple(product.plan for product in settings.products if product.norm is not None)
    optional = (*spare, "specialists") if spare else ()
    return Needs((*settings.figures, *plans), optional, peer_group=settings.peer_group)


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

    # With a norm there is a plan, so a blank means that the number of specialists is missing.
    unplanned = (plan == 0) | (plan.isna() & [product.norm is None for product in settings.products])
    complete = (actual.notna() & (plan > 0)) | unplanned
    unplanned.loc[unplanned.all(axis=1)] = False
    skipped = unplanned & (settings.unplanned == "skip")
    partly_planned = bool((complete.all(axis=1) & (unplanned & ~skipped).any(axis=1)).any())
    plan = plan.mask(skipped)

    missing = pd.concat([actual.isna() & ~skipped, (plan.isna() & ~skipped).set_axis(plans, axis=1)], axis=1)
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
    return Sales(actual[rated], plan[rated], from_norm[rated], missing, reasons, partly_planned)


def rated_sales(rows: pd.DataFrame, settings: SalesSettings, period: Period | None) -> Sales:
    """Those of a period that is ranked, for which a branch needs its peer group too."""
    return sales_of(rows, settings, period).without(without_group(rows, period, settings.peer_group))


def _partly_given(rows: pd.DataFrame, plan: str, norm: float, period: Period) -> pd.Series:
    """The sum of the quarters' plans where some are given, the norm standing in for the rest. Otherwise NaN."""
    parts = pd.concat(figures_of(rows, "branch", part, [plan, "specialists"]) for part in period.quarters).astype(float)
    totals = parts[plan].fillna(norm * parts["specialists"]).groupby(level=0).sum(min_count=len(period.quarters))
    return totals.where(parts[plan].notna().groupby(level=0).any())
