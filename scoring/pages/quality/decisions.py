"""Service quality on the first screens: expectations met, and steps in what fell short."""

from collections.abc import Sequence
from typing import cast

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from infrastructure.ui.blocks import percent
from scoring.methods.contract import Row
from scoring.methods.quality import QualitySettings
from scoring.methods.quality.rows import QualityRow
from scoring.pages.quality.panels import Panel, panels
from scoring.portal.advice import Candidate
from scoring.portal.tracks import Track
from scoring.portal.units import Unit

LARGEST_STEP, LARGEST_PART = 0.1, 1 / 3
"""A step takes off a third of those for whom something fell short, but no more than a tenth of all."""
LEAST_SHARE = 0.1
"""What fell short for fewer is too rare to plan a quarter by."""
EXAMPLES = 20
"""An example is sought among so many of the best that the reader may see."""


def unit(settings: QualitySettings, score: str) -> Unit:
    topic = pgettext("within a sentence", "service quality")
    if score == "met":
        return Unit(topic, pgettext("after a percentage", "of expectations met"))
    return Unit(topic, pgettext("after a number", "gap"), is_share=False, digits=3)


def candidates(track: Track, rows: Sequence[Row]) -> list[list[Candidate]]:
    """Expectations met is 1 less the mean of the shares, so a step's gain is known exactly."""
    ratings = track.ratings
    ranked = ratings.results("quality").filter(audience=track.audience, rank__gt=0).order_by("rank", "pk")
    best = ratings.rows_as(QualityRow, ranked.filter(pk__in=list(ranked.values_list("pk", flat=True)[:EXAMPLES])))
    return [_steps(panel, best) for panel in panels(ratings, cast(list[QualityRow], list(rows)))]


def _steps(panel: Panel, best: list[QualityRow]) -> list[Candidate]:
    row, found = panel.row, []
    if (met := row.get("met")) is None:
        return []
    shares = _shares(row)
    rivals = [other for other in best if other.get("met_questionnaire") == row["met_questionnaire"]]
    for code in (code for code in row["priorities"] if shares[code] >= LEAST_SHARE):
        share = shares[code]
        goal = round(share - min(LARGEST_STEP, LARGEST_PART * share), 2)
        then = met + (share - goal) / len(shares)
        ahead = [(theirs, other["branch"]) for other in rivals if (theirs := _shares(other).get(code, 1)) <= goal]
        sentence = _("Improve “%(indicator)s”, so that it falls short for %(goal)s instead of %(actual)s.") % {
            "indicator": panel.ticked[code],
            "actual": percent(share),
            "goal": percent(goal),
        }
        example = min(ahead, key=lambda each: each[0])[1] if ahead else None
        found.append(Candidate(f"fell_short:{code}", panel.ticked[code], share, goal, then, then, example, sentence))
    return found


def _shares(row: QualityRow) -> dict[str, float]:
    return {each["indicator"]: each["share"] for each in row["shortfalls"]}
