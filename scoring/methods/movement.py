"""What moved most since the previous period."""

from collections.abc import Sequence

import numpy as np

from scoring.methods.contract import Row
from scoring.methods.frames import Floats, listed
from scoring.methods.ranks import TOLERANCE

LISTED = 3
"""How many movers, rules or pieces of advice a result names."""


def moved(key: str, names: Sequence[str], previous: Floats, current: Floats, effect: Floats) -> list[list[Row]]:
    """For each row of the (subjects, names) arrays, the changes that had most ``effect`` on its rating.

    Changes without an effect follow in order of their relative size. What is NaN in either period is skipped.
    """
    change = current - previous
    size = np.nan_to_num(np.abs(change) / np.maximum(np.abs(previous) + np.abs(current), TOLERANCE))
    changed = size > TOLERANCE
    effect = np.nan_to_num(effect)
    order = np.lexsort((-size, -np.abs(effect).round(9), ~changed))[:, :LISTED]
    shown = np.take_along_axis(changed, order, axis=1)
    before, now, points = (np.take_along_axis(part, order, axis=1) for part in (previous, current, effect))
    subjects = {key: np.array(names, dtype=object)[order]}
    return listed(shown, **subjects, previous=before, current=now, change=now - before, effect=points)
