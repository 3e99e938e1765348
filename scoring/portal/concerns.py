"""Reasons for a branch to need attention. A method's presentation lists those that apply to it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import pandas as pd
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from scoring.methods.ranks import TOLERANCE
from scoring.portal.tracks import Track

RUNNING = 3
LEAST_FALL = 0.02
"""Of a share. A smaller fall is no reason, however steady the others are."""
LAST_SHARE, FEWEST_RIVALS = 0.1, 5
FAR = 2
"""In standard deviations between rivals."""


@dataclass(frozen=True)
class Concern:
    """``weights`` has those whom it concerns, by key: 1 for a mild case, and about 4 for a grave one."""

    weights: pd.Series
    sentence: Callable[[int], str]
    is_fall: bool = False


def spread(track: Track, column: str = "value") -> pd.Series:
    """The standard deviation between each one's rivals, or 1 if they do not differ."""
    found = track.now[column].groupby(track.now["rivals"]).transform("std")
    return found.where(found > TOLERANCE, 1)


def falling(track: Track) -> Concern:
    """Worse in each of the last three periods, and in all by more than the noise."""
    values = [track.now["value"], *(track.earlier(back) for back in range(1, RUNNING + 1))]
    fall = track.sign * (values[-1] - values[0])
    found = (fall >= max(track.noise or 0, LEAST_FALL * track.unit.is_share)) & track.is_comparable(RUNNING)
    for later, earlier in pairwise(values):
        found &= track.sign * (earlier - later) > TOLERANCE

    def sentence(key: int) -> str:
        words = _("%(topic)s: down three periods running, from %(before)s to %(now)s.")
        before, now = track.unit.text(values[-1][key]), track.unit.phrase(values[0][key])
        return capfirst(words % {"topic": track.unit.topic, "before": before, "now": now})

    return Concern((2 + (fall / spread(track)).clip(upper=2))[found], sentence, is_fall=True)


def behind(track: Track) -> Concern:
    """Among the last tenth of its rivals: for the second period running, or by far."""
    now = track.now
    lag = track.sign * (track.middle(now["value"]) - now["value"]) / spread(track)
    last = (now["standing"] <= LAST_SHARE) & (now["rated"] >= FEWEST_RIVALS) & (lag > 0)
    again = track.earlier(1, "standing") <= LAST_SHARE

    def sentence(key: int) -> str:
        if again[key]:
            words = _("%(topic)s: among the last tenth again, at %(now)s.")
        else:
            words = _("%(topic)s: far behind its rivals, at %(now)s.")
        return capfirst(words % {"topic": track.unit.topic, "now": track.unit.phrase(now["value"][key])})

    return Concern((1 + (lag / FAR).clip(upper=1))[last & (again | (lag >= FAR))], sentence)
