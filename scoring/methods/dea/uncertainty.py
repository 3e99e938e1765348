"""How sure a radial score is: its interval by subsampling, and a branch's chances if the figures have errors."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from scoring.methods.alignment import TableLike, match_rows
from scoring.methods.contract import Progress, no_progress
from scoring.methods.dea.network import Model, Network, tables_of
from scoring.methods.dea.programmes import Flags, Floats, Indices, Technology
from scoring.methods.dea.scores import super_scores
from scoring.methods.dea.solver import solve

WIDENING = 1.75
"""Calibrated so that about 90% of intervals hold the truth: see benchmarks/dea_coverage.py."""
FEW_DRAWN = 150
"""Up to this many, pricing every branch of a draw is quicker than finding its frontier first."""


@dataclass(frozen=True)
class Subsampled:
    """``high`` is the score. NaN where there is no score, or where the draws do not differ from the whole."""

    low: Floats
    high: Floats
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


@dataclass(frozen=True)
class Chances:
    """The shares of trials in the best and in the weakest fifth. NaN where there is no score."""

    top: Floats
    bottom: Floats
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""


def subsample(
    inputs: TableLike,
    outputs: TableLike,
    model: Model | None = None,
    *,
    draws: int = 100,
    seed: int = 0,
    progress: Progress = no_progress,
    not_peers: Flags | None = None,
) -> Subsampled:
    """Intervals that hold the true efficiency about 90% of the time, the same in any order of the rows.

    How far a score rises against n^(2/3) of the n branches shows how far it would fall against all that there could
    be (after Simar and Wilson 2011). The rows flagged in ``not_peers`` get intervals, but are never drawn.
    """
    network, order, labels = _sorted(inputs, outputs, model, not_peers)
    scores, peers = _uncapped(network, network.frontier), network.possible_peers
    size, random = round(len(peers) ** (2 / 3)), np.random.default_rng(seed)
    rises = np.empty((len(network), draws))
    for draw in range(draws):
        drawn = network.only(random.choice(peers, size, replace=False))
        technology = drawn.technology(np.arange(size)) if size <= FEW_DRAWN else drawn.frontier
        with np.errstate(invalid="ignore"):
            rises[:, draw] = np.log(_uncapped(network, technology) / scores)
        progress((draw + 1) / draws)

    finite = rises[peers][np.isfinite(rises[peers])]
    cap = np.quantile(finite, 0.9) if size < len(peers) and len(finite) else 0
    low, high = np.full((2, len(network)), np.nan)
    if cap > 1e-6:
        rise = np.quantile(np.fmin(rises, cap), 0.95, axis=1).clip(0)
        rate = 2 / (len(network.units) + (network.model.returns == "vrs"))
        known = np.where(np.isfinite(scores), scores, np.nan)
        low, high = np.minimum([known * np.exp(-WIDENING * (size / len(peers)) ** rate * rise), known], 1)
    return Subsampled(low[np.argsort(order)], high[np.argsort(order)], labels)


def chances(
    inputs: TableLike,
    outputs: TableLike,
    model: Model | None = None,
    *,
    error: float = 0.05,
    trials: int = 100,
    seed: int = 0,
    progress: Progress = no_progress,
    not_peers: Flags | None = None,
    ranked: Flags | None = None,
) -> Chances:
    """Multiply each figure by exp(N(0, error²)), rank by super-efficiency, and count the first and the last ⌈n/5⌉.

    A branch that nobody can match ranks first, and those that tie share the places left. If only some rows are
    ``ranked``, the others just shape the frontier.
    """
    network, order, labels = _sorted(inputs, outputs, model, not_peers)
    observed = np.minimum(_uncapped(network, network.frontier), 1)
    rivals = np.flatnonzero(~np.isnan(observed) & (True if ranked is None else ranked[order]))
    places, random = math.ceil(len(rivals) / 5), np.random.default_rng(seed)
    top, bottom = np.full((2, len(network)), np.nan)
    top[rivals] = bottom[rivals] = 0
    for trial in range(trials if places else 0):
        world = replace(network, figures=network.figures * random.lognormal(0, error, network.figures.shape))
        scores = np.minimum(_uncapped(world, world.frontier), 1)
        # While the top has room for all the efficient, their order does not matter.
        if np.count_nonzero(scores[rivals] == 1) > places:
            scores = super_scores(world, scores)
        scores = np.where(np.isnan(scores), observed, scores)[rivals]
        top[rivals] += _among_first(scores, places)
        bottom[rivals] += _among_first(-scores, places)
        progress((trial + 1) / trials)
    return Chances(top[np.argsort(order)] / trials, bottom[np.argsort(order)] / trials, labels)


def _among_first(scores: Floats, places: int) -> Floats:
    last = np.partition(scores, -places)[-places]
    ahead, tied = scores > last, scores == last
    return ahead + tied * (places - ahead.sum()) / tied.sum()


def _sorted(
    inputs: TableLike, outputs: TableLike, model: Model | None, not_peers: Flags | None
) -> tuple[Network, Indices, pd.Index | None]:
    """The branches in an order that depends only on their figures, so that the same ones get the same draws."""
    x, y, labels = match_rows(inputs, outputs)
    whole = Network.of(x, y, model or Model(), not_peers=not_peers)
    order = np.lexsort([*whole.figures, whole.barred])
    used, made = tables_of(x, y)
    return Network.of(used[order], made[order], whole.model, not_peers=whole.barred[order]), order, labels


def _uncapped(network: Network, technology: Technology) -> Floats:
    return network.scores(solve(network.radial(technology)))
