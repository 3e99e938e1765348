"""Branches under a model: their programmes, their frontier and their distances to a frontier."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from infrastructure.messages import BadInput, Message
from scoring.methods.dea.programmes import Answers, Flags, Floats, Indices, Programmes, Technology
from scoring.methods.dea.solver import reaches
from scoring.methods.ranks import TOLERANCE

Returns = Literal["crs", "vrs"]
Orientation = Literal["input", "output"]
FIRST_BLOCK = 250


class Bound(NamedTuple):
    """low ≤ one figure's weight / another's ≤ high. Figures are numbered from 0, the inputs before the outputs."""

    numerator: int
    denominator: int
    low: float = 0
    high: float | None = None


@dataclass(frozen=True)
class Model:
    returns: Returns = "crs"
    orientation: Orientation = "input"
    uncontrollable: tuple[int, ...] = ()
    bounds: tuple[Bound, ...] = ()
    undesirable: int = 0
    """So many of the last inputs are really undesirable outputs. Only a slacks-based score tells them apart."""


@dataclass(frozen=True)
class Network:
    """``figures`` has the inputs' rows, then the outputs', and a column per branch. Outputs' ``units`` are negative."""

    figures: Floats
    units: Floats
    inputs: int
    model: Model
    not_peers: Flags | None = None
    """The branches that are no part of the frontier."""

    @classmethod
    def of(
        cls,
        inputs: ArrayLike,
        outputs: ArrayLike,
        model: Model,
        *,
        like: "Network | None" = None,
        not_peers: Flags | None = None,
    ) -> "Network":
        """Figures are measured in the possible peers' means, or in the units of a network to be compared with."""
        x, y = tables_of(inputs, outputs)
        _check(x, y, model)
        figures = np.ascontiguousarray(np.hstack([x, y]).T)
        means = (figures if not_peers is None or not_peers.all() else figures.compress(~not_peers, axis=1)).mean(axis=1)
        units = like.units if like else np.where(means > 0, means, 1) * np.repeat([1, -1], [x.shape[1], y.shape[1]])
        return cls(figures, units, x.shape[1], model, not_peers)

    def __len__(self) -> int:
        return self.figures.shape[1]

    def only(self, branches: Indices) -> "Network":
        return replace(self, figures=self.figures.take(branches, axis=1), not_peers=self.barred[branches])

    @cached_property
    def barred(self) -> Flags:
        return np.zeros(len(self), bool) if self.not_peers is None else self.not_peers

    @cached_property
    def possible_peers(self) -> Indices:
        return np.flatnonzero(~self.barred)

    @cached_property
    def points(self) -> Floats:
        """The branches as columns of a programme."""
        points = self.figures / self.units[:, None]
        return np.vstack([points, np.ones(len(self))]) if self.model.returns == "vrs" else points

    @cached_property
    def changeable(self) -> Flags:
        """The rows that a manager can improve."""
        rows = np.arange(len(self.points))
        return (rows < len(self.units)) & ~np.isin(rows, self.model.uncontrollable)

    @cached_property
    def scaled(self) -> Flags:
        """The rows that a radial score shrinks or expands."""
        return self.changeable & ((np.arange(len(self.points)) < self.inputs) == (self.model.orientation == "input"))

    def technology(self, peers: Indices) -> Technology:
        slacks = np.eye(len(self.points))[:, : len(self.units)]
        weights = slacks / np.abs(self.units)
        trades = []
        for top, bottom, low, high in self.model.bounds:
            if low:
                trades.append(weights[:, top] - low * weights[:, bottom])
            if high is not None:
                trades.append(high * weights[:, bottom] - weights[:, top])
        columns = np.column_stack([self.points[:, peers], *trades, slacks])
        sizes = np.linalg.norm(columns, axis=0)
        return Technology(np.ascontiguousarray(columns / sizes), sizes, peers, self.inputs, len(self.units))

    def radial(self, technology: Technology, barred: Indices | None = None) -> Programmes:
        """t is θ under input orientation, and -φ under output orientation."""
        scaled = self.scaled[:, None]
        limits, direction = np.where(scaled, 0, self.points), np.abs(self.points) * scaled
        return Programmes(technology, limits, direction, np.zeros_like(limits), barred)

    def scores(self, answers: Answers) -> Floats:
        """θ or 1/φ: infinite where the peers cannot match the branch at any scale, NaN where nothing was proved."""
        scores = answers.t
        if self.model.orientation == "output":
            with np.errstate(divide="ignore"):
                scores = np.where(scores >= 0, np.inf, -1 / scores)
        return np.where(np.abs(scores - 1) <= TOLERANCE, 1, scores)

    @cached_property
    def frontier(self) -> Technology:
        """The branches that can be peers, found block by block, the most promising first.

        A branch is dropped only on proof that a mix of others beats it. So prices that hold for the branches kept
        hold for all, and a proof against the frontier is a proof against the whole network.
        """
        promise = self.points[self.inputs : len(self.units)].sum(axis=0) / self.points[: self.inputs].sum(axis=0)
        order = self.possible_peers[np.argsort(promise[self.possible_peers], kind="stable")]
        kept, start = self._unbeaten(order[:FIRST_BLOCK], order[:FIRST_BLOCK]), FIRST_BLOCK
        while start < len(order):
            newcomers = self._unbeaten(order[start : 4 * start], kept)
            if len(newcomers):
                kept = np.r_[kept, newcomers]
                kept = self._unbeaten(kept, kept)
            start *= 4
        return self.technology(kept)

    def _unbeaten(self, branches: Indices, peers: Indices) -> Indices:
        """The branches that no mix of ``peers`` beats. Each is improved slightly first, to allow for rounding."""
        some = self.only(branches)
        improved = replace(some, figures=some.figures * (1 - 10 * TOLERANCE * np.sign(self.units))[:, None])
        return branches[
            ~reaches(improved.radial(self.technology(peers)), 1 if self.model.orientation == "input" else -1)
        ]


def tables_of(inputs: ArrayLike, outputs: ArrayLike) -> tuple[Floats, Floats]:
    x, y = (np.asarray(side, dtype=float) for side in (inputs, outputs))
    x, y = (side[:, None] if side.ndim == 1 else side for side in (x, y))
    if x.ndim != 2 or y.ndim != 2 or len(x) != len(y) or not (x.size and y.size):
        raise BadInput(Message("Inputs and outputs must be two tables with a row for each branch."))
    return x, y


def _check(x: Floats, y: Floats, model: Model) -> None:
    if model.returns not in ("crs", "vrs") or model.orientation not in ("input", "output"):
        raise BadInput(Message("Returns must be crs or vrs, and the orientation input or output."))
    if not set(model.uncontrollable) <= set(range(x.shape[1])):
        raise BadInput(Message("Only inputs can be uncontrollable."))
    sound = (np.isfinite(x) & (x >= 0)).all(axis=1) & (np.isfinite(y) & (y >= 0)).all(axis=1)
    sound &= np.delete(x, model.uncontrollable, axis=1).any(axis=1) & y.any(axis=1)
    if not sound.all():
        raise BadInput(
            Message(
                "Row %(row)s has a missing or negative figure, or lacks a positive input or output.",
                row=int(sound.argmin()) + 1,
            )
        )
    check_bounds(model.bounds, x.shape[1], x.shape[1] + y.shape[1], model.uncontrollable)


def check_bounds(bounds: tuple[Bound, ...], inputs: int, figures: int, uncontrollable: tuple[int, ...]) -> None:
    """Refuse bounds that no positive weights can meet, or that would trade what cannot be traded."""
    most = np.full((figures, figures), np.inf)
    for top, bottom, low, high in bounds:
        if top == bottom or not {top, bottom} <= set(range(figures)) or (top < inputs) != (bottom < inputs):
            raise BadInput(Message("A bound on weights must compare two inputs or two outputs."))
        if top in uncontrollable or bottom in uncontrollable:
            raise BadInput(Message("An uncontrollable input cannot be traded for another, so it can have no bound."))
        if low < 0 or (high is not None and high <= 0):
            raise BadInput(Message("A ratio of weights is positive, and so must its bounds be."))
        most[top, bottom] = min(most[top, bottom], high or np.inf)
        most[bottom, top] = min(most[bottom, top], 1 / low if low else np.inf)
    for via in range(figures if bounds else 0):
        most = np.minimum(most, np.outer(most[:, via], most[via]))
    if (most.diagonal() < 1 - 1e-12).any():
        raise BadInput(Message("The bounds on weights contradict each other: no weights can meet them all."))
