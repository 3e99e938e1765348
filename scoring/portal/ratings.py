"""The ratings of a few branches or of a bank in one period, each with its place and its change."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import change_cell, span
from infrastructure.ui.tables import Cell
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.methods.contract import Row
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.listing import label, score_column
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import presentation
from scoring.portal.stored import scores_of


@dataclass(frozen=True)
class Rated:
    """One result, in words."""

    row: Row
    subject: int
    audience: str
    score: str
    change: Cell | None
    verdict: str
    plain_verdict: str
    """Without what needs an explanation beside it."""
    place: str
    band: str
    interval: str
    audience_code: str
    standing: float | None
    """The share of its rivals that it beats, a tie counting as half."""


def _place(ratings: PeriodRatings, method: str, result: Result, rated: int, ahead: int) -> str:
    """Ties leave no gap in the ranks, so a rank alone can hide how many are ahead."""
    values = {"rank": number(result.rank), "count": number(rated)}
    if result.peer_group:
        group = ratings.group_name(method, result.peer_group)
        place = _("Rank %(rank)s of %(count)s rated in “%(group)s”") % (values | {"group": group})
    elif result.segment:
        place = _("Rank %(rank)s of %(count)s rated in its segment") % values
    else:
        place = _("Rank %(rank)s of %(count)s rated") % values
    if ahead + 1 == result.rank:
        return place
    return _("%(place)s; with ties, %(count)s are ahead") % {"place": place, "count": number(ahead)}


def rated(ratings: PeriodRatings, method: str, subjects: Sequence[Subject]) -> list[Rated]:
    if method not in ratings.runs:
        return []
    rating = METHODS[method]
    keys = [subject.pk for subject in subjects]
    results = list(ratings.results_about([ratings.runs[method]], rating.rated, keys).order_by("audience"))
    before = {
        audience: ratings.scores_before(method, audience, keys) for audience in {each.audience for each in results}
    }
    # A place is a place in the whole network. Only counts are taken from the others' rows.
    everyone = {audience: scores_of(ratings.runs[method], Result.RESULTS, audience) for audience in before}
    presented = presentation(method)
    digits, verdicts, found = score_column(ratings, method).digits or 0, [presented.verdict, *presented.also_said], []
    score = ratings.headline(method).score
    for result, row in zip(results, ratings.rows(results), strict=True):
        subject = getattr(result, f"{rating.rated}_id")
        then = before[result.audience].get(subject)
        change = None if then is None or result.score is None else result.score - then
        place, standing, rivals = "", None, everyone[result.audience]
        if result.rank:
            place = _place(ratings, method, result, rivals["rated"][subject], rivals["ahead"][subject])
            standing = float(rivals["standing"][subject])
        ranks = span(row.get("rank_low"), row.get("rank_high"), 0)
        interval = span(row.get(f"{score}_low"), row.get(f"{score}_high"), digits)
        said = {key: words for key in verdicts if (words := label(ratings, method, key, row.get(key)))}
        found.append(
            Rated(
                row,
                subject,
                label(ratings, method, "audience", result.audience),
                number(result.score, digits),
                None if change is None else change_cell(change, digits, lower_is_better=rating.lower_is_better),
                " · ".join(said.values()),
                " · ".join(words for key, words in said.items() if row[key] not in presented.obscure),
                place,
                ranks and _("With other weights: %(ranks)s") % {"ranks": ranks},
                interval and _("Interval: %(interval)s") % {"interval": interval},
                result.audience,
                standing,
            )
        )
    return found
