"""Efficiency where figures may be negative: the range directional model (Portela, Thanassoulis and Simpson 2004)."""

from dataclasses import replace

import numpy as np

from infrastructure.messages import BadInput, Message
from scoring.methods.alignment import TableLike, match_rows
from scoring.methods.dea.mixes import Mixes
from scoring.methods.dea.network import Model, Network, tables_of
from scoring.methods.dea.programmes import Flags, Floats, Proof
from scoring.methods.dea.scores import Efficiency, radial


def range_efficiency(inputs: TableLike, outputs: TableLike) -> Efficiency:
    """1 - β, where a mix of branches gets a share β of the way to the best value of every figure. From 0 to 1.

    Returns are variable, and any figure may be negative. There are no weights.
    """
    x, y, labels = match_rows(inputs, outputs)
    used, made = tables_of(x, y)
    figures = np.hstack([used, made])
    if not (known := np.isfinite(figures).all(axis=1)).all():
        raise BadInput(Message("Row %(row)s has a missing figure.", row=int(known.argmin()) + 1))
    return replace(ranged(figures, used.shape[1], np.zeros(len(figures), bool)), labels=labels)


def ranged(figures: Floats, inputs: int, barred: Flags) -> Efficiency:
    """``figures`` has a row per branch, inputs first. The best values are those of the branches not ``barred``.

    Take each figure's distance from its best value for an input, and 1 for the only output. The plain radial score of
    that is 1 - β, and its peers' shares sum to 1, so the same solver and the same proof serve.
    """
    count, costs = len(figures), figures * np.where(np.arange(figures.shape[1]) < inputs, 1, -1)
    gaps = costs - costs[~barred].min(axis=0, initial=np.inf)
    ideal = np.flatnonzero(~barred & ~gaps.any(axis=1))
    behind = np.flatnonzero((gaps >= 0).all(axis=1) & gaps.any(axis=1))
    unmatched = barred & ((gaps < 0).any(axis=1) | (~gaps.any(axis=1) & (not len(ideal))))

    scores, proof, furthest = np.ones(count), np.full(count, Proof.FAST, np.intp), np.ones(count, bool)
    slacks, targets = np.zeros_like(figures), figures.copy()
    themselves = np.setdiff1d(np.arange(count), behind)
    if len(ideal) or not len(behind):  # One branch is best in everything, and takes each of the others all the way.
        branches, peers, shares = behind, ideal[:1].repeat(len(behind)), np.ones(len(behind))
        scores[behind], targets[behind] = 0, figures[peers]
    else:
        found = radial(Network.of(gaps[behind], np.ones(len(behind)), Model(), not_peers=barred[behind]))
        scores[behind], proof[behind], furthest[behind] = found.scores, found.proof, found.furthest
        slacks[behind], unmatched[behind] = found.slacks[:, :-1], found.unmatched
        mixes = np.where(np.isnan(found.targets[:, :-1]), np.nan, found.mixes.applied_to(figures[behind]))
        targets[behind] = np.where(found.targets[:, :-1] == gaps[behind], figures[behind], mixes)
        links = found.peers.tocoo()
        branches, peers, shares = behind[links.row], behind[links.col], links.data
    mix = Mixes.of(
        np.r_[branches, themselves], np.r_[peers, themselves], np.r_[shares, np.ones(len(themselves))], count
    )
    unknown = np.full(figures.shape, np.nan)
    return Efficiency(scores, proof, slacks, targets, mix, furthest, unknown, unknown[:, 0], unmatched=unmatched)
