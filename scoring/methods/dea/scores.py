"""Radial and slacks-based efficiency, with peers, targets and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from infrastructure.messages import BadInput, Message
from scoring.methods.alignment import TableLike, match_rows
from scoring.methods.dea.mixes import Mixes, SparseOnUse
from scoring.methods.dea.network import Bound, Model, Network, Orientation, Returns, tables_of
from scoring.methods.dea.programmes import Answers, Flags, Floats, Indices, Programmes, Proof
from scoring.methods.dea.solver import solve
from scoring.methods.ranks import TOLERANCE

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_ROUNDS = 50
UNORIENTED = Message("Undesirable outputs are cut while the others are raised, so the score can have no orientation.")


@dataclass(frozen=True)
class Efficiency:
    """A row per branch. ``slacks``, ``targets`` and ``weights`` have the inputs' columns and then the outputs'.

    ``scores`` is NaN where ``proof`` is `Proof.NONE`. ``peers[i, j]`` is the λ of branch j in the target of branch i.
    Slacks and targets are NaN, and peers empty, if they were not asked for or there is no score. Every target can be
    reached; ``furthest`` says it is proved that no further slack remains. ``weights`` and ``intercepts`` belong to
    radial models: for every branch, weighted outputs ≤ weighted inputs + intercept.
    """

    scores: Floats
    proof: Indices
    slacks: Floats
    targets: Floats
    peers: "csr_array"
    furthest: Flags
    weights: Floats
    intercepts: Floats
    labels: pd.Index | None = None
    """The rows' labels, if they were given any."""
    unmatched: Flags | None = None
    """Those that may not be peers and lie beyond the others' frontier. They score 1, and have no weights."""

    @property
    def mixes(self) -> Mixes:
        """``peers`` without SciPy."""
        return vars(self)["peers"]

    @property
    def peer_counts(self) -> Indices:
        """For each branch, how many others have it as a peer."""
        return np.bincount(self.peers.indices, minlength=len(self.scores)) - (self.peers.diagonal() > 0)

    def first(self, count: int) -> "Efficiency":
        """Of the first branches only. Their peers may still be among the rest."""
        parts = {part.name: getattr(self, part.name) for part in fields(self)}
        return replace(self, **{name: rows[:count] for name, rows in parts.items() if rows is not None})


Efficiency.peers = SparseOnUse()


def efficiency(
    inputs: TableLike,
    outputs: TableLike,
    returns: Returns = "crs",
    orientation: Orientation = "input",
    *,
    uncontrollable: Sequence[int] = (),
    bounds: Sequence[Bound] = (),
    slacks: bool = True,
) -> Efficiency:
    """Radial efficiency in (0, 1] of (branches × inputs) and (branches × outputs): θ, or 1/φ for output orientation.

    Charnes, Cooper and Rhodes (1978); variable returns after Banker, Charnes and Cooper (1984); ``uncontrollable``
    input columns after Banker and Morey (1986). ``slacks=False`` skips slacks, targets and peers.
    Labelled rows are matched by label, and results follow the order of ``inputs``.
    """
    x, y, labels = match_rows(inputs, outputs)
    network = Network.of(x, y, Model(returns, orientation, (*uncontrollable,), (*bounds,)))
    return replace(radial(network, slacks), labels=labels)


def super_efficiency(
    inputs: TableLike, outputs: TableLike, returns: Returns = "crs", orientation: Orientation = "input"
) -> Floats:
    """Each branch's radial score against all the others (Andersen and Petersen 1993); infinite where infeasible."""
    x, y, _ = match_rows(inputs, outputs)
    network = Network.of(x, y, Model(returns, orientation))
    return super_scores(network, radial(network, slacks=False).scores)


def slacks_based_efficiency(
    inputs: TableLike,
    outputs: TableLike,
    returns: Returns = "crs",
    orientation: Orientation | None = None,
    *,
    undesirable: TableLike | None = None,
) -> Efficiency:
    """Tone's (2001) slacks-based measure, non-oriented unless an orientation is given.

    The columns of ``undesirable`` outputs (Tone 2003) stand between the inputs' and the outputs' in the result.
    """
    x, y, labels = match_rows(inputs, outputs)
    model = Model(returns)
    if undesirable is not None:
        if orientation:
            raise BadInput(UNORIENTED)
        used, bad = tables_of(*match_rows(inputs, undesirable)[:2])
        x, model = np.hstack([used, bad]), Model(returns, undesirable=bad.shape[1])
    return replace(slacks_based(Network.of(x, y, model), orientation), labels=labels)


def radial(network: Network, slacks: bool = True) -> Efficiency:
    programmes = network.radial(network.frontier)
    answers = solve(programmes, check_unique=slacks)
    uncapped = network.scores(answers)
    scores, unmatched = np.minimum(uncapped, 1), network.barred & (uncapped > 1)
    _leave_as_they_are(answers, unmatched)
    weights, intercepts = _weights(network, programmes, answers)
    weights[unmatched], intercepts[unmatched] = np.nan, np.nan
    if not slacks:
        unknown, nobody = np.broadcast_to(np.nan, weights.shape), Mixes.none(len(network))
        return Efficiency(
            scores, answers.proof, unknown, unknown, nobody, answers.unique, weights, intercepts, unmatched=unmatched
        )
    reached = programmes.limits + answers.t * programmes.direction
    _use_up_slacks(network, reached, np.zeros_like(reached), answers)
    advice = _advice(network, scores, answers)
    return Efficiency(scores, answers.proof, *advice, answers.unique, weights, intercepts, unmatched=unmatched)


def super_scores(network: Network, scores: Floats) -> Floats:
    """Score each efficient branch without itself. The inefficient, and those that are not peers, keep their scores."""
    peers, result = network.possible_peers, scores.copy()
    efficient = np.flatnonzero(scores[peers] == 1)
    leaders = network.only(peers[efficient])
    result[peers[efficient]] = network.scores(solve(leaders.radial(network.technology(peers), efficient)))
    return result


def slacks_based(network: Network, orientation: Orientation | None) -> Efficiency:
    """The least (1 - mean share of inputs to spare) / (1 + mean share of outputs to add), by Dinkelbach's method.

    Each round finds the slacks that do most to beat the ratio so far; the round that cannot beat it proves it.
    A figure of zero has no share, and adds nothing to its mean. An undesirable output's share is what can be cut.
    """
    points, is_input = network.points, np.arange(len(network.points)) < network.inputs - network.model.undesirable
    shares = np.divide(1, np.abs(points), out=np.zeros_like(points), where=points != 0)
    spare, extra = (
        shares * (side / side.sum() * (orientation != ignored))[:, None]
        for side, ignored in ((network.changeable & is_input, "output"), (network.changeable & ~is_input, "input"))
    )
    scores, pending = np.ones(len(network)), np.arange(len(network))
    answers = Answers.blank(*points.shape)
    for _ in range(MOST_ROUNDS):
        found = solve(_additive(network, points, spare + scores * extra)[pending])
        answers[pending] = found
        saved, added = ((side[:, pending] * found.slacks).sum(axis=0) for side in (spare, extra))
        ratios = np.where(found.t == 0, (1 - saved) / (1 + added), np.nan)
        improved = ratios < scores[pending] * (1 - TOLERANCE)
        scores[pending] = ratios
        pending = pending[improved]
        if orientation or not len(pending):
            break
    else:
        scores[pending] = np.nan
    unmatched = network.barred & np.isinf(answers.t)
    scores[unmatched | (scores >= 1 - TOLERANCE)] = 1
    answers.proof[np.isnan(scores)] = Proof.NONE
    answers.unique[:] = (spare + extra > 0)[network.changeable].all(axis=0)
    _leave_as_they_are(answers, unmatched)
    _use_up_slacks(network, points, answers.slacks * (spare + extra > 0), answers)
    unknown = np.full((len(network), len(network.units)), np.nan)
    advice = _advice(network, scores, answers)
    return Efficiency(scores, answers.proof, *advice, answers.unique, unknown, unknown[:, 0], unmatched=unmatched)


def _leave_as_they_are(answers: Answers, branches: Flags) -> None:
    """Give these branches nothing to improve, and no second phase."""
    for part in (answers.t, answers.amounts, answers.slacks, answers.prices):
        part[..., branches] = 0
    answers.unique[branches] = True


def _additive(network: Network, limits: Floats, gains: Floats) -> Programmes:
    return Programmes(network.frontier, limits, np.zeros_like(limits), np.broadcast_to(gains, limits.shape))


def _use_up_slacks(network: Network, reached: Floats, taken: Floats, answers: Answers) -> None:
    """The second phase: where an answer is not the only one, find the largest sum of slacks, in columns' means.

    The slacks ``taken`` so far stay. ``unique`` ends up saying that no further slack remains.
    """
    gains = network.changeable[:, None].astype(float)
    for give in (0, 1e-12):  # The point lies on the frontier, so rounding can put it just out of reach.
        chosen = np.flatnonzero(~answers.unique & (answers.proof != Proof.NONE))
        limits = (reached - taken)[:, chosen]
        found = solve(_additive(network, limits + give * gains * np.abs(limits), gains))
        proved = found.t == 0
        chosen, slacks = chosen[proved], (found.slacks + taken[:, chosen])[:, proved]
        answers.basis[:, chosen], answers.amounts[:, chosen] = found.basis[:, proved], found.amounts[:, proved]
        answers.slacks[:, chosen], answers.unique[chosen] = slacks, True
        answers.proof[chosen] = np.maximum(answers.proof[chosen], found.proof[proved])


def _advice(network: Network, scores: Floats, answers: Answers) -> tuple[Floats, Floats, Mixes]:
    """Slacks, targets and peers. A branch with nothing to improve is its own peer, even if it has a twin."""
    frontier, figures, count = network.frontier, len(network.units), len(network)
    proved = answers.proof != Proof.NONE
    slacks = np.where(proved, answers.slacks * network.changeable[:, None], np.nan)
    perfect = (scores == 1) & (slacks == 0).all(axis=0)
    slot, branch = np.nonzero((answers.amounts > 0) & (answers.basis < len(frontier.peers)) & proved & ~perfect)
    column, themselves = answers.basis[slot, branch], np.flatnonzero(perfect)
    shares = np.r_[answers.amounts[slot, branch] / frontier.sizes[column], np.ones(len(themselves))]
    peers = Mixes.of(np.r_[branch, themselves], np.r_[frontier.peers[column], themselves], shares, count)

    # A target is the peers' mix. Under bounds on weights that mix may trade one figure for another.
    actual = network.figures.T
    mix = peers.applied_to(actual)
    as_now = (np.abs(mix - actual) <= 2 * TOLERANCE * actual) | ~network.changeable[:figures]
    targets = np.where(proved[:, None], np.where(as_now, actual, mix), np.nan)
    return slacks[:figures].T * np.abs(network.units), targets, peers


def _weights(network: Network, programmes: Programmes, answers: Answers) -> tuple[Floats, Floats]:
    """Weights per unit of each figure. An input that the branch does without gets the least weight that will do."""
    prices, columns = np.where(answers.proof != Proof.NONE, answers.prices, np.nan), programmes.technology.columns
    patterns = programmes.closed[:, programmes.closed.any(axis=0)]
    for pattern in np.unique(patterns, axis=1).T if patterns.size else ():
        alike = np.flatnonzero((programmes.closed == pattern[:, None]).all(axis=0))
        use = columns[pattern].sum(axis=0)
        for some in np.array_split(alike, 1 + len(alike) // 1000):
            shortfall = -(prices[:, some].T @ columns[:, use > 0]) / use[use > 0]
            prices[np.ix_(pattern, some)] += shortfall.max(axis=1, initial=0)
    figures = len(network.units)
    return prices[:figures].T / np.abs(network.units), prices[figures:].sum(axis=0)
