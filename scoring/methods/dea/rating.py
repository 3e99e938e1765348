"""From a network's facts to its DEA rating."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from branches.catalogue import Traits
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.dea import cautions
from scoring.methods.dea.advice import add_advice, add_movement, mark_beyond_reach, network_savings
from scoring.methods.dea.extensions import (
    add_chances,
    add_intervals,
    add_malmquist,
    add_scale,
    add_subsampled,
    add_super_efficiency,
    mark_not_peers,
    put,
)
from scoring.methods.dea.groups import Groups, add_network_scores
from scoring.methods.dea.programmes import Proof
from scoring.methods.dea.samples import Sample, not_peers_of
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.dea.steps import add_steps
from scoring.methods.dea.suspects import suspects
from scoring.methods.mergers import mark_survivors, sums_of_parts
from scoring.methods.peer_groups import PEER_GROUP, refuse_if_no_groups
from scoring.methods.ranks import TOLERANCE, dense_ranks

PROOF_NOTE = Message("Scores proved on the fast path: %(fast)s; by HiGHS: %(highs)s; not proved: %(unproved)s.")


def history(settings: DeaSettings, period: Period) -> list[Period]:
    """Those that decide the class, and then the rest of their windows."""
    return [period.shifted(-steps) for steps in range(1, settings.consistent_periods + settings.window - 1)]


def rate(
    facts: Facts,
    settings: DeaSettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
    steps: bool = True,
) -> Rating:
    not_peers = not_peers_of(facts, settings)
    alone: Callable[[Period | None], Groups] = cache(lambda period: Groups.of(facts.rows, period, settings, not_peers))
    if settings.window > 1 and None in periods:
        raise BadInput(Message("A window is made of periods, so every row must name its period."))

    refuse_if_no_groups(facts.rows, periods, settings.peer_group)

    @cache
    def groups_of(period: Period | None) -> Groups:
        past = tuple(alone(period.shifted(-back)) for back in range(1, settings.window)) if period else ()
        return alone(period).with_window(past)

    rating = Rating([], tables={"savings": [], "proof": []})
    notes: dict[Period | None, list[Message]] = {}
    notes_of_unrated: list[Message] = []
    for done, period in enumerate(periods):
        within = _part(progress, done, len(periods))
        groups = groups_of(period)
        current, stamp = groups.whole, {"period": str(period) if period else None}
        rating.left_out.extend({"branch": code, **stamp, "reason": why} for code, why in current.left_out.items())
        if current.branches:
            earlier = (
                [groups_of(past) for past in history(settings, period)[: settings.consistent_periods - 1]]
                if period
                else []
            )
            parts = Groups.of(sums_of_parts(facts, period), period.previous, settings) if period else None
            start = len(rating.results)
            notes[period] = _rate_period(rating, groups, earlier, parts, stamp, facts.traits, explain, steps, within)
            if explain:
                notes[period] += cautions.of_suspects(len(suspects(facts, settings, period)))
            if parts:
                mark_survivors(rating.results[start:], facts, period, partial(earlier[0].scores_of, parts))
        else:
            notes_of_unrated += cautions.of_figures(settings, {}, current.negative) if current.negative else []
        within(1)
    if not rating.results:
        _refuse_if_bare(facts, settings, rating.left_out)
    rating.notes.extend(dict.fromkeys([*_dated(notes), *notes_of_unrated]))
    if None in notes and settings.minimum_age_months and any(facts.rows.get("opened_on", ())):
        rating.notes.append(Message("No branch was left out for being too young, since its age needs a period."))
    if settings.not_peers and (unknown := sorted(set(settings.not_peers) - set(facts.rows["branch"]))):
        rating.notes.append(Message("Named as not peers, but not among the branches: %(codes)s.", codes=unknown))
    counts = {key: sum(row[key] for row in rating.tables["proof"]) for key in ("fast", "highs", "unproved")}
    rating.notes.append(Message(PROOF_NOTE.template, **counts))
    return rating


def _rate_period(
    rating: Rating,
    current: Groups,
    earlier: list[Groups],
    parts: Groups | None,
    stamp: Row,
    traits: Traits,
    explain: bool,
    steps: bool,
    progress: Progress,
) -> list[Message]:
    """Add the period's rows to the rating, and return its notes. ``parts`` has the survivors' previous sums."""
    settings, previous = current.whole.settings, earlier[0] if earlier else None
    by_group, said = {}, {}
    for done, (group, members) in enumerate(current.samples.items()):
        label = {PEER_GROUP: group} if settings.peer_group else {}
        by_group[group] = own = [{"branch": code, **stamp, **label, "notes": []} for code in members.branches]
        before, sums = (each.within(group) if each else None for each in (previous, parts))
        within = _part(progress, done, len(current.samples))
        said[group] = _rate_group(own, members, before, sums, traits, explain, within)
        if explain and steps:
            add_steps(own, members, cautions.having("ratio", settings.figures, traits))
    rows: list[Row] = [row for own in by_group.values() for row in own]
    notes = [*cautions.of_groups(current), *_by_group(said)]
    if settings.peer_group:
        notes += add_network_scores(rows, current)
    if explain:
        rating.tables["savings"] += [{**stamp, **row} for row in network_savings(*current.samples.values())]

    for own in by_group.values():
        proved = [row for row in own if row["score"] is not None]
        for row, rank in zip(proved, dense_ranks([row["score"] for row in proved]).tolist(), strict=True):
            row.update({"rank": rank, "class": _class(row, settings, earlier), "quadrant": _quadrant(row, settings)})
        rating.results.extend(sorted(proved, key=lambda row: row["rank"]))
    unproved = Message("No score could be proved. Check its figures for a slip of units.")
    rating.left_out.extend(
        {"branch": row["branch"], **stamp, "reason": unproved} for row in rows if row["score"] is None
    )
    proofs = np.concatenate([members.efficiency.proof for members in current.samples.values()])
    fast, highs, none = np.bincount(proofs, minlength=len(Proof)).tolist()
    rating.tables["proof"].append({**stamp, "fast": fast, "highs": highs, "unproved": none})
    return notes


def _rate_group(
    rows: list[Row],
    current: Sample,
    previous: Sample | None,
    parts: Sample | None,
    traits: Traits,
    explain: bool,
    progress: Progress,
) -> list[Message]:
    """Fill in all that is measured against one frontier, and return the notes."""
    settings = current.settings
    put(rows, score=current.efficiency.scores, profit=current.profits)
    mark_not_peers(rows, current)
    notes = cautions.of_sample(current, traits)
    if explain:
        add_advice(rows, current)
        mark_beyond_reach(rows, current, cautions.scaled_ratios(settings, traits))
        add_movement(rows, current, previous, parts)
    if settings.has_scale:
        add_scale(rows, current)
    if settings.super_efficiency:
        add_super_efficiency(rows, current)
    if settings.malmquist:
        notes += add_malmquist(rows, current, previous, parts)
    asked = {add_intervals: settings.bootstrap, add_subsampled: settings.intervals, add_chances: settings.chances}
    analyses = [analysis for analysis, wanted in asked.items() if wanted and explain]
    for done, analysis in enumerate(analyses):
        notes += analysis(rows, current, _part(progress, done, len(analyses)))
    return notes


def _by_group(notes: dict[str, list[Message]]) -> list[Message]:
    """Each note once. Unless it holds for all groups, it names those that it does hold for."""
    groups: dict[Message, list[str]] = {}
    for group, own in notes.items():
        for note in dict.fromkeys(own):
            groups.setdefault(note, []).append(group)
    return [
        note if len(names) == len(notes) else Message("In peer groups %(groups)s: %(note)s", groups=names, note=note)
        for note, names in groups.items()
    ]


def _part(progress: Progress, done: int, count: int) -> Progress:
    return lambda share: progress((done + share) / count)


def _dated(notes: dict[Period | None, list[Message]]) -> list[Message]:
    """A note that holds for every period is said once. Any other names its period."""
    said = [
        note
        if period is None or all(note in others for others in notes.values())
        else Message("%(period)s: %(note)s", period=str(period), note=note)
        for period, own in notes.items()
        for note in own
    ]
    return list(dict.fromkeys(said))


def _class(row: Row, settings: DeaSettings, earlier: list[Groups]) -> str:
    if row["score"] < 1:
        return "nearly_efficient" if row["score"] >= settings.nearly_efficient - TOLERANCE else "inefficient"
    lasting = earlier and all(past.score_of(row["branch"]) == 1 for past in earlier)
    return "consistently_efficient" if lasting else "newly_efficient"


def _quadrant(row: Row, settings: DeaSettings) -> int | None:
    if row["profit"] is None:
        return None
    efficient = row["score"] >= settings.efficiency_threshold - TOLERANCE
    return (1 if efficient else 3) + (row["profit"] <= settings.profit_threshold + TOLERANCE)


def _refuse_if_bare(facts: Facts, settings: DeaSettings, left_out: list[Row]) -> None:
    if not left_out:
        raise BadInput(Message("There are no figures for this period."))
    if absent := [code for code in settings.figures if code not in facts.rows or facts.rows[code].isna().all()]:
        raise BadInput(
            Message("No branch has these figures: %(figures)s. Supply them, or choose others.", figures=absent)
        )
