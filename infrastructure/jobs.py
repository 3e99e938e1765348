"""Background work. The database is the truth; the broker only says "look at this row"."""

import gc
import logging
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from celery import current_app
from django.apps import apps
from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q
from django.db.models.functions import Least
from django.utils import timezone
from kombu.exceptions import ChannelError

from infrastructure import clock, storage
from infrastructure.messages import BadInput, Message, pack
from infrastructure.models.jobs import Interrupted, Job, Postponed, TryLater

log = logging.getLogger(__name__)
Status = Job.Status

HEARTBEAT_SECONDS = 1.0
SOON = timedelta(seconds=5)
"""A job due within this time is sent at once, and its worker waits. A later one is left to the tick."""
LOOK_AGAIN_SECONDS = 0.1
BROKER_PAUSE_SECONDS = 10
"""After a failed send, a process leaves the broker alone for this long, so that requests do not each wait for it."""
LETTER_BURST_SECONDS = 1.0
"""Of the letters that a process queues within this time, the broker hears of the first. The outbox finds the rest."""
_USUAL_COLLECTIONS = gc.get_threshold()
_broker_paused_until = _burst_ends = 0.0


def kinds() -> list[type[Job]]:
    return [model for model in apps.get_models() if issubclass(model, Job)]


def send(job: Job) -> None:
    """Tell a worker about a queued job once the transaction commits. If that fails, the next tick does it."""
    transaction.on_commit(lambda: _enqueue(job))


def _enqueue(job: Job) -> None:
    global _broker_paused_until, _burst_ends
    if time.monotonic() < _broker_paused_until or job.due_at > timezone.now() + SOON:
        return
    if job.is_letter:
        if time.monotonic() < _burst_ends:
            return
        _burst_ends = time.monotonic() + LETTER_BURST_SECONDS
    try:
        current_app.send_task("branches.perform", [job._meta.label, job.pk], queue=job.queue_now())
    except Exception as error:
        _broker_paused_until = time.monotonic() + BROKER_PAUSE_SECONDS
        log.warning("The broker is unavailable (%s). Queued work will start when it returns.", error)


def cancel(job: Job) -> bool:
    """Stop a job that has not ended. Nothing it has computed is stored."""
    active = type(job)._default_manager.filter(pk=job.pk, status__in=Job.ACTIVE)
    return bool(active.update(status=Status.CANCELLED, finished_at=timezone.now()))


def restart(job: Job, **fields: Any) -> bool:
    """Queue a job that has ended once more, with ``fields`` changed."""
    ended = type(job)._default_manager.filter(pk=job.pk).exclude(status__in=Job.ACTIVE)
    fresh = {"status": Status.QUEUED, "attempts": 0, "progress": 0, "error": None, "finished_at": None}
    if not ended.update(**fresh, due_at=timezone.now(), **fields):
        return False
    job.refresh_from_db()
    send(job)
    return True


def wait_until_due(kind: type[Job], pk: int) -> bool:
    """Let a burst of changes end before its job starts. False if it has gone back in line, behind one that is due."""
    queued = kind._default_manager.filter(status=Status.QUEUED)
    while job := queued.filter(pk=pk, due_at__range=(timezone.now(), timezone.now() + SOON)).first():
        time.sleep(min(max((job.due_at - timezone.now()).total_seconds(), 0), LOOK_AGAIN_SECONDS))
        if queued.filter(due_at__lte=timezone.now(), due_at__lt=job.due_at).exists():
            send(job)
            return False
    return True


def perform(kind: type[Job], pk: int) -> None:
    """Claim a queued job and do it. A second delivery finds nothing to claim."""
    now, claim = timezone.now(), uuid.uuid4()
    queued = kind._default_manager.filter(pk=pk, status=Status.QUEUED, due_at__lte=now + SOON)
    queued.update(
        status=Status.RUNNING, claim=claim, attempts=F("attempts") + 1, progress=0, started_at=now, beat_at=now
    )
    job = kind._default_manager.filter(pk=pk, claim=claim).first()
    if job is None:
        return
    try:
        with _heartbeat(job), _rare_collections():
            job.work()
        job.held().update(status=Status.SUCCEEDED, progress=1, error=None, finished_at=timezone.now())
    except Interrupted:
        pass
    except BadInput as refusal:
        _finish(job, Status.REFUSED, refusal.message)
    except Postponed as delay:
        _postpone(job, delay.message, delay.seconds)
    except TryLater as delay:
        _retry(job, delay.message, delay.seconds)
    except Exception as error:
        _recover(job, error)


def _recover(job: Job, error: Exception) -> None:
    name = f"{job._meta.label} {job.pk}"
    if cause := storage.cause_of(error):
        log.error("%s waits. %s", name, cause)
        _postpone(job, cause, seconds=4 * settings.TICK_SECONDS)
    elif isinstance(error, OperationalError | InterfaceError):
        log.exception("%s lost the database", name)
        connection.close()
        _retry(job, Message("The database did not answer."), seconds=5)
    else:
        log.exception("%s failed", name)
        message = Message(
            "The program failed (%(kind)s), and nothing was stored. The worker's log has the details.",
            kind=type(error).__name__,
        )
        _finish(job, Status.FAILED, message)


def resend_due() -> None:
    """Requeue the jobs whose worker has died, and resend those still queued."""
    take_back_lost()
    now = timezone.now()
    waiting: dict[str, list[Job]] = {}
    for kind in kinds():
        _bring_back_from_future(kind)
        queued = kind._default_manager.filter(status=Status.QUEUED, due_at__lte=now).order_by("pk")
        # Only a kind that chooses among queues needs more of its rows.
        queued = queued.only("due_at") if kind.queue_now is Job.queue_now else queued
        for job in queued[:1] if kind.is_letter else queued:
            waiting.setdefault(job.queue_now(), []).append(job)
    for queue, due in waiting.items():
        # While the broker holds a message for each, more would only pile up behind a busy or absent worker.
        if due and _backlog(queue) < len(due):
            for job in due:
                send(job)


def _bring_back_from_future(kind: type[Job]) -> None:
    """A job that was queued or put off while the clock was ahead would wait for that day."""
    now, future = timezone.now(), clock.future()
    misdated = Q(created_at__gt=future) | Q(started_at__gt=future) | Q(due_at__gt=now + clock.LONGEST_DELAY)
    if (waiting := kind._default_manager.filter(misdated, status=Status.QUEUED, due_at__gt=future)).exists():
        waiting.update(due_at=now, created_at=Least("created_at", now), started_at=None)


def take_back_lost() -> None:
    silent_since = timezone.now() - timedelta(seconds=settings.SILENCE_SECONDS)
    for kind in kinds():
        lost = kind._default_manager.filter(
            Q(beat_at__lt=silent_since) | Q(beat_at__gt=clock.future()), status=Status.RUNNING
        )
        if not lost.exists():
            continue
        with transaction.atomic():
            # A job that is storing its outcome has its row locked, which also stops its heartbeat. It is not lost.
            for job in lost.select_for_update(skip_locked=True, no_key=True).only("attempts", "claim"):
                log.warning("%s %s lost its worker in attempt %s", kind._meta.label, job.pk, job.attempts)
                message = Message(
                    "The worker stopped during this job, perhaps for lack of memory. Attempts made: %(count)s.",
                    count=job.attempts,
                )
                _retry(job, message, seconds=0)


def _backlog(queue: str) -> int:
    with current_app.connection_for_write() as broker:
        try:
            return broker.default_channel.queue_declare(queue, passive=True).message_count
        except ChannelError:  # Redis keeps no empty queue
            return 0


def _finish(job: Job, status: str, message: Message) -> None:
    job.held().update(status=status, error=pack(message), finished_at=timezone.now())


def _retry(job: Job, message: Message, seconds: float) -> None:
    if job.attempts >= job.max_attempts:
        _finish(job, Status.FAILED, message)
    else:
        _requeue(job, message, seconds)


def _postpone(job: Job, message: Message, seconds: float) -> None:
    _requeue(job, message, seconds, attempts=F("attempts") - 1)


def _requeue(job: Job, message: Message, seconds: float, **fields: Any) -> None:
    job.due_at = timezone.now() + timedelta(seconds=seconds)
    if job.held().update(status=Status.QUEUED, error=pack(message), due_at=job.due_at, **fields):
        send(job)


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A job keeps millions of objects. Searching them for garbage as often as usual would take a fifth of its time."""
    gc.set_threshold(500_000)
    try:
        yield
    finally:
        gc.set_threshold(*_USUAL_COLLECTIONS)


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    """While the block runs, store the job's progress, learn whether it was cancelled, and end it at its time limit."""
    done, deadline = threading.Event(), time.monotonic() + settings.JOB_SECONDS

    def beat() -> None:
        while not done.wait(HEARTBEAT_SECONDS):
            try:
                if time.monotonic() > deadline:
                    message = Message(
                        "The job was stopped at its time limit of %(minutes)s min, and nothing was stored.",
                        minutes=round(settings.JOB_SECONDS / 60, 2),
                    )
                    _finish(job, Status.FAILED, message)
                job.interrupted = not job.held().update(beat_at=timezone.now(), progress=job.progress)
            except (DatabaseError, InterfaceError):
                connection.close()
        connection.close()

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        done.set()
