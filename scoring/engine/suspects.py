"""A run's suspects, which of them an analyst has settled, and what one does to the others' scores."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from statistics import fmean
from typing import Any, TypeVar

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure.messages import BadInput, Message, pack, unpack
from scoring.engine import snapshots
from scoring.engine.assembly import figure_suspects
from scoring.engine.facts import Database, inactive, periods_within
from scoring.methods.contract import Method, Settings
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.methods.suspects import Jump, Suspect
from scoring.models import Result, Ruling, Run
from surveys.campaigns.cheating import doubtful_answers

Found = TypeVar("Found", bound=Suspect | Jump)
ANSWERS = ":answers"
"""In place of a figure, for a suspect that is a branch's doubtful answers. Its value is their number."""


def suspect_figures(method: Method[Any], settings: Settings, source: Database) -> list[Suspect]:
    """By their own history or by how they were answered, and of those who are rated."""
    found = figure_suspects(method, settings, [source.period], source)
    if method.subject == "respondent":
        for code, doubt in doubtful_answers(periods_within(source.period)).items():
            reason = reduce(lambda one, other: Message("%(first)s %(second)s", first=one, second=other), doubt.reasons)
            found.append(Suspect(code, str(source.period), ANSWERS, reason, len(doubt.answers)))
    return of_active(method, source.period, found)


def of_active(method: Method[Any], period: Period, suspects: Sequence[Found]) -> list[Found]:
    """Without those that are withdrawn or closed, which are not rated."""
    withdrawn, closed = inactive(method, period) if suspects else ([], {})
    gone = {*withdrawn, *closed}
    return [each for each in suspects if each.code not in gone]


def as_stored(suspects: Iterable[Suspect]) -> list[dict[str, Any]]:
    return [pack(vars(suspect)) for suspect in suspects]


def open_suspects(run: Run) -> list[Suspect]:
    stored = [Suspect(**each) for each in unpack(run.suspects)]
    return unsettled(METHODS[run.method], Period.parse(run.period_id), stored)


def unsettled(method: Method[Any], period: Period, suspects: Sequence[Found]) -> list[Found]:
    """Those that the analyst has not confirmed, nor answered by keeping the branch from being a peer."""
    if not suspects:
        return []
    by_code: dict[str, list[Ruling]] = {}
    for ruling in Ruling.objects.filter(subject=method.rated).select_related("period"):
        by_code.setdefault(ruling.code, []).append(ruling)
    quarters = [str(quarter) for quarter in period.quarters if quarter != period]

    def settles(ruling: Ruling, suspect: Suspect | Jump) -> bool:
        if ruling.kind == Ruling.Kind.NOT_PEER:
            return method.has_peers and ruling.holds_in(period) and ruling.period_id in (str(period), *quarters)
        if not suspect.figure:
            return not ruling.figure and ruling.holds_in(period)
        # A half-year or year is not asked about what was confirmed in its quarter. Its quarters' own suspects hold it.
        same_value = (ruling.period_id, ruling.value) == (str(period), suspect.value)
        return ruling.figure == suspect.figure and (same_value or ruling.period_id in quarters)

    return [
        each
        for each in suspects
        if each.code not in by_code or not any(settles(ruling, each) for ruling in by_code[each.code])
    ]


def end_confirmations(method: Method[Any], period: ReportingPeriod, suspects: Sequence[Suspect]) -> None:
    """A branch that was confirmed as a whole is asked about again from the period in which its own figures jump."""
    jumped = {each.code for each in unsettled(method, period.period, suspects) if each.figure}
    whole = Ruling.objects.filter(kind=Ruling.Kind.CONFIRMED, subject=method.rated, figure="").select_related("period")
    if jumped and method.suspects:
        ended = [ruling.pk for ruling in whole if ruling.code in jumped and ruling.holds_in(period.period)]
        Ruling.objects.filter(pk__in=ended).update(ends_before=period.ends_on)


@dataclass(frozen=True)
class Effect:
    """How many other scores would differ without the suspect, and the mean of those with it and without."""

    changed: int
    mean_with: float | None = None
    mean_without: float | None = None


def effects_on_others(run: Run, codes: Iterable[str]) -> dict[str, Effect]:
    """The run's input is rated again without each one's row of the period."""
    assert run.snapshot
    assert run.methodology
    method, facts, settings = METHODS[run.method], snapshots.thaw(run.snapshot), run.methodology.configured()
    scores = dict(run.results.filter(table=Result.RESULTS).values_list(f"{method.rated}__code", "score"))

    def effect(code: str) -> Effect:
        own = (facts.rows[method.rated] == code) & (facts.rows["period"] == run.period_id)
        try:
            rating = method.rate(replace(facts, rows=facts.rows[~own]), settings, [run.period.period], explain=False)
        except BadInput:
            return Effect(0)  # there is nobody else
        pairs = [(scores.get(row[method.rated]), row[method.score]) for row in rating.results]
        moved = [(now, then) for now, then in pairs if now is not None and abs(now - then) > TOLERANCE]
        return Effect(len(moved), *map(fmean, zip(*moved, strict=True)))

    return {code: effect(code) for code in codes}
