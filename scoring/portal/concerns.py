"""Reasons for a branch to need attention. A method's presentation lists those that apply to it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from scoring.engine.targets.outcomes import in_force
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.models import Target
from scoring.portal.tracks import Track

RUNNING = 3
NEEDS_ATTENTION, AFTER_TARGETS = 2, 20
"""The total weight from which a branch is listed, and that which puts it before all others."""
LAST_SHARE, FEWEST_RIVALS = 0.1, 5
FAR = 2
"""In standard deviations between rivals."""


@dataclass(frozen=True)
class Concern:
    """``weights`` has those whom it concerns, by key: from 1 for a mild case to about 4 for a grave one."""

    weights: pd.Series
    sentence: Callable[[int], str]


def falling(track: Track) -> Concern:
    """Worse in each of the last three periods, and in all by more than the noise. Gravest if it had targets."""
    values = [track.now["value"], *(track.earlier(back) for back in range(1, RUNNING + 1))]
    fall = track.sign * (values[-1] - values[0])
    steady = (fall >= max(track.unit.least, track.noise or 0)) & track.is_comparable(RUNNING)
    for later, earlier in pairwise(values):
        steady &= track.sign * (earlier - later) > TOLERANCE
    had_targets = _with_targets(track, steady.index[steady].tolist())

    def sentence(key: int) -> str:
        if key in had_targets:
            words = _("%(topic)s: down three periods running, from %(before)s to %(now)s, although targets were set.")
        else:
            words = _("%(topic)s: down three periods running, from %(before)s to %(now)s.")
        before, now = track.unit.text(values[-1][key]), track.unit.phrase(values[0][key])
        return capfirst(words % {"topic": track.unit.topic, "before": before, "now": now})

    weights = NEEDS_ATTENTION + (fall / track.spread).clip(upper=2) + AFTER_TARGETS * steady.index.isin(had_targets)
    return Concern(weights[steady], sentence)


def _with_targets(track: Track, branches: list[int]) -> set[int]:
    """Those that had one of this rating's own for a period of their fall.

    That is a target on a figure that it reads, unless another rating advised it. What is set after a publication does
    not change its pages.
    """
    ratings, run, found = track.ratings, track.runs[0], set[int]()
    versions = Target.objects.filter(figure__in=[*run.needs.figures, *run.formulas], late_reason="")
    versions, advises = versions.filter(branch__in=branches), METHODS[track.method].aims is not None
    if track.method not in ratings.drafts:
        versions = versions.filter(at__lte=ratings.publications[track.method].at)
    for period in ratings.past[-RUNNING:] if branches else ():
        targets = (each.target for each in in_force(versions.filter(period=period)).values())
        found |= {target.branch for target in targets if advises or not target.advised}
    return found


def behind(track: Track) -> Concern:
    """In the bottom tenth of its rivals: for the second period running, or by far."""
    now = track.now
    lag = -track.sign * track.above_middle / track.spread
    last = (now["standing"] <= LAST_SHARE) & (now["rated"] >= FEWEST_RIVALS) & (lag > 0)
    again = track.earlier(1, "standing") <= LAST_SHARE

    def sentence(key: int) -> str:
        if again[key]:
            words = _("%(topic)s: in the bottom tenth again, at %(now)s.")
        else:
            words = _("%(topic)s: far behind its rivals, at %(now)s.")
        return capfirst(words % {"topic": track.unit.topic, "now": track.unit.phrase(now["value"][key])})

    return Concern((1 + (lag / FAR).clip(upper=1))[last & (again | (lag >= FAR))], sentence)
