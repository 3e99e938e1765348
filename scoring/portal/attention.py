"""Each rating's track as its presentation declares it, and the branches that these say need attention."""

from collections.abc import Sequence

import pandas as pd

from scoring.methods.registry import METHODS
from scoring.models import Run
from scoring.portal.concerns import NEEDS_ATTENTION, Concern
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import presentation
from scoring.portal.tracks import PERIODS, Track
from scoring.portal.units import Unit


def audiences_of(method: str) -> tuple[str, ...]:
    """In the order in which they speak for a branch."""
    return ("clients", "experts", "") if METHODS[method].subject == "respondent" else ("",)


def tracks_of(ratings: PeriodRatings, method: str) -> list[Track]:
    """One for each audience."""
    units = {run.period_id: _unit(ratings, run) for run in ratings.trend_runs(method)[-PERIODS:]}
    return [Track(ratings, method, audience, units[ratings.code], units) for audience in audiences_of(method)]


def _unit(ratings: PeriodRatings, run: Run) -> Unit:
    """A method that declares none is said by its score."""
    method, settings = METHODS[run.method], ratings.settings(run.method)
    if run.methodology and run.methodology_id != ratings.runs[run.method].methodology_id:
        settings = run.methodology.configured()
    score = ratings.headline(run.method).score
    if declared := presentation(run.method).unit(settings, score):
        return declared
    column = next(column for column in method.columns(settings) if column.key == score)
    title, words = ratings.say(method.title), f"({ratings.say(column.title)})"
    return Unit(title, words, is_share=False, digits=column.digits or 0, lower_is_better=method.lower_is_better)


def tells_apart(track: Track) -> bool:
    """Whether a better score shows a better branch."""
    return not presentation(track.method).caveats(track.ratings)


def concerns_of(track: Track) -> list[Concern]:
    """All that it holds against any branch of the network."""
    return [concern(track) for concern in presentation(track.method).concerns] if tells_apart(track) else []


def gravest(concerns: Sequence[Concern], among: pd.Index) -> list[int]:
    """The keys of those that need attention, the gravest first. One mild reason is not enough."""
    if not (parts := [concern.weights for concern in concerns if len(concern.weights)]):
        return []
    weights = pd.concat(parts)
    totals = weights[weights.index.isin(among)].groupby(level=0).sum()
    return totals[totals >= NEEDS_ATTENTION].sort_values(ascending=False, kind="stable").index.tolist()


def reasons(concerns: Sequence[Concern], key: int) -> list[str]:
    own = [concern for concern in concerns if key in concern.weights.index]
    return [concern.sentence(key) for concern in sorted(own, key=lambda concern: -concern.weights[key])]
