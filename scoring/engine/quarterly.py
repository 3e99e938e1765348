"""The recalculation that follows each quarter, unattended."""

from datetime import date, timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from branches.accounts.roles import Role, role_of
from branches.closing import ensure_open
from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import clock, jobs
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from scoring.engine import publishing, runs
from scoring.models import Announcement, Recalculation, Result, Run


def ending_with(period: Period) -> list[Period]:
    return [period, *(longer for longer in period.enclosing if longer.end == period.end)]


def on_tick(**kwargs: Any) -> None:
    scheduled = Recalculation.objects.filter(scheduled=True, created_at__lte=clock.future())
    done = set(scheduled.values_list("period", flat=True))
    for quarter in _due_since(_installed_on()):
        if str(quarter) not in done:
            _start_scheduled(quarter)
    announce_finished()


@transaction.atomic
def start_by_hand(*, period: Period, mail: bool) -> Recalculation:
    stored = ReportingPeriod.objects.of(period)
    ensure_open([period], enclosing=False)
    recalculation = Recalculation.objects.create(period=stored, scheduled=False, awaits_mail=mail)
    _queue_runs(recalculation, Run.Trigger.REQUEST)
    return recalculation


def announce_finished() -> None:
    """Queue the mail of each recalculation whose runs have all ended, well or not."""
    awaiting = Recalculation.objects.filter(awaits_mail=True)
    for recalculation in awaiting.exclude(runs__status__in=Run.ACTIVE):
        publishing.publish_due()  # so that the letters tell only of what is really held
        with transaction.atomic():
            if awaiting.filter(pk=recalculation.pk).update(awaits_mail=False):
                for user in _readers(recalculation):
                    jobs.send(Announcement.objects.create(recalculation=recalculation, user=user))


def _installed_on() -> date:
    """The day on which the database was created. What fell due before it is history, and nobody is mailed about it."""
    return timezone.localdate(MigrationRecorder.Migration.objects.earliest("applied").applied)


def _due_since(first_day: date) -> list[Period]:
    """The quarters whose day lies between ``first_day`` and today, in the bank's time zone."""
    delay, today = timedelta(days=settings.RECALCULATE_AFTER_DAYS), timezone.localdate()
    quarter, due = Period.containing(first_day - delay), []
    while quarter.end + delay <= today:
        due.append(quarter)
        quarter = quarter.shifted(1)
    return due


@transaction.atomic
def _start_scheduled(quarter: Period) -> None:
    stored = ReportingPeriod.objects.of(quarter)
    # One that was started while the clock was ahead does not count.
    stored.recalculations.filter(scheduled=True, created_at__gt=clock.future()).update(
        scheduled=False, awaits_mail=False
    )
    try:
        with transaction.atomic():
            recalculation = Recalculation.objects.create(
                period=stored, scheduled=True, awaits_mail=True, created_at=timezone.now()
            )
    except IntegrityError:
        return  # another tick was quicker
    _queue_runs(recalculation, Run.Trigger.SCHEDULE)


def _queue_runs(recalculation: Recalculation, trigger: str) -> None:
    periods = ending_with(recalculation.period.period)
    # Writers lock periods in the order of their codes. Any other order could deadlock with them.
    codes = [ReportingPeriod.objects.of(period).pk for period in periods]
    list(ReportingPeriod.objects.filter(code__in=codes).order_by("code").select_for_update(no_key=True))
    for period in periods:
        try:
            recalculation.runs.add(*runs.recalculate(period=period, by=None, trigger=trigger))
        except BadInput:
            continue  # it is closed
        Change.record(ReportingPeriod.objects.of(period), Message("Started a recalculation of every rating."), by=None)


def _readers(recalculation: Recalculation) -> list[User]:
    """Analysts and administrators. Managers hear of each publication, so only `recalculate --mail` adds them."""
    periods = [] if recalculation.scheduled else ending_with(recalculation.period.period)
    results = Result.objects.filter(run__period__in=list(map(str, periods))).exclude(branch=None)
    return [
        user
        for user in User.objects.filter(is_active=True).exclude(email="").prefetch_related("groups").order_by("pk")
        if (role := role_of(user)) and (role != Role.MANAGER or results.restrict(user).exists())
    ]
