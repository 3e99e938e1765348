"""Where each rating of a period stands, and closing a period without freezing stale results unawares."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Exists, Max, OuterRef

from branches.closing import close_period
from branches.models import ReportingPeriod
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.engine import snapshots
from scoring.engine.facts import gather, has_facts
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Publication, Result, Run, methods_in_use


@dataclass(frozen=True)
class RatingState:
    """``current`` holds the results in force. ``latest`` is the run in progress, or else the newest one."""

    method: str
    current: Run | None
    latest: Run | None
    published: Run | None = None

    @property
    def title(self) -> Message:
        return METHODS[self.method].title

    @property
    def is_published(self) -> bool:
        return bool(self.current and self.published and self.current.same_results(self.published))

    @property
    def is_pending(self) -> bool:
        return self.latest is not None and self.latest.is_active


def rating_states(periods: Iterable[ReportingPeriod]) -> dict[str, list[RatingState]]:
    """The state of every method, by period code."""
    codes = [period.code for period in periods]
    runs, in_use = Run.objects.filter(period__in=codes), methods_in_use()
    newest = runs.order_by().values("method", "period").annotate(newest=Max("pk")).values("newest")
    rated = Result.objects.filter(run=OuterRef("pk"), table=Result.RESULTS)
    runs = runs.select_related("methodology").annotate(has_results=Exists(rated))
    current = {(run.method, run.period_id): run for run in runs.current()}
    latest = {
        (run.method, run.period_id): run
        for run in (*runs.filter(pk__in=newest), *runs.filter(status__in=Run.ACTIVE).order_by("-pk"))
    }
    publications = Publication.objects.filter(period__in=codes).newest().select_related("run")
    published = {(each.method, each.period_id): each.run for each in publications}
    return {
        code: [
            RatingState(key, current.get((key, code)), latest.get((key, code)), published.get((key, code)))
            for key in in_use
        ]
        for code in codes
    }


def stale_ratings(period: ReportingPeriod) -> dict[str, Message]:
    """Why, for each method concerned, the results in force may not be those of today's facts and methodology."""
    causes = {state.method: _why_stale(state, period) for state in rating_states([period])[period.code]}
    return {method: cause for method, cause in causes.items() if cause}


def _why_stale(state: RatingState, period: ReportingPeriod) -> Message | None:
    if state.is_pending:
        return Message("A run has not finished.")
    methodology = Methodology.objects.in_force(state.method, period.period)
    facts, _ = gather(METHODS[state.method], methodology.configured(), period.period)
    if not has_facts(facts, period.period) and not (state.current and state.current.results.exists()):
        return None
    if state.current is None:
        return Message("There is data, but there are no results.")
    if state.current.methodology != methodology:
        return Message("The results rest on an earlier version of the methodology.")
    if state.current.snapshot_id != snapshots.freeze(facts).digest:
        return Message("The data has changed since the results were computed.")
    return None


@transaction.atomic
def close_rated_period(*, period: ReportingPeriod, by: User | None, despite: Collection[str] = ()) -> None:
    """Close a period whose ratings are up to date, but for the methods in ``despite``. Those are logged."""
    # With the period locked, nothing can change its facts or store its results between the check and the closing.
    period = ReportingPeriod.objects.select_for_update(no_key=True).get(pk=period.pk)
    if period.closed_at:
        return
    stale = stale_ratings(period)
    if unexpected := [METHODS[method].title for method in stale if method not in despite]:
        raise BadInput(
            Message("The period was not closed. These ratings are not up to date: %(names)s.", names=unexpected)
        )
    close_period(period=period.period, by=by)
    if stale:
        titles = [METHODS[method].title for method in stale]
        Change.record(period, Message("Closed although these were not up to date: %(names)s.", names=titles), by=by)
    # A run that is storing its results holds its own row and waits for the period: it will refuse by itself.
    for run in period.runs.filter(status__in=Run.ACTIVE).select_for_update(skip_locked=True, no_key=True):
        jobs.cancel(run)
