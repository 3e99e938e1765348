"""A page for each branch, with what the first screen of its scorecard says and its targets."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.periods import Period
from branches.wording import period_name
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.engine.targets import wording
from scoring.engine.targets.outcomes import Outcome, outcomes, tally, upcoming
from scoring.methods.contract import Progress, no_progress
from scoring.methods.registry import METHODS
from scoring.portal.attention import tracks_of
from scoring.portal.cards import Card, Scale, cards
from scoring.portal.period_ratings import PeriodRatings
from scoring.reports.typesetting import clipped, footer, joined, typeset

CARDS_AT_ONCE = 200
PAGES_AT_ONCE = 10
"""The typesetter caches its last ten files, at about 3.5 MB a page."""
MOST_TARGETS = 8


def scorecards(ratings: PeriodRatings, subjects: Sequence[Subject], progress: Progress = no_progress) -> bytes:
    title = f"{subjects[0].name if len(subjects) == 1 else _('Scorecards')}, {ratings.period}"
    common = {"title": title, "period": str(ratings.period), "footer": footer(ratings), "words": _words(ratings)}
    trends = _Trends(ratings)

    def parts() -> Iterator[bytes]:
        for start in range(0, len(subjects), CARDS_AT_ONCE):
            pages = _pages(ratings, subjects[start : start + CARDS_AT_ONCE], trends)
            for at in range(0, len(pages), PAGES_AT_ONCE):
                progress((start + at) / len(subjects))
                # Joining files loses their tags for screen readers.
                content = common | {"cards": pages[at : at + PAGES_AT_ONCE]}
                yield typeset("scorecards", content, tagged=len(subjects) <= PAGES_AT_ONCE)

    return joined(parts(), title)


def _words(ratings: PeriodRatings) -> dict[str, str]:
    return {
        "kind": _("Scorecard"),
        "ratings": _("Its place among its rivals"),
        "actions": _("What would gain most next quarter"),
        "last": pgettext("end of a scale", "last"),
        "first": pgettext("end of a scale", "first"),
        "key": _(
            "The dot is its place among its rivals. It is coloured only where the difference is more than noise. "
            "Arrows show the change on %(period)s, and lines the last periods."
        )
        % {"period": ratings.previous_name},
        "tested": _("Each gain was found by rating the branch again with that one change."),
    }


class _Trends:
    """Each branch's values over the last periods, from the track that speaks for it on its card."""

    def __init__(self, ratings: PeriodRatings) -> None:
        self._values: dict[str, list[list[dict[int, float]]]] = {
            key: [
                [
                    track.then(back)["value"].to_dict() if back in track.runs else {}
                    for back in range(max(track.runs) + 1)
                ]
                for track in tracks_of(ratings, key)
            ]
            for key in ratings.runs
            if METHODS[key].rated == "branch"
        }

    def of(self, method: str, branch: int) -> list[float | None]:
        periods: Sequence[Mapping[Any, float]] = next(
            (each for each in self._values.get(method, ()) if branch in each[0]), []
        )
        values = [each.get(branch, math.nan) for each in reversed(periods)]
        return [None if math.isnan(value) else value for value in values]


def _pages(ratings: PeriodRatings, subjects: Sequence[Subject], trends: _Trends) -> list[dict[str, Any]]:
    keys, period = [subject.pk for subject in subjects], ratings.subjects.period
    now, later = outcomes(ratings, keys), upcoming(ratings, keys)
    return [
        {
            "name": clipped(card.subject.name, 120),
            "about": _about(card),
            "verdict": " ".join(card.verdict),
            "scales": [_scale(scale, trends.of(scale.method, card.subject.pk)) for scale in card.scales],
            "actions": [
                {
                    "step": action.sentence,
                    "gain": action.gain,
                    "target": action.target,
                    "example": _("Learn from: %(branches)s.") % {"branches": clipped(action.learn_from.name, 80)}
                    if action.learn_from
                    else "",
                }
                for action in card.actions
            ],
            "no_actions": card.no_actions,
            "targets": [
                _targets(ratings, when, found[card.subject.pk])
                for when, found in ((period, now), (period.shifted(1), later))
                if card.subject.pk in found
            ],
        }
        for card in cards(ratings, subjects)
    ]


def _about(card: Card) -> str:
    subject = card.subject
    parts = [subject.region, _("Code %(code)s") % {"code": subject.code}, _("first year") if card.first_year else ""]
    return " · ".join(clipped(part, 60) for part in parts if part)


def _scale(scale: Scale, trend: list[float | None]) -> dict[str, Any]:
    return {
        "title": scale.title,
        "text": scale.text,
        "words": scale.words,
        "standing": scale.standing,
        "tone": scale.tone,
        "place": scale.place,
        "verdict": scale.verdict,
        "change": scale.change.text if scale.change else "",
        "trend": trend if scale.value is not None else [],
    }


def _targets(ratings: PeriodRatings, period: Period, own: Sequence[Outcome]) -> dict[str, Any]:
    judged, count = period == ratings.subjects.period, tally([each.status for each in own])
    listed = sorted(own, key=lambda each: not each.target.late_reason)[:MOST_TARGETS]
    rows = [
        [
            {"text": clipped(ratings.figure(each.target.figure), 60), "aside": clipped(wording.remark(each), 160)},
            wording.quantity(each.target.baseline, each.target.unit),
            wording.limit_of(each.target),
            wording.actual_of(each) if judged else "",
            {"text": wording.statuses()[each.status], "tone": wording.TONES.get(each.status, "quiet")}
            if judged
            else "",
        ]
        for each in listed
    ]
    last = [_("Actual"), _("Result")] if judged else ["", ""]
    return {
        "title": _("Targets for %(period)s") % {"period": period_name(period)},
        "tally": _("Met: %(count)s.") % {"count": wording.met_of(count)} if count.judged else "",
        "headings": [_("Figure"), period_name(period.previous), _("Target"), *last],
        "rows": rows,
        "more": more_in_portal(len(own) - len(listed)),
    }


def more_in_portal(count: int) -> str:
    return _("The portal lists %(count)s more.") % {"count": number(count)} if count > 0 else ""
