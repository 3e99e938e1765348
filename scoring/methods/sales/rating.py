"""From the facts to rows of the sales rating."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.bands import rank_band, varied
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.frames import (
    Floats,
    figures_of,
    flagged,
    left_out,
    listed,
    period_code,
    plain,
    records,
    refuse_if_absent,
)
from scoring.methods.mergers import as_merged, mark_survivors
from scoring.methods.movement import moved
from scoring.methods.peer_groups import PEER_GROUP, peer_groups, ranks_within, refuse_if_no_groups
from scoring.methods.ranks import dense_ranks
from scoring.methods.sales import cautions
from scoring.methods.sales.advice import advise
from scoring.methods.sales.matrix import Fulfilment, earned, fulfilment, weights_at
from scoring.methods.sales.plans import Sales, rated_sales, sales_of
from scoring.methods.sales.settings import LEVELS, SalesSettings
from scoring.methods.sales.steps import steps_of


def rate(
    facts: Facts,
    settings: SalesSettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    sold = {period: rated_sales(as_merged(facts, period), settings, period) for period in periods}
    refuse_if_absent([sales.missing for sales in sold.values()])
    refuse_if_no_groups(facts.rows, periods, settings.peer_group)
    rating = Rating([], notes=_notes(sold, settings))
    for done, (period, sales) in enumerate(sold.items(), 1):
        rating.left_out.extend(left_out("branch", period, sales.reasons))
        groups = peer_groups(facts.rows, period).reindex(sales.actual.index, fill_value="")
        rows = _rows(sales, groups, settings, period)
        if explain and rows:
            before = _previous(facts, settings, period).ratios if period else sales.ratios[:0]
            regions = figures_of(facts.rows, "branch", period, ["region"])["region"].astype(str).reindex(groups.index)
            explained = zip(
                _explanations(sales, groups, before, settings),
                steps_of(sales, groups, regions.fillna(""), settings),
                strict=True,
            )
            for row, (explanation, steps) in zip(rows, explained, strict=True):
                row.update(explanation, steps=steps)
        if period:
            mark_survivors(rows, facts, period, partial(_previous_scores, facts, settings, period))
        rating.results.extend(sorted(rows, key=lambda row: (row.get(PEER_GROUP, ""), row["rank"])))
        progress(done / len(sold))
    rating.notes.extend(filter(None, [cautions.one_level([row["level"] for row in rating.results])]))
    return rating


def _previous(facts: Facts, settings: SalesSettings, period: Period) -> Sales:
    return sales_of(as_merged(facts, period), settings, period.previous)


def _previous_scores(facts: Facts, settings: SalesSettings, period: Period) -> dict[str, float]:
    ratios = _previous(facts, settings, period).ratios
    return dict(zip(ratios.index, fulfilment(ratios, settings).scores.tolist(), strict=True))


def _notes(sold: dict[Period | None, Sales], settings: SalesSettings) -> list[Message]:
    notes = []
    if None in sold and sold[None].from_norm.any(axis=None):
        notes.append(Message("The figures name no period, so plans made from norms are those of one quarter."))
    if settings.weighting != "given" and len({product.weight for product in settings.products}) > 1:
        notes.append(Message("The products’ own weights are not used: the methodology chooses another weighting."))
    standard = {product.figure: product.cut_points for product in SalesSettings().products}
    if unfitted := [item.figure for item in settings.products if item.cut_points == standard.get(item.figure)]:
        notes.append(
            Message(
                "The standard cut points come from one bank in 2018 and call sales exactly on plan low or very low. "
                "Fit them to your own history for: %(figures)s.",
                figures=unfitted,
            )
        )
    return [*notes, *cautions.of_settings(settings), *cautions.of_sales(list(sold.values()))]


def _rows(sales: Sales, groups: pd.Series, settings: SalesSettings, period: Period | None) -> list[Row]:
    rated = fulfilment(sales.ratios, settings)
    rows = records(
        branch=sales.actual.index.tolist(),
        period=[period_code(period)] * len(rated.scores),
        **({PEER_GROUP: groups.tolist()} if settings.peer_group else {}),
        score=rated.scores.tolist(),
        rank=ranks_within(groups, rated.scores).tolist(),
        level=rated.levels,
        confidence=[dict(zip(LEVELS, row, strict=True)) for row in rated.confidence.tolist()],
        notes=[[] for _ in rated.levels],
    )
    by_branch = dict(zip(sales.actual.index, rows, strict=True))
    for branch, figures in flagged(sales.plan.isna()).items():
        by_branch[branch]["skipped"] = figures
    for branch, figures in flagged(sales.plan.isna() & (sales.actual > 0)).items():
        by_branch[branch]["notes"].append(
            Message("It sold these without a plan, so they do not count: %(figures)s.", figures=figures)
        )
    for branch in groups.drop_duplicates(keep=False).index if settings.peer_group else ():
        by_branch[branch]["notes"].append(Message("The branch is alone in its peer group, so its rank says nothing."))
    return rows


def _bands(rated: Fulfilment, groups: pd.Series, settings: SalesSettings) -> tuple[list[int], list[int]]:
    trials = varied(settings.weights, settings.band_spread, settings.band_draws, settings.seed)
    bands = np.empty((2, len(groups)), dtype=int)
    for members in groups.groupby(groups).indices.values():
        score = partial(_scores_with, rated.points[members])
        bands[:, members] = rank_band(dense_ranks(rated.scores[members]), score, trials, settings.band_share)
    return bands[0].tolist(), bands[1].tolist()


def _scores_with(points: Floats, weights: Floats) -> Floats:
    """(sets of weights, branches)"""
    shares, sold = weights / weights.sum(axis=1, keepdims=True), ~np.isnan(points)
    return shares @ points.T if sold.all() else shares @ np.nan_to_num(points).T / (shares @ sold.T)


def _explanations(sales: Sales, groups: pd.Series, before: pd.DataFrame, settings: SalesSettings) -> list[Row]:
    actual, plan, ratios = sales.actual.to_numpy(), sales.plan.to_numpy(), sales.ratios.to_numpy()
    weights, rated = weights_at(ratios, settings), fulfilment(ratios, settings)
    low, high = _bands(rated, groups, settings)
    alone, advice = advise(actual, plan, settings)
    products = listed(
        ~np.isnan(plan),
        figure=np.array(settings.figures, dtype=object),
        actual=actual,
        plan=plan,
        from_norm=sales.from_norm.to_numpy(),
        fulfilment=np.array(plain(ratios), dtype=object),
        points=rated.points,
        weight=weights,
        contribution=rated.points * weights,
        extra=np.array(plain(alone), dtype=object),
    )
    previous = np.asarray(before.reindex(sales.actual.index), dtype=float)
    return records(
        rank_low=low,
        rank_high=high,
        products=products,
        advice=advice,
        of_plan=plain(np.nansum(ratios * weights, axis=1)),
        moved=moved(
            "figure", settings.figures, previous, ratios, (rated.points - earned(previous, settings)) * weights
        ),
    )
