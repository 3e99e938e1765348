"""The change of productivity between two periods."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from scoring.methods.dea.network import Model, Network
from scoring.methods.dea.programmes import Floats
from scoring.methods.dea.solver import solve


@dataclass(frozen=True)
class Productivity:
    """Above 1 is growth. NaN where one period's frontier cannot match the other's figures, or nothing was proved."""

    malmquist: Floats
    efficiency_change: Floats
    frontier_shift: Floats


def malmquist(
    before: tuple[ArrayLike, ArrayLike],
    after: tuple[ArrayLike, ArrayLike],
    pairs: ArrayLike,
    model: Model | None = None,
) -> Productivity:
    """The Malmquist index under constant returns (Färe, Grosskopf, Lindgren and Roos 1992), for each of ``pairs``.

    ``before`` and ``after`` are each period's inputs and outputs; all their branches shape that period's frontier.
    A pair is one branch's row before and its row after.
    """
    model = replace(model or Model(), returns="crs")
    earlier = Network.of(*before, model)
    later = Network.of(*after, model, like=earlier)
    rows = np.asarray(pairs, dtype=np.intp).reshape(-1, 2).T
    both = replace(earlier, figures=np.hstack([earlier.only(rows[0]).figures, later.only(rows[1]).figures]))
    scores = np.array([both.scores(solve(both.radial(period.frontier))) for period in (earlier, later)])
    old_on_old, new_on_old, old_on_new, new_on_new = np.where(np.isinf(scores), np.nan, scores).reshape(4, len(rows[0]))
    index = np.sqrt(new_on_old / old_on_old * new_on_new / old_on_new)
    change = new_on_new / old_on_old
    return Productivity(index, change, index / change)
