"""From the facts to rows of the sales rating."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.bands import rank_band, varied
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.frames import left_out, period_code, plain, records, refuse_if_absent
from scoring.methods.mergers import as_merged, mark_survivors
from scoring.methods.movement import moved
from scoring.methods.ranks import dense_ranks
from scoring.methods.sales.advice import advise
from scoring.methods.sales.matrix import earned, fulfilment
from scoring.methods.sales.plans import Sales, sales_of
from scoring.methods.sales.settings import LEVELS, SalesSettings


def rate(
    facts: Facts,
    settings: SalesSettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    sold = {period: sales_of(as_merged(facts, period), settings, period) for period in periods}
    refuse_if_absent([sales.missing for sales in sold.values()])
    rating = Rating([], notes=_notes(sold, settings))
    for done, (period, sales) in enumerate(sold.items(), 1):
        rating.left_out.extend(left_out("branch", period, sales.reasons))
        rows = _rows(sales, settings, period)
        if explain and rows:
            before = _previous(facts, settings, period).ratios if period else sales.ratios[:0]
            for row, explanation in zip(rows, _explanations(sales, before, settings), strict=True):
                row.update(explanation)
        if period:
            mark_survivors(rows, facts, period, partial(_previous_scores, facts, settings, period))
        rating.results.extend(sorted(rows, key=lambda row: row["rank"]))
        progress(done / len(sold))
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
    return notes


def _rows(sales: Sales, settings: SalesSettings, period: Period | None) -> list[Row]:
    rated = fulfilment(sales.ratios, settings)
    return records(
        branch=sales.actual.index.tolist(),
        period=[period_code(period)] * len(rated.scores),
        score=rated.scores.tolist(),
        rank=dense_ranks(rated.scores).tolist(),
        level=rated.levels,
        confidence=[dict(zip(LEVELS, row, strict=True)) for row in rated.confidence.tolist()],
        notes=[[] for _ in rated.levels],
    )


def _explanations(sales: Sales, before: pd.DataFrame, settings: SalesSettings) -> list[Row]:
    actual, plan, ratios = sales.actual.to_numpy(), sales.plan.to_numpy(), sales.ratios.to_numpy()
    weights, rated = settings.weights, fulfilment(ratios, settings)
    low, high = rank_band(
        dense_ranks(rated.scores),
        lambda trials: trials / trials.sum(axis=1, keepdims=True) @ rated.points.T,
        varied(weights, settings.band_spread, settings.band_draws, settings.seed),
        settings.band_share,
    )
    alone, advice = advise(actual, plan, settings)
    products = records(
        figure=settings.figures * len(actual),
        actual=plain(actual.ravel()),
        plan=plain(plan.ravel()),
        from_norm=sales.from_norm.to_numpy().ravel().tolist(),
        fulfilment=plain(ratios.ravel()),
        points=plain(rated.points.ravel()),
        weight=weights.tolist() * len(actual),
        contribution=plain((rated.points * weights).ravel()),
        extra=plain(alone.ravel()),
    )
    previous = np.asarray(before.reindex(sales.actual.index), dtype=float)
    return records(
        rank_low=low,
        rank_high=high,
        products=[products[start : start + len(weights)] for start in range(0, len(products), len(weights))],
        advice=advice,
        moved=moved(
            "figure", settings.figures, previous, ratios, (rated.points - earned(previous, settings)) * weights
        ),
    )
