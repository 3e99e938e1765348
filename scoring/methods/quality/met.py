"""Expectations met: the share of the indicators that did not fall short, its ranks, and the priorities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Row
from scoring.methods.quality.answers import Answers, by_questionnaire, mistake_of, refusal
from scoring.methods.quality.bootstrap import Bootstrap
from scoring.methods.quality.pooling import Members, groups
from scoring.methods.quality.settings import QualitySettings
from scoring.methods.ranks import TOLERANCE, dense_ranks
from surveys.chains.outline import Outline
from surveys.chains.rankings import Floats
from surveys.chains.shortfall import read_shortfall

PRIORITIES = 3
UNASKED: Row = dict.fromkeys(("met", "met_low", "met_high", "met_adjusted", "met_rank")) | {"met_respondents": 0}


@dataclass(frozen=True)
class Shortfalls:
    """All that respondents to one questionnaire said fell short, in an order that depends on the content alone."""

    key: str
    outline: Outline
    rows: pd.DataFrame
    short: Floats
    """(respondents, indicators): 1 where it fell short, else 0."""
    values: Floats
    weights: Floats


def score_shortfalls(rows: pd.DataFrame, questionnaires: Mapping[str, Any], default: Outline) -> list[Shortfalls]:
    found = by_questionnaire(rows, questionnaires, default)
    told = [(key, outline, own[own["fell_short"] != ""]) for key, outline, own in found]
    return [_score(own, key, outline) for key, outline, own in told if len(own)]


def _score(rows: pd.DataFrame, key: str, outline: Outline) -> Shortfalls:
    codes = [item.code for item in outline.indicators]
    which, texts = pd.factorize(rows["fell_short"])
    ticks, errors = np.zeros((len(texts), len(codes)), dtype=np.uint8), {}
    for place, text in enumerate(texts):
        try:
            ticks[place, read_shortfall(text, codes)] = 1
        except BadInput as error:
            errors[place] = error
    if errors:
        named = zip(rows["respondent"], which.tolist(), strict=True)
        mistakes = [mistake_of(name, "fell_short", errors[place]) for name, place in named if place in errors]
        raise refusal(Message("Answers that cannot be read: %(count)s.", count=len(mistakes)), mistakes)
    short, weights = ticks[which], rows["weight"].fillna(1).to_numpy(float)
    order = np.lexsort((weights, short.view(f"S{len(codes)}").ravel()))
    ordered = short[order].astype(float)
    rows = rows.iloc[order].reset_index(drop=True)
    return Shortfalls(key, outline, rows, ordered, 1 - ordered.mean(axis=1), weights[order])


def measure_met(said: Shortfalls, members: Members) -> Row:
    """``met`` is None if all weights are zero."""
    weights = said.weights[members]
    met = float(weights @ said.values[members] / total) if (total := weights.sum()) else None
    return {"met": met, "met_respondents": len(members), "met_questionnaire": said.key}


def rank_met(rivals: Sequence[tuple[Row, Shortfalls, Members]], settings: QualitySettings) -> None:
    """Draw each branch's ``met`` towards the mean, the further the fewer its answers, and rank by that."""
    met = np.array([row["met"] for row, _, _ in rivals])
    sizes, squares = np.empty(len(met)), np.empty(len(met))
    for place, (row, said, members) in enumerate(rivals):
        shares = said.weights[members] / said.weights[members].sum()
        sizes[place] = 1 / (shares @ shares)
        squares[place] = sizes[place] * (shares @ (said.values[members] - row["met"]) ** 2)
    pull = settings.most_pull
    if len(met) > 1 and (freedom := (sizes - 1).sum()) > TOLERANCE:
        within = squares.sum() / freedom
        between = met.var(ddof=1) - (within / sizes).mean()
        if min(within, between) > TOLERANCE**2:
            pull = min(max(within / between, settings.least_pull), settings.most_pull)
    adjusted = (sizes * met + pull * met.mean()) / (sizes + pull)
    for (row, _, _), value, rank in zip(rivals, adjusted.tolist(), dense_ranks(adjusted).tolist(), strict=True):
        row["met_adjusted"], row["met_rank"] = value, rank


def importances(answers: Sequence[Answers], period: Period | None) -> dict[tuple[str, str], list[float]]:
    """By audience and questionnaire: each indicator's mean weight in the whole network's expected chains."""
    return {
        (audience, each.key): (weights @ each.importance[members] / weights.sum()).tolist()
        for each in answers
        for (audience, _), members in groups(each.rows, period, "").items()
        if (weights := each.widths[members, 0, 0]).any()
    }


def explain_met(
    row: Row, said: Shortfalls, members: Members, importance: Sequence[float] | None, bootstrap: Bootstrap
) -> None:
    """Add the interval, the shares for whom each indicator and criterion fell short, and the priorities."""
    weights = said.weights[members]
    if np.count_nonzero(weights) >= bootstrap.settings.detail_from:
        # A mean is the gap between itself and zero.
        moments = np.column_stack([np.zeros(len(weights)), weights * said.values[members]])[:, :, None]
        ends = bootstrap.intervals(moments, np.column_stack([weights, weights])[:, :, None])
        row["met_low"], row["met_high"] = ends[:, 0].tolist()
    codes = [item.code for item in said.outline.indicators]
    shares = dict(zip(codes, (weights @ said.short[members] / weights.sum()).tolist(), strict=True))
    row["criteria_shortfalls"] = {
        each.key: sum(shares[code] for code in each.indicators) / len(each.indicators) for each in said.outline.criteria
    }
    row |= prioritised(shares, importance)


def prioritised(shares: Mapping[str, float], importance: Sequence[float] | None) -> Row:
    weights: Sequence[float | None] = importance or [None] * len(shares)
    listed: list[Row] = [
        {"indicator": code, "share": share, "importance": weight, "priority": share * (1 if weight is None else weight)}
        for (code, share), weight in zip(shares.items(), weights, strict=True)
    ]
    first = sorted(listed, key=lambda each: (-round(each["priority"], 9), -each["share"]))[:PRIORITIES]
    return {"shortfalls": listed, "priorities": [each["indicator"] for each in first if each["share"] > 0]}
