"""Respondents' rows, checked and scored one by one, ready to be pooled into panels."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Row
from scoring.methods.quality.fuzzy import triangles
from scoring.methods.quality.settings import shipped
from surveys.chains.outline import Outline
from surveys.chains.rankings import Floats
from surveys.chains.reading import read_chains

SIDES = ("expected", "perceived")
_TEXTS = ("respondent", "period", "branch", "audience", "questionnaire", "service", "fell_short", *SIDES)
_SHOWN_MISTAKES = 10


@dataclass(frozen=True)
class Answers:
    """All answers to one questionnaire, in an order that depends on their content alone.

    A panel's every statistic is a ratio of sums over its respondents, so the arrays hold the terms of those sums. Their
    first axis is the respondent and their second the side: expected, perceived. In ``moments`` and ``widths`` the last
    axis is the global level (weight × level, and weight) and then each criterion.
    """

    key: str
    outline: Outline
    rows: pd.DataFrame
    moments: Floats
    widths: Floats
    corners: Floats
    """(respondents, 2, 3, criteria): the triangles' left foot, peak and right foot."""
    places: Floats
    ties: Floats
    importance: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """(respondents, indicators): the weights that the expected chain gives."""


def usable_rows(given: pd.DataFrame, periods: set[str]) -> tuple[pd.DataFrame, list[Row]]:
    """The rows of ``periods`` that have both chains or say what fell short, with every column, and those left out."""
    if (missing := [side for side in SIDES if side not in given]) and ("fell_short" not in given or len(missing) == 1):
        raise BadInput(Message("The answers lack these columns: %(columns)s.", columns=missing))
    rows = given.reindex(columns=[*_TEXTS]).astype(object).fillna("")
    rows["weight"] = given["weight"].astype(float) if "weight" in given else np.nan
    rows = rows[rows["period"].isin(periods)]
    repeated = rows.duplicated(["respondent", "period", "branch", "audience"]) & (rows["respondent"] != "")
    if repeated.any():
        names = sorted(set(rows["respondent"][repeated]))[:_SHOWN_MISTAKES]
        raise BadInput(Message("These respondents answer twice for one branch and period: %(names)s.", names=names))
    if (bad := (rows["weight"] < 0) | np.isinf(rows["weight"])).any():
        names = sorted(rows["respondent"][bad])[:_SHOWN_MISTAKES]
        raise BadInput(Message("A weight must be zero or more. See these respondents: %(names)s.", names=names))
    expected, perceived, short = (rows[name].str.strip() != "" for name in (*SIDES, "fell_short"))
    chained = expected & perceived
    blank = ~chained & (expected | perceived | ~short)
    reason = Message("An answer lacks the expected or the perceived chain.")
    if missing:
        reason = Message("An answer does not say what fell short, nor that nothing did.")
    listed = sorted(rows.loc[blank, ["respondent", "period", "branch"]].to_numpy().tolist())
    left_out = [
        {"respondent": name, "period": period or None, "branch": branch or None, "reason": reason}
        for name, period, branch in listed
    ]
    rows = rows.assign(chained=chained, fell_short=rows["fell_short"].where(short, ""))
    return rows[chained | short], left_out


def score_answers(rows: pd.DataFrame, questionnaires: Mapping[str, Any], default: Outline) -> list[Answers]:
    """One entry for each questionnaire that has answers with chains."""
    found = by_questionnaire(rows, questionnaires, default)
    return [_score(own[own["chained"]], key, outline) for key, outline, own in found if own["chained"].any()]


def by_questionnaire(
    rows: pd.DataFrame, questionnaires: Mapping[str, Any], default: Outline
) -> list[tuple[str, Outline, pd.DataFrame]]:
    """Each questionnaire's key, outline and rows. Copies that ask the same thing count as one."""
    alike: dict[object, tuple[Outline, list[str]]] = {}
    for key in sorted(set(rows["questionnaire"])):
        if key in questionnaires:
            outline = Outline.model_validate(questionnaires[key])
        else:
            outline = shipped(key) if key else default
        alike.setdefault(outline.substance(), (outline, []))[1].append(key)
    return [(keys[0] or "default", outline, rows[rows["questionnaire"].isin(keys)]) for outline, keys in alike.values()]


def refusal(heading: Message, mistakes: list[Message]) -> BadInput:
    for mistake in mistakes[:_SHOWN_MISTAKES]:
        heading = Message("%(lines)s\n%(line)s", lines=heading, line=mistake)
    return BadInput(heading)


def mistake_of(respondent: str, column: str, error: BadInput) -> Message:
    return Message(
        "Respondent %(name)s, column “%(column)s”: %(cause)s", name=respondent, column=column, cause=error.message
    )


def _score(rows: pd.DataFrame, key: str, outline: Outline) -> Answers:
    sides, mistakes = [], []
    for name in SIDES:
        rankings, errors = read_chains(rows[name].tolist(), outline.indicator_scale())
        sides.append(rankings)
        mistakes += [mistake_of(rows["respondent"].iloc[place], name, error) for place, error in errors.items()]
    if mistakes:
        raise refusal(Message("Chains that cannot be read: %(count)s.", count=len(mistakes)), mistakes)
    content = np.hstack([part for side in sides for part in (side.items, side.signs)])
    weight = rows["weight"].fillna(1).to_numpy()
    order = np.lexsort((weight, content.view(f"S{content.shape[1]}").ravel()))
    sides, weight = [side.take(order) for side in sides], weight[order]
    same = ((sides[0].items == sides[1].items) & (sides[0].signs == sides[1].signs)).all(axis=1)
    scored = [triangles(side, outline) for side in sides]
    return Answers(
        key,
        outline,
        rows.iloc[order].reset_index(drop=True).assign(unequal=sides[0].lengths != sides[1].lengths, same=same),
        moments=np.stack([np.column_stack([weight * each.levels, each.moment]) for each in scored], axis=1),
        widths=np.stack([np.column_stack([weight, each.width]) for each in scored], axis=1),
        corners=np.stack(
            [np.stack([each.peak - each.left, each.peak, each.peak + each.right], axis=1) for each in scored], axis=1
        ),
        places=np.stack([side.places() for side in sides], axis=1),
        ties=np.stack([side.ties() for side in sides], axis=1),
        importance=sides[0].weights(),
    )
