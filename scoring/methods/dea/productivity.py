"""The change of productivity between two periods."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from scoring.methods.alignment import TableLike, check_pairs, columns_like, common_rows, match_rows
from scoring.methods.dea.network import Model, Network
from scoring.methods.dea.programmes import Floats
from scoring.methods.dea.solver import solve


@dataclass(frozen=True)
class Productivity:
    """Above 1 is growth. NaN where one period's frontier cannot match the other's figures, or nothing was proved."""

    malmquist: Floats
    efficiency_change: Floats
    frontier_shift: Floats
    labels: pd.Index | None = None
    """Each pair's label in the later period, if its rows were given any."""


def malmquist(
    before: tuple[TableLike, TableLike],
    after: tuple[TableLike, TableLike],
    pairs: ArrayLike | None,
    model: Model | None = None,
) -> Productivity:
    """The Malmquist index under constant returns (Färe, Grosskopf, Lindgren and Roos 1992), for each of ``pairs``.

    ``before`` and ``after`` are each period's inputs and outputs; all their branches shape that period's frontier.
    A pair is the position of one branch's row before and after. With None, rows are paired by their labels.
    """
    model = replace(model or Model(), returns="crs")
    (x0, y0, old), (x1, y1, new) = match_rows(*before), match_rows(*after)
    earlier = Network.of(x0, y0, model)
    later = Network.of(columns_like(x1, x0), columns_like(y1, y0), model, like=earlier)
    rows = np.asarray(common_rows(old, new) if pairs is None else pairs, dtype=np.intp).reshape(-1, 2).T
    check_pairs(old, new, rows.T.tolist())
    found = productivity(earlier, later, earlier.only(rows[0]).figures, later.only(rows[1]).figures)
    return replace(found, labels=None if new is None else new[rows[1]])


def productivity(earlier: Network, later: Network, old: Floats, new: Floats) -> Productivity:
    """From ``old`` to ``new`` figures, a column per branch, against the frontiers of two networks in the same units.

    A branch that is no part of a frontier may lie beyond it. Its index counts the whole distance, and its change of
    efficiency is that of its scores, which stop at 1.
    """
    both = Network(np.hstack([old, new]), earlier.units, earlier.inputs, earlier.model)
    scores = np.array([both.scores(solve(both.radial(period.frontier))) for period in (earlier, later)]).reshape(
        4, old.shape[1]
    )
    old_on_old, new_on_old, old_on_new, new_on_new = np.where(np.isinf(scores), np.nan, scores)
    index = np.sqrt(new_on_old / old_on_old * new_on_new / old_on_new)
    change = np.minimum(scores[3], 1) / np.minimum(scores[0], 1)
    return Productivity(index, change, index / change)
