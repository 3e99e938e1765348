"""Branches that stand so far beyond all the others that their figures are in doubt."""

import numpy as np

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Facts
from scoring.methods.dea.groups import Groups
from scoring.methods.dea.network import Model, Network
from scoring.methods.dea.programmes import Flags
from scoring.methods.dea.samples import Sample, not_peers_of
from scoring.methods.dea.scores import super_scores
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.dea.solver import reaches
from scoring.methods.frames import period_code
from scoring.methods.ranks import TOLERANCE
from scoring.methods.suspects import Suspect

FEW = 100


def suspects(facts: Facts, settings: DeaSettings, period: Period | None, *, limit: float = 2) -> list[Suspect]:
    """Possible peers whose plain super-efficiency exceeds ``limit``, or has no solution because of a zero input.

    Each is measured against its own peer group.
    """
    groups = Groups.of(facts.rows, period, settings, not_peers_of(facts, settings))
    return [suspect for members in groups.samples.values() for suspect in _among(members, limit)]


def _among(rated: Sample, limit: float) -> list[Suspect]:
    settings, period = rated.settings, rated.period
    # The range model also rates what a radial one cannot: negative figures, and branches with nothing on one side.
    used, made = (side[:, (side[~rated.barred] >= 0).all(axis=0)] for side in rated.sides)
    codes = [settings.spent[at] for at in np.flatnonzero((rated.sides[0][~rated.barred] >= 0).all(axis=0))]
    possible = np.flatnonzero(~rated.barred & used.any(axis=1) & made.any(axis=1))
    idle = np.flatnonzero(~rated.barred & ~used.any(axis=1) & made.any(axis=1)) if codes else ()
    found = [Suspect(rated.branches[place], period_code(period), None, _has_none(codes)) for place in idle]
    if len(possible) < 2:
        return found
    inputs, outputs = used[possible], made[possible]
    network = Network.of(inputs, outputs, Model())
    scores = super_scores(network, _in_doubt(network, limit).astype(float))
    # The sole maker of an output has no solution whatever its inputs are.
    sole_maker = outputs[:, (outputs > 0).sum(axis=0) == 1].sum(axis=1) > 0

    for place in np.flatnonzero(scores > limit + TOLERANCE):
        unused = [code for code, value in zip(codes, inputs[place], strict=True) if value == 0]
        if np.isfinite(scores[place]):
            reason = Message(
                "It looks %(times)s times as efficient as the best mix of the other branches.",
                times=round(float(scores[place]), 2),
            )
        elif unused and not sole_maker[place]:
            reason = _has_none(unused)
        else:
            continue
        found.append(Suspect(rated.branches[possible[place]], period_code(period), None, reason))
    return found


def _in_doubt(network: Network, limit: float) -> Flags:
    """Those that need a score. A branch that a few others come within ``limit`` of is no further from all of them."""
    places = np.arange(len(network))
    doubtful = np.ones(len(network), bool)
    if len(network) > 2 * FEW:
        every = len(network) // FEW
        for few in (places[::every], places[1::every]):  # Each few clears the other, since nobody can clear itself.
            asked = np.setdiff1d(places[doubtful], few)
            doubtful[asked] = ~reaches(network.only(asked).radial(network.technology(few)), limit)
    return doubtful


def _has_none(codes: list[str]) -> Message:
    return Message("No mix of other branches can match it, because it has none of: %(figures)s.", figures=codes)
