"""The ratings of a few branches or of a bank in one period, each with its place and its change."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Max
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


@dataclass(frozen=True)
class Rated:
    """One result, in words."""

    row: Row
    subject: int
    audience: str
    score: str
    change: Cell | None
    verdict: str
    place: str
    band: str
    interval: str


def _place(ratings: PeriodRatings, method: str, result: Result, place: dict[str, str]) -> str:
    if result.peer_group:
        return _("Rank %(rank)s of %(last)s in “%(group)s”") % {
            **place,
            "group": ratings.group_name(method, result.peer_group),
        }
    return (_("Rank %(rank)s of %(last)s in its segment") if result.segment else _("Rank %(rank)s of %(last)s")) % place


def rated(ratings: PeriodRatings, method: str, subjects: Sequence[Subject]) -> list[Rated]:
    if method not in ratings.runs:
        return []
    rating = METHODS[method]
    keys = [subject.pk for subject in subjects]
    results = list(ratings.results(method).filter(**{f"{rating.rated}__in": keys}).order_by("audience"))
    before = {
        audience: ratings.scores_before(method, audience, keys) for audience in {each.audience for each in results}
    }
    # A place is a place in the whole network. Only the number of places is taken from the others' rows.
    everyone = Result.objects.filter(run=ratings.runs[method], table=Result.RESULTS)
    last = {row[:3]: row[3] for row in everyone.values_list("audience", "peer_group", "segment").annotate(Max("rank"))}
    presented = presentation(method)
    digits, verdicts, found = score_column(ratings, method).digits or 0, [presented.verdict, *presented.also_said], []
    score = ratings.headline(method).score
    for result, row in zip(results, ratings.rows(results), strict=True):
        subject = getattr(result, f"{rating.rated}_id")
        then = before[result.audience].get(subject)
        change = None if then is None or result.score is None else result.score - then
        place = {"rank": number(result.rank), "last": number(last[result.audience, result.peer_group, result.segment])}
        ranks = span(row.get("rank_low"), row.get("rank_high"), 0)
        interval = span(row.get(f"{score}_low"), row.get(f"{score}_high"), digits)
        found.append(
            Rated(
                row,
                subject,
                label(ratings, method, "audience", result.audience),
                number(result.score, digits),
                None if change is None else change_cell(change, digits, lower_is_better=rating.lower_is_better),
                " · ".join(filter(None, (label(ratings, method, key, row.get(key)) for key in verdicts))),
                _place(ratings, method, result, place) if result.rank else "",
                ranks and _("With other weights: %(ranks)s") % {"ranks": ranks},
                interval and _("Interval: %(interval)s") % {"interval": interval},
            )
        )
    return found
