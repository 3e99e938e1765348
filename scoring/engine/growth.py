"""Keeping drafts from filling the disk, and answers from filling a worker's day."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Count, Max, QuerySet
from django.utils import timezone

from branches.models import ReportingPeriod
from infrastructure.models import Job
from scoring.models import Installation, Run, Snapshot

KEPT_DRAFTS = 3
KEPT_AFTER_READING = timedelta(hours=1)
SHARE_OF_A_WORKER = 1 / 20


def note_reading(runs: list[Run]) -> None:
    """A draft that someone is paging through must not vanish. It is noted once a minute, so that reads stay reads."""
    now = timezone.now()
    if stale := [run.pk for run in runs if not run.read_at or now - run.read_at > timedelta(minutes=1)]:
        Run.objects.filter(pk__in=stale).update(read_at=now)


def spare_drafts(runs: QuerySet[Run], *, released: bool = False) -> list[Run]:
    """Replaced runs that nobody asked for, published, verified or read lately, beyond the newest few of each rating.

    Those of release 1, which promised to keep every run, are among them only with ``released``.
    """
    done = runs.filter(status=Run.Status.SUCCEEDED).order_by()
    ratings = done.values("method", "period").annotate(count=Count("pk"), newest=Max("pk"))
    unasked = done.exclude(trigger__in=Run.ASKED_FOR).filter(publications=None, verifications=None)
    read_since = timezone.now() - KEPT_AFTER_READING - timedelta(minutes=1)
    spare = []
    for rating in ratings.filter(count__gt=KEPT_DRAFTS + 1):
        replaced = unasked.filter(method=rating["method"], period=rating["period"], pk__lt=rating["newest"])
        older = replaced.order_by("-pk").only("method", "period", "snapshot", "outcome", "read_at")[KEPT_DRAFTS:]
        spare += [run for run in older if (released or run.outcome) and (run.read_at or read_since) <= read_since]
    return spare


def delete_runs(runs: list[Run]) -> None:
    """With their results, and the inputs that no other run has."""
    for run in runs:
        with transaction.atomic():
            # A run that is being stored holds its period, and may be about to name the same input.
            ReportingPeriod.objects.select_for_update(no_key=True).get(pk=run.period_id)
            Run.objects.filter(pk=run.pk).delete()
            Snapshot.objects.filter(pk=run.snapshot_id, runs=None).only("pk").delete()


def prune_drafts(runs: QuerySet[Run] | None = None, **kwargs: Any) -> None:
    """After each run for its own rating, and on each tick for all."""
    delete_runs(spare_drafts(Run.objects.all() if runs is None else runs))


@transaction.atomic
def pace_answers(run: Job) -> None:
    """After a run that only followed answers, put off the next ones until it has had its share of a worker's time."""
    assert run.started_at
    installation = Installation.objects.select_for_update(no_key=True).get_or_create(pk=1)[0]
    since = max(run.started_at, installation.answers_wait or run.started_at)
    installation.answers_wait_until = until = since + (timezone.now() - run.started_at) / SHARE_OF_A_WORKER
    installation.save(update_fields=["answers_wait_until"])
    # Those that were queued together with it go on, or the last of them might never get its turn.
    waiting = Run.objects.filter(status=Run.Status.QUEUED, follows_answers=True, created_at__gt=run.started_at)
    waiting.filter(due_at__lt=until).update(due_at=until)
