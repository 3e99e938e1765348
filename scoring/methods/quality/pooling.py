"""Which answers are pooled: those of one audience about one branch within a period."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Protocol, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.periods import Period

Members = NDArray[np.intp]
Key = tuple[str, str]
"""An audience and a branch, "" for none."""


class _HasRows(Protocol):
    @property
    def rows(self) -> pd.DataFrame: ...


A = TypeVar("A", bound=_HasRows)


def parts(period: Period) -> list[Period]:
    """The period and the shorter ones inside it."""
    inside = {each for quarter in period.quarters for each in [quarter, *quarter.enclosing]}
    return sorted(each for each in inside if each.months <= period.months)


def codes(period: Period | None) -> set[str]:
    return {str(part) for part in parts(period)} if period else {""}


def groups(rows: pd.DataFrame, period: Period | None, by: str) -> dict[Key, Members]:
    """The period's rows by audience and the column ``by``, or by audience alone if that is ""."""
    rows = rows.loc[rows["period"].isin(codes(period)), ["audience", by or "branch"]]
    index = rows.index.to_numpy()
    found = (rows if by else rows.assign(branch="")).groupby(list(rows.columns)).indices
    return {key: index[members] for key, members in found.items()}


def pooled(answers: Sequence[A], period: Period | None, by: str) -> dict[Key, tuple[A, Members, int]]:
    """Questionnaires have different scales, so each group keeps the most answered one, and counts the rest."""
    found: dict[Key, list[tuple[A, Members]]] = defaultdict(list)
    for each in answers:
        for key, members in groups(each.rows, period, by).items():
            found[key].append((each, members))
    panels = {}
    for key, rivals in sorted(found.items()):
        chosen, members = max(rivals, key=lambda rival: len(rival[1]))
        panels[key] = chosen, members, sum(len(rival[1]) for rival in rivals) - len(members)
    return panels
