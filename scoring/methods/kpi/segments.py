"""Regions grouped by the potential of their markets and the competition in them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.periods import Period
from scoring.methods.frames import Floats
from scoring.methods.kpi.settings import KpiSettings
from scoring.methods.ranks import TOLERANCE

SEGMENT_FIGURES = ["market_funds", "market_loans", "market_outlets"]


def periods_of(year: int) -> list[Period]:
    """A year's quarters, halves and itself, in the order in which they close."""
    periods = [*Period(year).quarters, Period(year, "half", 1), Period(year, "half", 2), Period(year)]
    return sorted(periods, key=lambda period: (period.end, period.months))


def segments_of(market: pd.DataFrame, year: int, settings: KpiSettings) -> pd.DataFrame:
    """``potential``, ``competition``, ``segment`` and ``overridden`` of each region, indexed by its code.

    A region whose figures start late does not change the others' segments. It gets a new segment while there are
    fewer regions than segments, and otherwise joins the nearest one.
    """
    basis = _basis(market, year)
    potential = basis["market_funds"] + basis["market_loans"]
    regions = pd.DataFrame({"potential": potential, "competition": basis["market_outlets"] / potential})
    found = np.zeros(len(regions), dtype=np.int64)
    if len(regions):
        late = basis["delay"].to_numpy() > 0
        logs = np.log(regions.to_numpy(float))
        spread = logs[~late].std(axis=0)
        points = (logs - logs[~late].mean(axis=0)) / np.where(spread > TOLERANCE, spread, 1)
        found[~late] = _ward(points[~late], potential.to_numpy()[~late], settings.segments)
        alone = np.lexsort((-potential, basis["delay"]))[(~late).sum() : settings.segments]
        found[alone] = found.max() + 1 + np.arange(len(alone))
        centres = np.array([points[found == segment].mean(axis=0) for segment in range(1, found.max() + 1)])
        found[found == 0] = np.linalg.norm(points[found == 0, None] - centres, axis=2).argmin(axis=1) + 1
    chosen = pd.Series(settings.segment_overrides, dtype=float)
    regions = regions.assign(segment=found).reindex(regions.index.union(chosen.index.intersection(market["region"])))
    overrides = chosen.reindex(regions.index)
    return regions.assign(segment=overrides.fillna(regions["segment"]).astype(int), overridden=overrides.notna())


def _basis(market: pd.DataFrame, year: int) -> pd.DataFrame:
    """Each region's mean over the previous year, else its earliest figures of this one and their ``delay``."""
    rows = market.reindex(columns=["region", "period", *SEGMENT_FIGURES]).sort_values(["region", "period"])
    rows = rows[(rows["market_funds"] + rows["market_loans"] > 0) & (rows["market_outlets"] > 0)]

    # Longer periods repeat the shorter ones that they are derived from, so only the shortest count.
    months = rows["period"].map({str(period): period.months for period in periods_of(year - 1)}).astype(float)
    means = rows[months == months.groupby(rows["region"]).transform("min")].groupby("region")[SEGMENT_FIGURES].mean()

    turn = rows["period"].map({str(period): turn for turn, period in enumerate(periods_of(year))}).astype(float)
    first = (turn == turn.groupby(rows["region"]).transform("min")) & ~rows["region"].isin(means.index)
    earliest = rows.assign(delay=turn - turn.min())[first].set_index("region")[[*SEGMENT_FIGURES, "delay"]]
    return pd.concat([means.assign(delay=0.0), earliest]).sort_index()


def _ward(points: Floats, potential: Floats, count: int) -> NDArray[np.int64]:
    """Segments numbered from 1 by falling mean potential."""
    labels = np.arange(len(points))
    if len(points) > count:
        from scipy.cluster.hierarchy import fcluster, linkage  # slow to import

        tree = linkage(points, "ward")
        # A cut cannot pass between merges of one height, so number them. Regions that are alike are never parted.
        tree[:, 2] = np.cumsum(tree[:, 2] > TOLERANCE)
        labels = fcluster(tree, count, "maxclust")
    means = pd.Series(potential).groupby(labels).mean()
    return means.rank(method="first", ascending=False).loc[labels].to_numpy(np.int64)
