"""Trial methodologies: rated beside the official one whenever the facts change."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs
from infrastructure.messages import BadInput, Message, pack
from infrastructure.models import Change
from scoring.engine import computation, growth
from scoring.engine.facts import gather
from scoring.engine.runs import SETTLE
from scoring.methods.registry import METHODS
from scoring.models import Installation, Trial, TrialRun, methods_in_use

LONGEST_NAME = 100


@transaction.atomic
def start_trial(*, method: str, name: str, settings: Mapping[str, Any], by: User | None) -> Trial:
    """Rate every period by these settings too, closed ones included."""
    name, configured = " ".join(name.replace("\0", " ").split()), METHODS[method].configure(settings)
    if not 0 < len(name) <= LONGEST_NAME:
        raise BadInput(Message("Give the trial a name of up to %(most)s characters.", most=LONGEST_NAME))
    defaults = {"settings": configured.model_dump(mode="json"), "created_by": by}
    trial, is_new = Trial.objects.get_or_create(method=method, name=name, defaults=defaults)
    if not is_new:
        raise BadInput(Message("There is already a trial “%(name)s”. Choose another name.", name=name))
    Change.record(trial, Message("Started the trial."), by=by)
    _queue(trial, ReportingPeriod.objects.all(), timezone.now())
    return trial


@transaction.atomic
def end_trial(*, trial: Trial, by: User | None) -> None:
    Change.record(trial, Message("Ended the trial."), by=by)
    trial.delete()


def queue_affected(
    *,
    subject: str,
    periods: Collection[Period] | None,
    since: Period | None = None,
    follows_answers: bool = False,
    **kwargs: Any,
) -> None:
    """Receives `facts_changed`. No period reads a later one, so those before the change stay."""
    first = min((period.start for period in periods or filter(None, [since])), default=date.min)
    due_at = timezone.now() + SETTLE
    for trial in Trial.objects.filter(method__in=methods_in_use()):
        method = METHODS[trial.method]
        if subject in (method.subject, method.rated, "region"):
            paced = Installation.get().answers_wait if follows_answers else None
            _queue(trial, ReportingPeriod.objects.filter(ends_on__gte=first), max(due_at, paced or due_at))


def _queue(trial: Trial, periods: Iterable[ReportingPeriod], due_at: datetime) -> None:
    for period in periods:
        # The update locks a waiting run, so that no worker reads the facts before this transaction ends.
        if not trial.runs.filter(period=period, status=TrialRun.Status.QUEUED).update(progress=0):
            jobs.send(TrialRun.objects.create(trial=trial, period=period, due_at=due_at))


def compute(run: TrialRun) -> None:
    method, settings, period = METHODS[run.trial.method], run.trial.configured(), run.period.period
    facts, _uploads = gather(method, settings, period)
    rating = computation.rate(method, facts, settings, period, explain=False, progress=run.report)
    headline = method.headline_of(rating.results)
    standings = [
        [row[method.rated] or "", row.get("audience") or "", row[headline.score], row.get(headline.rank)]
        for row in rating.results
    ]
    with run.finishing(standings=standings, notes=pack(rating.notes)):
        run.trial.runs.filter(period=run.period, pk__lt=run.pk).delete()
    if method.subject == "respondent":
        growth.pace_answers(run)
