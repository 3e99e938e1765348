"""A scorecard's first screen, as plain data in the active language: for the page, and for the printed scorecards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from django.utils.text import capfirst, get_text_list
from django.utils.translation import gettext as _

from branches.wording import period_name
from infrastructure.ui.tables import Cell
from infrastructure.wording import number
from scoring.engine.rosters import Subject
from scoring.engine.targets.outcomes import Version, upcoming
from scoring.engine.targets.wording import limit_of
from scoring.methods.registry import METHODS
from scoring.portal.advice import Candidate
from scoring.portal.attention import concerns_of, reasons, tells_apart, tracks_of
from scoring.portal.listing import score_column
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import presentation
from scoring.portal.ratings import Rated, rated
from scoring.portal.tracks import Track
from scoring.portal.units import LEAST_SHARE, rounded

ACTIONS = 3
THIRD, FEWEST_RIVALS = 1 / 3, 3


@dataclass(frozen=True)
class Scale:
    """A place in one rating. It reads "``text`` ``words``", as in "81% efficient". Unrated, it has no ``value``."""

    method: str
    title: str
    words: str
    value: float | None = None
    text: str = "—"
    standing: float | None = None
    """From 0 for the last of its rivals to 1 for the first."""
    tone: str = ""
    """"good" in the best third and "bad" in the worst, unless that is within the noise."""
    place: str = ""
    verdict: str = ""
    change: Cell | None = None


@dataclass(frozen=True)
class Action:
    """``sentence`` names the figure, its present value and the step. ``gain`` is what this step alone would bring."""

    method: str
    figure: str
    name: str
    actual: float
    goal: float
    sentence: str
    gain: str
    learn_from: Subject | None
    may_open: bool
    """Whether the reader may see more of ``learn_from`` than its name."""
    target: str
    """How the step stands to the next period's target on the same figure, if there is one."""


@dataclass(frozen=True)
class Card:
    subject: Subject
    first_year: bool
    verdict: list[str]
    scales: list[Scale]
    actions: list[Action]
    no_actions: str
    """Why there are none, if there are none."""
    results: dict[str, list[Rated]] = field(default_factory=dict)
    """By method, its results in the method's own terms, one for each audience."""


@dataclass
class _Draft:
    """What the ratings have found of one subject."""

    scales: list[Scale] = field(default_factory=list)
    results: dict[str, list[Rated]] = field(default_factory=dict)
    tracks: list[Track] = field(default_factory=list)
    candidates: list[tuple[float, Track, Candidate]] = field(default_factory=list)
    """Each with its gain, in standard deviations between the rivals' scores."""


def cards(ratings: PeriodRatings, subjects: Sequence[Subject]) -> list[Card]:
    """Of branches, or of banks. Ask for many at once: the number of queries does not depend on theirs.

    A card holds no advice on closing, so that it can be handed to the branch's own manager.
    """
    drafts, tracks = {subject.pk: _Draft() for subject in subjects}, []
    for key, method in ratings.methods.items():
        if subjects and method.rated == subjects[0].kind:
            tracks += _add_rating(ratings, key, subjects, drafts)
    coming = upcoming(ratings, list(drafts)) if subjects and subjects[0].kind == "branch" else {}
    targets = {
        pk: {each.target.figure: each.target for each in coming.get(pk, ()) if each.target.value is not None}
        for pk in drafts
    }
    chosen = {pk: _best(draft.candidates, targets[pk]) for pk, draft in drafts.items()}
    codes = {candidate.learn_from for own in chosen.values() for _track, candidate in own} - {None}
    examples = ratings.subjects.fetch("branch", ratings.subjects.all("branch").filter(code__in=codes))
    by_code = {each.code: each for each in examples}
    seen = set(ratings.visible("branch").filter(code__in=codes).values_list("code", flat=True))
    concerns, found = {id(track): concerns_of(track) for track in tracks}, []
    for subject in subjects:
        draft, own = drafts[subject.pk], chosen[subject.pk]
        actions = [
            Action(
                track.method,
                step.figure,
                step.name,
                step.actual,
                step.goal,
                _sentence(step),
                _gain(track, subject.pk, step, [each for of, each in own if of is track]),
                by_code.get(step.learn_from or ""),
                step.learn_from in seen,
                _beside_target(ratings, step, targets[subject.pk].get(step.figure)),
            )
            for track, step in own
        ]
        troubles = reasons([each for track in draft.tracks for each in concerns[id(track)]], subject.pk)
        verdict = [_place(draft), *(troubles[:1] or _course(ratings, subject.pk, draft.tracks))]
        why_none = "" if actions else _why_no_actions(draft)
        found.append(
            Card(subject, ratings.in_first_year(subject), verdict, draft.scales, actions, why_none, draft.results)
        )
    return found


def _add_rating(
    ratings: PeriodRatings, key: str, subjects: Sequence[Subject], drafts: dict[int, _Draft]
) -> list[Track]:
    """Give each draft its scale and candidates. Returns the tracks that speak for any of them."""
    title, waiting, used = ratings.say(METHODS[key].title), set(drafts), []
    results = rated(ratings, key, subjects)
    for each in results:
        drafts[each.subject].results.setdefault(key, []).append(each)
    for track in tracks_of(ratings, key) if results else ():
        own = [each for each in results if each.subject in waiting and each.audience_code == track.audience]
        if not (own := [each for each in own if each.subject in track.now.index]):
            continue
        used.append(track)
        spreads = track.spread_of("score")
        offer = presentation(key).candidates
        for each, candidates in zip_longest(own, offer(track, [each.row for each in own]) if offer else []):
            draft, score = drafts[each.subject], track.now["score"][each.subject]
            waiting.remove(each.subject)
            draft.scales.append(_scale(track, title, each))
            draft.tracks.append(track)
            draft.candidates += [
                (abs(one.score - score) / spreads[each.subject], track, one) for one in candidates or ()
            ]
    for pk in waiting:
        drafts[pk].scales.append(Scale(key, title, _("Not rated")))
    return used


def _scale(track: Track, title: str, result: Rated) -> Scale:
    key, unit = result.subject, track.unit
    value, change, standing = float(track.now["value"][key]), float(track.changes[key]), result.standing
    caveats, tone = presentation(track.method).caveats(track.ratings), ""
    if caveats or track.now["rated"][key] < FEWEST_RIVALS:
        standing = None
    elif standing is not None and (lead := track.leads[key]):
        tone = "good" if lead > 0 and standing >= 1 - THIRD else "bad" if lead < 0 and standing <= THIRD else ""
    verdict = " · ".join(filter(None, [result.audience, result.plain_verdict, *caveats]))
    moved = unit.change(change) if track.has_change(key) else None
    return Scale(track.method, title, unit.words, value, unit.text(value), standing, tone, result.place, verdict, moved)


def _best(
    candidates: list[tuple[float, Track, Candidate]], targets: Mapping[str, Version]
) -> list[tuple[Track, Candidate]]:
    """One for each figure, though several ratings may read it. None that would break a target that is set."""
    best: dict[str, tuple[Track, Candidate]] = {}
    for _size, track, step in sorted(candidates, key=lambda each: -each[0]):
        target = targets.get(step.figure)
        if target is None or target.at_most == (step.goal < step.actual) or _reaches(step, target):
            best.setdefault(step.figure, (track, step))
    return list(best.values())[:ACTIONS]


def _reaches(step: Candidate, target: Version) -> bool:
    assert target.value is not None
    return step.goal <= target.value if target.at_most else step.goal >= target.value


def _beside_target(ratings: PeriodRatings, step: Candidate, target: Version | None) -> str:
    if target is None:
        return ""
    if _reaches(step, target):
        words = _("This meets the target for %(period)s: %(limit)s.")
    else:
        words = _("A first step: the target for %(period)s is %(limit)s.")
    return words % {"period": period_name(ratings.subjects.period.shifted(1)), "limit": limit_of(target)}


def _sentence(step: Candidate) -> str:
    if step.goal < step.actual:
        words = _("Cut “%(figure)s” from %(actual)s to %(target)s.")
    else:
        words = _("Raise “%(figure)s” from %(actual)s to %(target)s.")
    return step.sentence or words % {"figure": step.name, "actual": rounded(step.actual), "target": rounded(step.goal)}


def _gain(track: Track, key: int, step: Candidate, shown: list[Candidate]) -> str:
    """All steps that are ``shown`` of one rating get the digits that the smallest needs."""
    unit, value, score = track.unit, track.now["value"][key], track.now["score"][key]
    finer = int(any(abs(each.value - value) < LEAST_SHARE for each in shown))
    gain = f"{capfirst(unit.topic)}: {unit.text(value, finer)} → {unit.phrase(step.value, finer)}"
    if not unit.key:
        return gain
    digits = score_column(track.ratings, track.method).digits
    scores = {"before": number(score, digits), "after": number(step.score, digits)}
    return gain + " " + _("(score %(before)s → %(after)s)") % scores


def _place(draft: _Draft) -> str:
    topics = {track.method: track.unit.topic for track in draft.tracks}
    named = {
        tone: get_text_list([topics[each.method] for each in draft.scales if each.tone == tone], _("and"))
        for tone in ("good", "bad")
    }
    if named["good"] and named["bad"]:
        return _("It is ahead of most rivals in %(good)s, but behind most in %(bad)s.") % named
    if named["good"]:
        return _("It is ahead of most rivals in %(good)s.") % named
    if named["bad"]:
        return _("It is behind most rivals in %(bad)s.") % named
    if any(each.standing is not None for each in draft.scales):
        return _("It is neither clearly ahead of its rivals nor clearly behind them.")
    return _("Its ratings do not show how it stands among rivals.") if topics else _("It is not rated in this period.")


def _course(ratings: PeriodRatings, key: int, tracks: list[Track]) -> list[str]:
    """The change that stands out most, or the largest where too few are rated to know the noise."""
    compared = [each for each in tracks if tells_apart(each) and each.is_comparable(1) and each.has_change(key)]
    if not compared:
        return [_("There is no earlier result to compare it with.")] if tracks else []
    moved = [
        each
        for each in compared
        if key in each.unusual.index or (each.noise is None and each.unit.change(each.changes[key]).tone != "quiet")
    ]
    if not moved:
        return [_("No rating has clearly changed since %(period)s.") % {"period": ratings.previous_name}]
    track = max(moved, key=lambda each: abs(each.changes[key]) / each.spread[key])
    unit, now = track.unit, track.now["value"][key]
    values = {"topic": unit.topic, "before": unit.text(now - track.changes[key]), "now": unit.phrase(now)}
    if track.changes[key] > 0:
        words = _("%(topic)s: up from %(before)s to %(now)s since %(period)s.")
    else:
        words = _("%(topic)s: down from %(before)s to %(now)s since %(period)s.")
    return [capfirst(words % (values | {"period": ratings.previous_name}))]


def _why_no_actions(draft: _Draft) -> str:
    if not any(presentation(track.method).candidates for track in draft.tracks):
        return ""
    return _("No single step of a quarter is known to raise its ratings. The details of each rating say more.")
