"""Which branches can be compared in a period, and why the others cannot."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Facts
from scoring.methods.dea.losses import ranged
from scoring.methods.dea.network import Network
from scoring.methods.dea.programmes import Flags, Floats
from scoring.methods.dea.scores import Efficiency, radial, slacks_based
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.dea.solver import solve


@dataclass(frozen=True)
class Sample:
    """One period's comparable branches, in the order of their codes, with a row of ``figures`` each."""

    settings: DeaSettings
    branches: list[str]
    figures: Floats
    profits: Floats
    left_out: dict[str, Message]
    not_peers: frozenset[str] = frozenset()
    period: Period | None = None
    negative: frozenset[str] = frozenset()
    """The figures that are below zero for any branch, rated or not."""
    past: tuple["Sample", ...] = ()
    """The earlier periods of a window."""

    def only(self, flags: Sequence[bool]) -> "Sample":
        kept = np.array(flags, bool)
        branches = [code for code, flag in zip(self.branches, flags, strict=True) if flag]
        return replace(self, branches=branches, figures=self.figures[kept], profits=self.profits[kept])

    @property
    def sides(self) -> tuple[Floats, Floats]:
        return self.split(self.figures)

    def split(self, figures: Floats) -> tuple[Floats, Floats]:
        return figures[:, : len(self.settings.spent)], figures[:, len(self.settings.spent) :]

    @cached_property
    def pooled(self) -> Floats:
        """The figures that the frontier is made of: this period's, then those of the ``past``."""
        return np.vstack([each.figures for each in (self, *self.past)])

    @cached_property
    def pooled_barred(self) -> Flags:
        return np.concatenate([each.barred for each in (self, *self.past)])

    @cached_property
    def barred(self) -> Flags:
        """Which branches may not be peers."""
        return np.array([branch in self.not_peers for branch in self.branches], bool)

    @cached_property
    def network(self) -> Network:
        return Network.of(*self.split(self.pooled), self.settings.comparison, not_peers=self.pooled_barred)

    @cached_property
    def efficiency(self) -> Efficiency:
        return self.pooled_efficiency.first(len(self.branches)) if self.past else self.pooled_efficiency

    @cached_property
    def pooled_efficiency(self) -> Efficiency:
        if self.settings.model == "range":
            return ranged(self.pooled, len(self.settings.spent), self.pooled_barred)
        return self._measure(self.network)

    def _measure(self, network: Network) -> Efficiency:
        if self.settings.model == "radial":
            return radial(network)
        return slacks_based(network, None if self.settings.orientation == "auto" else self.settings.orientation)

    @cached_property
    def places(self) -> dict[str, int]:
        return {branch: place for place, branch in enumerate(self.branches)}

    def score_of(self, branch: str) -> float:
        return float(self.efficiency.scores[self.places[branch]]) if branch in self.places else np.nan

    def scores_of(self, others: "Sample") -> dict[str, float]:
        """The scores of ``others`` against this frontier, of which they are no part. NaN for those left out."""
        scores = dict(zip(others.branches, self.scores_with(others.figures).tolist(), strict=True))
        return scores | dict.fromkeys(others.left_out, np.nan)

    def scores_with(self, figures: Floats) -> Floats:
        """Against this frontier, of would-be branches with a row of ``figures`` each."""
        if not self.branches or not len(figures):
            return np.full(len(figures), np.nan)
        if self.settings.model == "range":
            barred = np.r_[np.ones(len(figures), bool), self.pooled_barred]
            return ranged(np.vstack([figures, self.pooled]), len(self.settings.spent), barred).scores[: len(figures)]
        own, peers = self.network, self.network.frontier.peers
        if self.settings.model == "radial":
            others = Network(np.ascontiguousarray(figures.T), own.units, own.inputs, own.model)
            return np.minimum(others.scores(solve(others.radial(own.frontier))), 1)
        columns = np.hstack([own.only(peers).figures, figures.T])
        both = Network(columns, own.units, own.inputs, own.model, np.arange(columns.shape[1]) >= len(peers))
        return self._measure(both).scores[len(peers) :]


def figures_before(previous: Sample | None, parts: Sample | None) -> dict[str, Floats]:
    """What each branch's changes are measured against: its own previous figures, or the sum of its ``parts``."""
    figures = dict(zip(previous.branches, previous.figures, strict=True)) if previous else {}
    if figures and parts:
        figures = {branch: row for branch, row in figures.items() if branch not in parts.left_out}
        figures.update(zip(parts.branches, parts.figures, strict=True))
    return figures


def not_peers_of(facts: Facts, settings: DeaSettings) -> set[str]:
    return {*facts.not_peers, *settings.not_peers}


def sample(rows: pd.DataFrame, period: Period | None, settings: DeaSettings, not_peers: Collection[str] = ()) -> Sample:
    rows = rows[rows["period"] == str(period or "")].sort_values("branch", kind="stable")
    figures = rows.reindex(columns=settings.figures).to_numpy(float)
    profits = rows.reindex(columns=[settings.profit_figure]).to_numpy(float)[:, 0]
    opened = rows["opened_on"].tolist() if "opened_on" in rows else [""] * len(rows)
    latest = _latest_opening(period, settings.minimum_age_months) if period else None
    branches, left_out = rows["branch"].tolist(), {}
    for place in np.flatnonzero(~(np.isfinite(figures) & (figures > 0)).all(axis=1)):
        if reason := _reason_to_leave_out(dict(zip(settings.figures, figures[place], strict=True)), settings):
            left_out[branches[place]] = reason
    for branch, day in zip(branches, opened, strict=True):
        if latest and day > latest:
            left_out[branch] = Message(
                "Opened on %(date)s, too recently to compare. Minimum age in months: %(months)s.",
                date=day,
                months=settings.minimum_age_months,
            )
    kept = [place for place, branch in enumerate(branches) if branch not in left_out]
    negative = frozenset(code for code, found in zip(settings.figures, (figures < 0).any(axis=0), strict=True) if found)
    codes = [branches[place] for place in kept]
    return Sample(settings, codes, figures[kept], profits[kept], left_out, frozenset(not_peers), period, negative)


def _latest_opening(period: Period, months: int) -> str:
    """A branch that opened on 1 January has been open a year when 31 December ends."""
    following = period.end + timedelta(days=1)
    year, month = divmod(following.year * 12 + following.month - 1 - months, 12)
    return f"{year:04}-{month + 1:02}-01" if months else period.end.isoformat()


def _reason_to_leave_out(figures: dict[str, float], settings: DeaSettings) -> Message | None:
    if missing := [code for code, value in figures.items() if not np.isfinite(value)]:
        return Message("Missing figures: %(figures)s.", figures=missing)
    if settings.model == "range":
        return None
    if negative := [code for code, value in figures.items() if value < 0]:
        return Message("Negative figures cannot be compared: %(figures)s.", figures=negative)
    for side in ([code for code in settings.inputs if code not in settings.uncontrollable], settings.outputs):
        if not any(figures[code] for code in side):
            return Message("At least one of these must be above zero: %(figures)s.", figures=side)
    return None
