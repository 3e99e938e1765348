"""Volodko's fuzzy reading of ranking chains: triangles for indicators and criteria, and their centres."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from surveys.chains.outline import Outline
from surveys.chains.rankings import Floats, Rankings
from surveys.chains.shipped import SOFTWARE


@dataclass(frozen=True)
class Levels:
    """``peak`` and the ``left`` and ``right`` spreads have shape (chains, criteria).

    All three are 0 for a criterion of which a chain holds no indicator; any other has a positive width.
    """

    peak: Floats
    left: Floats
    right: Floats
    labels: pd.Index | None = None
    """The chains' labels, if they were given any."""

    @property
    def width(self) -> Floats:
        return self.left + self.right

    @property
    def moment(self) -> Floats:
        """Centroid × width. The centre of any set of triangles is their summed moment over their summed width."""
        return (self.peak + (self.right - self.left) / 3) * self.width

    @property
    def levels(self) -> Floats:
        """Each chain's level: the centre of its criteria."""
        return np.asarray(self.moment.sum(axis=1) / self.width.sum(axis=1))


def levels(chains: Sequence[str] | Mapping[Any, str] | pd.Series, questionnaire: Outline = SOFTWARE) -> Levels:
    """The criteria's triangles and the level of each typed chain. Raises BadChain for one that cannot be read."""
    if isinstance(chains, Mapping):
        chains = pd.Series(dict(chains))
    rankings = Rankings.of(map(questionnaire.indicator_scale().read, chains), len(questionnaire.indicators))
    return replace(triangles(rankings, questionnaire), labels=chains.index if isinstance(chains, pd.Series) else None)


def triangles(rankings: Rankings, questionnaire: Outline) -> Levels:
    size, base = len(questionnaire.indicators), questionnaire.step_base
    longest = base**2 * (size - 1)
    linked = rankings.signs >= 0
    step = np.array([1, base, base**2, 0.0])[rankings.signs]
    height = np.cumsum(step, axis=1) - step
    peak = height / longest
    left = np.roll(step, 1, axis=1) / longest
    widest = np.where(linked, step, np.inf).min(axis=1, keepdims=True) / longest
    narrowest = widest / (rankings.lengths[:, None] - 1)
    right = np.where(linked, widest + (narrowest - widest) * (step - 1) / (longest - 1), 1 - peak)

    member = np.array(
        [[item.code in each.indicators for each in questionnaire.criteria] for item in questionnaire.indicators],
        dtype=float,
    )
    weight = height * np.arange(1, size + 1)
    total = rankings.by_item(weight) @ member
    # The worst indicator weighs nothing, unless it is all that the chain holds of its criterion.
    alone = member[rankings.items[:, 0]] * (total == 0)
    total[total == 0] = 1
    peak, left, right = (
        rankings.by_item(weight * part) @ member / total + alone * part[:, :1] for part in (peak, left, right)
    )
    return Levels(peak, left, right)
