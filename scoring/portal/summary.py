"""The network at a glance, as plain data in the active language: for the overview, and for the board's report."""

from dataclasses import dataclass, field, replace
from math import sqrt
from typing import Any

import pandas as pd
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from branches.wording import period_name
from infrastructure.ui.tables import Cell
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.methods.registry import METHODS
from scoring.portal.advice import Saving
from scoring.portal.attention import concerns_of, gravest, reasons, tells_apart, tracks_of
from scoring.portal.heat_map import HeatMap, heat_map
from scoring.portal.listing import label
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import presentation
from scoring.portal.ratings import rated
from scoring.portal.tracks import FEWEST_CHANGES, Track
from scoring.portal.units import Unit

LISTED = 5
STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Point:
    period: str
    value: float | None
    text: str


@dataclass(frozen=True)
class RatingSummary:
    """It reads "``text`` ``words``", as in "81% efficient". Without a ``value``, the ``words`` say why."""

    method: str
    title: str
    words: str
    value: float | None = None
    text: str = "—"
    change: Cell | None = None
    """Its ``text`` has an arrow, and its ``tone`` is "good", "bad" or "quiet"."""
    verdict: str = ""
    trend: list[Point] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    unit: Unit | None = None


@dataclass(frozen=True)
class Attention:
    subject: Subject
    first_year: bool
    reasons: list[str]


@dataclass(frozen=True)
class Summary:
    ratings: list[RatingSummary]
    heat_map: HeatMap
    attention: list[Attention]
    """The gravest first."""
    attention_count: int
    """With those who are not listed."""
    savings: list[Saving]
    """Money first."""


def network_summary(
    ratings: PeriodRatings, among: QuerySet[Any] | None = None, *, by: str = "", listed: int | None = LISTED
) -> Summary:
    """Of all the branches that the reader may see, or of those ``among`` them: a narrowed `PeriodRatings.visible`.

    The heat map is by region, or ``by`` the attribute with this code. ``listed`` limits the attention list.
    """
    branches = ratings.visible("branch") if among is None else among
    regions = pd.Series(dict(branches.order_by().values_list("key", "region_key")), dtype=float)
    keys = regions.index
    tracks = {key: speaking_track(ratings, key, keys) for key in ratings.runs}
    of_branches = [track for track in tracks.values() if track and METHODS[track.method].rated == "branch"]
    concerns = [concern for track in of_branches for concern in concerns_of(track)]
    troubled = gravest(concerns, keys)
    subjects = ratings.subjects.in_bulk("branch", troubled[:listed])
    return Summary(
        [_rating(ratings, key, tracks.get(key), keys, narrowed=among is not None) for key in ratings.methods],
        heat_map(ratings, of_branches, regions, by),
        [
            Attention(subjects[key], ratings.in_first_year(subjects[key]), reasons(concerns, key))
            for key in troubled[:listed]
        ],
        len(troubled),
        [saving for track in of_branches for saving in presentation(track.method).savings(track, keys)],
    )


def speaking_track(ratings: PeriodRatings, method: str, branches: pd.Index) -> Track | None:
    """That of the first audience that has rated any of the branches, or any bank."""
    for track in tracks_of(ratings, method):
        if len(track.now) and (METHODS[method].rated == "bank" or track.now.index.isin(branches).any()):
            return track
    return None


def _rating(ratings: PeriodRatings, key: str, track: Track | None, keys: pd.Index, *, narrowed: bool) -> RatingSummary:
    title = ratings.say(METHODS[key].title)
    if key not in ratings.runs:
        return RatingSummary(key, title, _("Not rated"))
    if track is None and narrowed and METHODS[key].rated == "branch":
        return RatingSummary(key, title, _("None of these branches is rated"))
    if track is None:
        unrated = RatingSummary(key, title, _("Not rated"), lines=presentation(key).instead(ratings))
        return _whole_bank(ratings, key, title) or unrated
    if METHODS[key].rated == "bank":
        return _own_bank(track, title)
    whom = filter(None, [label(ratings, key, "audience", track.audience)])
    count = _("Branches rated: %(count)s") % {"count": number(int(track.now.index.isin(keys).sum()))}
    return replace(_mean(track, title, keys), lines=[" · ".join([*whom, count]), *presentation(key).caveats(ratings)])


def _mean(track: Track, title: str, keys: pd.Index) -> RatingSummary:
    """The change is that of those rated in both periods, so that openings and closures do not move it."""
    unit, trend = track.unit, []
    for back in range(max(track.runs), -1, -1):
        values = track.then(back)["value"] if back in track.runs else pd.Series(dtype=float)
        values = values[values.index.isin(keys)].dropna()
        mean = float(values.mean()) if len(values) else None
        trend.append(Point(period_name(track.ratings.past[-1 - back]), mean, unit.text(mean)))
    summary = RatingSummary(track.method, title, unit.words, trend[-1].value, trend[-1].text, trend=trend, unit=unit)
    changes = track.changes[track.changes.index.isin(keys)].dropna()
    if changes.empty:
        return summary
    change, verdict = unit.change(float(changes.mean())), ""
    if not track.is_comparable(1):
        change, verdict = replace(change, tone="quiet"), _("The methodology has changed")
    elif track.noise is not None and tells_apart(track):
        noise = float(changes.std()) if len(changes) >= FEWEST_CHANGES else track.noise
        if change.tone == "quiet" or abs(changes.mean()) <= STANDARD_ERRORS * noise / sqrt(len(changes)):
            change, verdict = replace(change, tone="quiet"), _("No clear change")
        elif unit.is_relative:
            verdict = _("Closer to the best") if change.tone == "good" else _("Further from the best")
        else:
            verdict = _("Better than before") if change.tone == "good" else _("Worse than before")
    return replace(summary, change=change, verdict=verdict)


def _own_bank(track: Track, title: str) -> RatingSummary:
    """The mean of one's own bank and its competitors would say nothing."""
    ratings, key = track.ratings, track.method
    among = _("Banks rated: %(count)s") % {"count": number(len(track.now))}
    own = list(ratings.subjects.in_bulk("bank", filter(None, [ratings.subjects.own_bank])).values())
    if not own:
        return RatingSummary(key, title, _("No bank is marked as our own"), lines=[among])
    for found in rated(ratings, key, own):
        summary = _mean(track, title, pd.Index([own[0].pk]))
        return replace(summary, verdict=found.verdict, lines=[own[0].name, found.place])
    return RatingSummary(key, title, _("Not rated"), lines=[own[0].name, among])


def _whole_bank(ratings: PeriodRatings, key: str, title: str) -> RatingSummary | None:
    """For a rating that was asked only about the bank as a whole."""
    result = ratings.results(key).filter(branch=None).exclude(score=None).order_by("audience").first()
    if result is None:
        return None
    unit = tracks_of(ratings, key)[0].unit
    value = unit.from_score(result.score)
    whom = " · ".join(filter(None, [label(ratings, key, "audience", result.audience), _("The bank as a whole")]))
    return RatingSummary(key, title, unit.words, value, unit.text(value), lines=[whom], unit=unit)
