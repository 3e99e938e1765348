"""Queue runs: on request, and for whatever new data or a new methodology affects."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date, timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils import timezone

from branches.closing import ensure_open
from branches.formula_history import formulas_by_period, newest_formulas
from branches.formulas.terms import Formulas, readings
from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs
from infrastructure.messages import BadInput, Message, pack
from infrastructure.models import Change
from scoring.engine.assembly import SUSPECT_HISTORY
from scoring.methods import market_segments
from scoring.methods.contract import Method, Needs, Settings
from scoring.methods.formulas import in_terms, periods_read
from scoring.methods.peer_groups import SEGMENT
from scoring.methods.registry import METHODS, providers
from scoring.models import Cause, Installation, Methodology, Run, methods_in_use

SETTLE = timedelta(seconds=2)
"""How long a run waits after new data, for the rest of the burst."""


@transaction.atomic
def request_run(*, method: str, period: Period, by: User | None, trigger: str = Run.Trigger.REQUEST) -> Run:
    """Queue a run, or return the one that is already waiting. This is also how a failed run is retried."""
    ensure_in_use(method)
    stored = ReportingPeriod.objects.of(period)
    ensure_open([period], enclosing=False)
    cause = Message("The quarterly recalculation.") if trigger == Run.Trigger.SCHEDULE else Message("A recalculation.")
    return _queue(method, stored, trigger, by, cause)


@transaction.atomic
def recalculate(*, period: Period, by: User | None, trigger: str = Run.Trigger.REQUEST) -> list[Run]:
    return [request_run(method=method, period=period, by=by, trigger=trigger) for method in methods_in_use()]


@transaction.atomic
def revise_methodology(
    *,
    method: str,
    settings: Mapping[str, Any],
    by: User | None,
    comment: str = "",
    effective_from: Period | None = None,
) -> Methodology:
    """Add a version for the open periods from ``effective_from`` on, or for all, and rate them by it.

    Settings not given get defaults. Nothing is added if these settings hold there already.
    """
    configured, current = METHODS[method].configure(settings), Methodology.objects.current(method)
    ensure_in_use(method, configured)
    # The lock keeps a period from being closed or reopened between here and the commit.
    periods = list(ReportingPeriod.objects.order_by("code").select_for_update(no_key=True))
    reached = [each for each in periods if not effective_from or each.ends_on >= effective_from.start]
    affected = sorted((each for each in reached if not each.closed_at), key=_in_time)
    in_force = Methodology.objects.by_period(method, [stored.period for stored in affected])
    if all(version.configured() == configured for version in {current, *in_force.values()}):
        return current
    try:
        with transaction.atomic():
            revised = Methodology.objects.create(
                method=method,
                version=current.version + 1,
                settings=configured.model_dump(mode="json"),
                effective_from=str(effective_from or ""),
                comment=comment,
                created_by=by,
            )
    except IntegrityError:
        raise BadInput(Message("Someone else has just changed this methodology. Look at theirs first.")) from None
    revised.skipped.set(each for each in reached if each.closed_at)
    Change.record(revised, Message("Saved a new version. %(comment)s", comment=comment), by=by)
    cause = Message("Version %(version)s of the methodology. %(comment)s", version=revised.version, comment=comment)
    for stored in affected:
        _queue(method, stored, Run.Trigger.METHODOLOGY, by, cause)
    if METHODS[method] is market_segments.DEFINED_BY:
        _queue_those_in_segments(affected, by)
    return revised


def _queue_those_in_segments(periods: list[ReportingPeriod], by: User | None) -> None:
    cause = Message("The methodology of the market segments was changed.")
    for key, method in methods_in_use().items():
        in_force = Methodology.objects.by_period(key, [stored.period for stored in periods])
        grouped = {each for each in set(in_force.values()) if method.needs(each.configured()).peer_group == SEGMENT}
        for stored in periods:
            if in_force[stored.period] in grouped:
                _queue(key, stored, Run.Trigger.DATA, by, cause)


def queue_affected(
    *,
    subject: str,
    periods: Collection[Period] | None,
    figures: Collection[str] | None = None,
    by: User | None = None,
    since: Period | None = None,
    cause: Message | None = None,
    follows_answers: bool = False,
    **kwargs: Any,
) -> None:
    """Receives `facts_changed`, and queues the open periods' runs that read what has changed."""
    cause = cause or Message("New data.")
    if periods and figures and Installation.get().rates_months:
        _list_months(periods)
    reached = ReportingPeriod.objects.filter(closed_at=None, ends_on__gte=since.start if since else date.min)
    # Oldest first, so that a period is published after those that it is compared with.
    open_periods = {stored.period: stored for stored in sorted(reached, key=_in_time)}
    for key, method in methods_in_use().items():
        if periods is None and subject in (method.rated, "region"):
            for stored in open_periods.values():  # a new name or region shows on pages even if no result changes
                note_cause(key, stored, cause)
        for period in affected_periods(method, open_periods, subject, periods, figures):
            _queue(key, open_periods[period], Run.Trigger.DATA, by, cause, follows_answers)


def _list_months(periods: Iterable[Period]) -> None:
    """The months among these, and the last one of a quarter whose earlier months have figures."""
    known = set(ReportingPeriod.with_months.values_list("code", flat=True))
    for period in periods:
        last = Period.containing(period.end, "month")
        if period == last or (period.kind == "quarter" and str(last.previous) in known):
            ReportingPeriod.objects.of(last)


@transaction.atomic
def choose_months(*, rated: bool, by: User | None) -> None:
    """Whether every month with figures is rated. Those that already are stay so."""
    installation = Installation.objects.select_for_update(no_key=True).get_or_create(pk=1)[0]
    if installation.rates_months != rated:
        installation.rates_months = rated
        installation.save(update_fields=["rates_months"])
        words = Message("Every month is rated.") if rated else Message("A month is rated only on request.")
        Change.record(installation, words, by=by)
    if rated:
        _list_months([stored.period for stored in ReportingPeriod.with_months.exclude(reports=None).reverse()])


def queue_open_periods(*, method: str, by: User | None, cause: Message) -> None:
    for stored in sorted(ReportingPeriod.objects.filter(closed_at=None), key=_in_time):
        _queue(method, stored, Run.Trigger.DATA, by, cause)


def ensure_in_use(method: str, settings: Settings | None = None) -> None:
    """Refuse a rating that is switched off, and ``settings`` that read the results of one."""
    read = providers(in_terms(METHODS[method].needs(settings), newest_formulas()).figures).values() if settings else ()
    for each in METHODS[method], *read:
        if each.key not in methods_in_use():
            raise BadInput(
                Message("“%(rating)s” is switched off. Switch it on under Methodologies.", rating=each.title)
            )


def affected_periods(
    method: Method[Any],
    candidates: Iterable[Period],
    subject: str,
    periods: Collection[Period] | None,
    figures: Collection[str] | None,
    *,
    for_suspects: bool = True,
) -> list[Period]:
    """Those whose rating reads the changed ``figures``: as its own facts, its quarters' or its history's."""
    # Any edit of the network bears on who is rated, also from answers.
    network = subject == method.rated and periods is None and figures is None
    if not (candidates := list(candidates)) or (subject not in (method.subject, "region") and not network):
        return []
    changed = None if periods is None else {each for period in periods for each in _sharing_figures(period)}
    in_force = Methodology.objects.by_period(method.key, candidates)
    settings = {version: version.configured() for version in set(in_force.values())}
    formulas = formulas_by_period(in_force)
    steps = range(SUSPECT_HISTORY + 1 if for_suspects and subject == method.rated else 1)

    def read_by(period: Period, settings: Settings) -> set[Period]:
        read = {*(period.shifted(-step) for step in steps), *periods_read(method, settings, period, formulas[period])}
        in_segments = subject == "region" and method.needs(settings).peer_group == SEGMENT
        return read | market_segments.periods_read(read) if in_segments else read

    return [
        period
        for period, version in in_force.items()
        if (network or _reads(method.needs(settings[version]), formulas[period], subject, figures))
        and (changed is None or changed & read_by(period, settings[version]))
    ]


def _sharing_figures(period: Period) -> list[Period]:
    """The period, the longer ones around it, and its last month, which may take its closing balances and totals."""
    return [period, *period.enclosing, Period.containing(period.end, "month")]


def note_cause(method: str, period: ReportingPeriod, cause: Message) -> None:
    """Have the rating's draft looked at for publishing, with this among the reasons."""
    causes = Cause.objects.filter(method=method, period=period)
    if pack(cause) not in causes.values_list("message", flat=True):
        causes.create(method=method, period=period, message=pack(cause))


def _in_time(period: ReportingPeriod) -> tuple[date, int]:
    return period.ends_on, period.period.months


def _reads(needs: Needs, formulas: Formulas, subject: str, figures: Collection[str] | None) -> bool:
    if subject == "respondent":
        return True
    if subject == "region":
        read = {*in_terms(needs, formulas).market, *(market_segments.FIGURES if needs.peer_group == SEGMENT else ())}
    else:
        read = {code for code, _back in readings(needs.figures, formulas)}
    return bool(read if figures is None else read.intersection(figures))


def _queue(
    method: str, period: ReportingPeriod, trigger: str, by: User | None, cause: Message, follows_answers: bool = False
) -> Run:
    note_cause(method, period, cause)
    waiting = Run.objects.filter(method=method, period=period, status=Run.Status.QUEUED, attempts=0)
    asked = trigger in Run.ASKED_FOR
    due_at = timezone.now() + (timedelta() if asked else SETTLE)
    if follows_answers:
        due_at = max(due_at, Installation.get().answers_wait or due_at)
    while True:
        # The update locks the waiting run: no worker can claim it and read the facts before this transaction ends.
        if waiting.update(**{"trigger": trigger, "started_by": by} if asked else {"progress": 0}):
            run = waiting.get()
            if run.follows_answers and not follows_answers:
                run.follows_answers, run.due_at = False, due_at
                run.save(update_fields=["follows_answers", "due_at"])
                jobs.send(run)
            return run
        try:
            with transaction.atomic():
                run = Run.objects.create(
                    method=method,
                    period=period,
                    trigger=trigger,
                    started_by=by,
                    due_at=due_at,
                    follows_answers=follows_answers,
                )
        except IntegrityError:
            continue  # another transaction has just queued one
        jobs.send(run)
        return run
