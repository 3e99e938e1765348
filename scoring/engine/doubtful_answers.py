"""Answers that may be cheating, as suspects of a run: the rating without them, and the step that excludes them."""

from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.engine import snapshots
from scoring.engine.comparison import Move, moves_between, standings
from scoring.engine.facts import periods_within
from scoring.engine.rulings import checked_reason
from scoring.methods.registry import METHODS
from scoring.methods.suspects import Suspect
from scoring.models import Run
from surveys.campaigns.cheating import doubtful_answers
from surveys.campaigns.responses import exclude_response
from surveys.models import Response


def answers_of(suspect: Suspect) -> frozenset[int] | None:
    """None if they are no longer those that the run found."""
    found = doubtful_answers(periods_within(Period.parse(suspect.period or "")), suspect.code).get(suspect.code)
    return found.answers if found and len(found.answers) == suspect.value else None


def without_answers(run: Run, suspects: list[Suspect]) -> dict[str, list[Move]]:
    """By branch code, how its own scores and ranks would change without its suspect answers."""
    assert run.snapshot
    assert run.methodology
    method, facts, settings = METHODS[run.method], snapshots.thaw(run.snapshot), run.methodology.configured()
    now, headline, found = standings(run), method.headline(run.headline), {}
    for suspect in suspects:
        kept = facts.rows[~facts.rows["respondent"].isin([str(pk) for pk in answers_of(suspect) or ()])]
        try:
            rows = method.rate(replace(facts, rows=kept), settings, [run.period.period], explain=False).results
        except BadInput:
            rows = []  # there are no other answers
        then = {(row["branch"] or "", row["audience"] or ""): (row[headline.score], row[headline.rank]) for row in rows}
        found[suspect.code] = [move for move in moves_between(now, then) if move.code == suspect.code]
    return found


@transaction.atomic
def exclude_answers(*, suspect: Suspect, reason: str, by: User | None) -> int:
    """Returns how many. Each can be counted again on its own page."""
    answers = answers_of(suspect)
    if answers is None:
        raise BadInput(Message("This suspect has changed or is settled. Look at it again."))
    for response in Response.objects.filter(pk__in=answers).order_by("pk"):
        exclude_response(response=response, reason=checked_reason(reason), by=by)
    return len(answers)
