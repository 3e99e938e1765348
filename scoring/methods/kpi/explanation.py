"""Why a branch stands where it does in its segment, and how firmly."""

import numpy as np
import pandas as pd

from scoring.methods.bands import rank_band, varied
from scoring.methods.contract import Row
from scoring.methods.frames import Floats, listed, plain, records
from scoring.methods.kpi.ideal import Distance, alike
from scoring.methods.kpi.settings import KpiSettings, within_groups
from scoring.methods.movement import LISTED, moved
from scoring.methods.ranks import TOLERANCE


def explanations(values: Floats, previous: Floats, rated: Distance, settings: KpiSettings) -> list[Row]:
    """``values`` and ``previous`` are one segment's indicators in this period and the one before."""
    scheme = settings.scheme
    weights, codes, membership = settings.weights, list(scheme.titles), scheme.membership
    shortfall = (settings.scale_best - rated.scaled).T

    def closeness(trials: Floats) -> Floats:
        return -np.sqrt(sum((trials[:, group] @ shortfall[group]) ** 2 for group in membership.T.astype(bool)))

    trials = within_groups(varied(weights, settings.band_spread, settings.band_draws, settings.seed), membership)
    low, high = rank_band(rated.ranks, closeness, trials, settings.band_share)

    shared = records(
        indicator=codes,
        group=list(scheme.group_of.values()),
        weight=weights.tolist(),
        best=plain(rated.best),
        median=plain(pd.DataFrame(values).median()),
    )
    indicators = [
        [{**common, "value": value, "scaled": points} for common, value, points in zip(shared, *row, strict=True)]
        for row in zip(plain(values), rated.scaled.tolist(), strict=True)
    ]
    effect = weights * (settings.scale_best - settings.scale_worst) * (values - previous) / rated.span
    return records(
        rank_low=low,
        rank_high=high,
        indicators=indicators,
        advice=_advice(values, rated, settings),
        moved=moved("indicator", codes, np.where(weights > 0, previous, np.nan), values, effect),
    )


def _advice(values: Floats, rated: Distance, settings: KpiSettings) -> list[list[Row]]:
    """The indicators that would shorten the distance most by matching the segment's best, each on its own."""
    behind = np.isfinite(values) & np.isfinite(rated.span) & ~alike(values, rated.best)
    # When the only branch that is behind catches up, all are alike and earn the neutral points.
    reached = np.where(behind.sum(axis=0) > 1, settings.scale_best, settings.scale_neutral)
    rise = np.where(behind, reached - rated.scaled, 0) * settings.weights
    gap = (settings.scale_best - rated.ratings) @ settings.scheme.membership.T
    now = rated.distances[:, None]
    then = np.where(rise > 0, np.sqrt(np.maximum(now**2 - gap**2 + (gap - rise) ** 2, 0)), now)
    order = np.argsort(then.round(9), axis=1, kind="stable")[:, :LISTED]
    after = np.take_along_axis(then, order, axis=1)
    return listed(
        now - after > TOLERANCE,
        indicator=np.array(list(settings.scheme.titles), dtype=object)[order],
        value=np.take_along_axis(values, order, axis=1),
        best=rated.best[order],
        distance=after,
        gain=now - after,
    )
