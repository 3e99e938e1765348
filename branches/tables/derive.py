"""Half-year and year figures from those of the quarters."""

from collections.abc import Collection, Iterable

import pandas as pd

from branches.catalogue import FigureSpec
from branches.periods import Period


def with_derived(
    rows: pd.DataFrame, periods: Iterable[Period], catalogue: Iterable[FigureSpec], *, key: str
) -> pd.DataFrame:
    """``rows`` together with those of each half-year and year in ``periods``.

    ``rows`` has one row per ``key`` and ``period`` (a code). A flow is the sum of its quarters and a stock their mean;
    either is missing if any quarter lacks it. One of the kind `last` is the last quarter's. A figure given for the
    longer period itself wins. Other columns, such as the region, come from the latest quarter that has them.
    """
    kinds = {spec.code: spec.kind for spec in catalogue if spec.code in rows.columns}
    others = [name for name in rows.columns if name not in kinds and name not in (key, "period")]
    for period in sorted({period for period in periods if period.months > 3}):
        quarters = [str(quarter) for quarter in period.quarters]
        parts = rows[rows["period"].isin(quarters)].sort_values("period", kind="stable")
        if parts.empty:
            continue
        derived = parts.groupby(key)[list(kinds)].sum(min_count=len(quarters)).astype(float)
        stocks = [code for code, kind in kinds.items() if kind == "stock"]
        derived[stocks] = derived[stocks] / len(quarters)
        closing = [code for code, kind in kinds.items() if kind == "last"]
        derived[closing] = parts[parts["period"] == quarters[-1]].set_index(key)[closing].reindex(derived.index)

        own = rows["period"] == str(period)
        figures = rows[own].set_index(key)[list(kinds)].combine_first(derived)
        labels = pd.concat([parts, rows[own]]).set_index(key)[others]
        labels = labels.where(labels != "").groupby(key).last().fillna("")
        longer = figures.join(labels).rename_axis(key).reset_index().assign(period=str(period))
        rows = pd.concat([rows[~own], longer[rows.columns]], ignore_index=True)
    return rows


def for_periods(
    rows: pd.DataFrame, periods: Collection[Period], catalogue: Iterable[FigureSpec], *, key: str
) -> pd.DataFrame:
    """The rows of ``periods``, derived where need be, and any that name no period."""
    rows = with_derived(rows, periods, catalogue, key=key)
    return rows[rows["period"].isin(["", *map(str, periods)])].reset_index(drop=True)
