"""How far the scores may be too high: Simar and Wilson's (1998, 2000) smoothed homogeneous bootstrap."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scoring.methods.alignment import TableLike, match_rows
from scoring.methods.contract import Progress, no_progress
from scoring.methods.dea.network import Model, Network
from scoring.methods.dea.programmes import Flags, Floats
from scoring.methods.dea.solver import solve

FEW_BRANCHES = 700
"""Up to this many, pricing every branch is quicker than finding each replicate's frontier first."""


@dataclass(frozen=True)
class Intervals:
    """All within (0, score]. NaN if all branches are efficient, or if any replicate of the branch was not proved."""

    corrected: Floats
    low: Floats
    high: Floats
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def bootstrap(
    inputs: TableLike,
    outputs: TableLike,
    model: Model | None = None,
    *,
    replicates: int = 2000,
    confidence: float = 0.95,
    seed: int = 0,
    progress: Progress = no_progress,
    not_peers: Flags | None = None,
) -> Intervals:
    """Bias-corrected radial scores and their intervals, the same in any order of the rows.

    The work is done on distances, 1/score. A replicate's frontier lies inside the observed one, so a correction only
    lengthens a distance, and no bound can leave (0, 1]. The rows flagged in ``not_peers`` are scored against each
    replicate, but are neither drawn from nor part of it.
    """
    x, y, labels = match_rows(inputs, outputs)
    order = np.lexsort(np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)]).T)
    barred = None if not_peers is None else not_peers[order]
    network = Network.of(np.asarray(x)[order], np.asarray(y)[order], model or Model(), not_peers=barred)
    distances = 1 / network.scores(solve(network.radial(network.frontier)))
    members, own = network.only(network.possible_peers), distances[network.possible_peers]
    known = own[np.isfinite(own)]
    if not (known > 1).any():
        corrected, low, high = np.full((3, len(network)), np.nan)
        return Intervals(corrected, low, high, labels)

    random, width = np.random.default_rng(seed), _bandwidth(known)
    mirrored = np.r_[known - 1, 1 - known]
    shrink = np.sqrt(1 + width**2 / mirrored.var())
    power = 1 if network.model.orientation == "input" else -1
    scaled = network.scaled[: len(network.units), None]
    optimism = np.empty((len(network), replicates), np.float32)
    for replicate in range(replicates):
        drawn = 1 + np.abs(random.choice(mirrored, len(members)) + random.normal(0, width, len(members))) / shrink
        stretch = np.nan_to_num(drawn / own, nan=1) ** power
        world = replace(members, figures=members.figures * np.where(scaled, stretch, 1))
        peers = world.technology(np.arange(len(world))) if len(world) <= FEW_BRANCHES else world.frontier
        optimism[:, replicate] = np.maximum(distances - 1 / network.scores(solve(network.radial(peers))), 0)
        progress((replicate + 1) / replicates)

    bias = optimism.mean(axis=1, dtype=float)
    most, least = np.quantile(optimism, [(1 + confidence) / 2, (1 - confidence) / 2], axis=1, overwrite_input=True)
    corrected, low, high = (1 / np.maximum(distances + np.array([bias, most, least]), 1))[:, np.argsort(order)]
    return Intervals(corrected, low, high, labels)


def _bandwidth(distances: Floats) -> float:
    """Silverman's rule on the inefficient branches, mirrored about 1, and adjusted to the whole sample.

    The efficient ones are left out because their pile at exactly 1 is made by the method, not by the branches.
    """
    excess = distances[distances > 1] - 1
    mirrored = np.r_[excess, -excess]
    spread = min(mirrored.std(ddof=1), 2 * np.quantile(mirrored, 0.75) / 1.349)
    return float(0.9 * spread * len(distances) ** -0.2 * distances.std(ddof=1) / mirrored.std(ddof=1))
