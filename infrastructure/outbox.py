"""Sending the queued letters one by one, at a pace that the mail server accepts.

A thread beside the worker's slots does it, so neither the pace nor a silent server holds up other work.
"""

import logging
import threading
import time
from datetime import timedelta

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.utils import timezone

from infrastructure import clock, jobs, watchdog
from infrastructure.models import Job, Outbox

log = logging.getLogger(__name__)

MINUTE = timedelta(minutes=1)
STAYS_SLOW = 10 * MINUTE
"""After this long at the pace that the server has shown it accepts, ours is tried again."""

_lock, _stopping = threading.Lock(), threading.Event()
_sender: threading.Thread | None = None
_woken_at = 0.0


def letters(**conditions: object) -> list[QuerySet[Job]]:
    """Those of each kind."""
    return [kind._default_manager.filter(**conditions) for kind in jobs.kinds() if kind.is_letter]


def send_next() -> float | None:
    """Send one letter if it is time. Returns the seconds to wait before asking again, or None if no letter is due."""
    now = timezone.now()
    waiting = {due: count for due in letters(status=Job.Status.QUEUED, due_at__lte=now) if (count := due.count())}
    if not waiting:
        return None
    outbox = Outbox.objects.get_or_create(pk=1, defaults={"next_at": now})[0]
    if now < outbox.next_at <= clock.future():
        return (outbox.next_at - now).total_seconds()
    if Outbox.objects.filter(next_at=outbox.next_at).update(next_at=now + _gap(outbox)):
        # The shortest line goes first: a letter about a password must not wait behind a thousand invitations.
        shortest = min(waiting, key=waiting.__getitem__)
        for pk in shortest.order_by("due_at", "pk").values_list("pk", flat=True)[:1]:
            jobs.perform(shortest.model, pk)
    return 0


def slow_down() -> None:
    """Pause for a minute, and then keep to as many letters as the server took in the last one."""
    now = timezone.now()
    sent = letters(status=Job.Status.SUCCEEDED, finished_at__range=(now - MINUTE, now))
    pace = {"next_at": now + MINUTE, "slowed_at": now, "accepted": sum(each.count() for each in sent)}
    Outbox.objects.update_or_create(pk=1, defaults=pace)


def _gap(outbox: Outbox) -> timedelta:
    if not settings.EMAIL_BACKEND.endswith("smtp.EmailBackend"):
        return timedelta()
    ours = MINUTE / settings.EMAIL_PER_MINUTE
    if outbox.accepted and outbox.slowed_at and abs(timezone.now() - outbox.slowed_at) < STAYS_SLOW:
        return max(ours, 1.05 * MINUTE / outbox.accepted)
    return ours


def wake() -> None:
    """See that this process is sending. Returns at once."""
    global _sender, _woken_at
    with _lock:
        _woken_at = time.monotonic()
        if not (_sender and _sender.is_alive()):
            _sender = threading.Thread(target=_send_all, name="outbox", daemon=True)
            _sender.start()


def stop(**kwargs: object) -> None:
    """When the worker ends: let the letter under way be noted as sent, or it would be sent again."""
    _stopping.set()
    if sender := _sender:
        sender.join(settings.EMAIL_TIMEOUT)


def _send_all() -> None:
    global _sender
    pause: float | None = 0
    try:
        while not _stopping.wait(jobs.LETTER_BURST_SECONDS if pause is None else pause):
            looked_at = time.monotonic()
            with watchdog.watching():
                pause = send_next()
            with _lock:
                # The later letters of a burst are not announced, so wait for its end.
                if pause is None and looked_at > _woken_at + jobs.LETTER_BURST_SECONDS:
                    _sender = None
                    return
    except Exception:
        log.exception("Sending letters stopped, and starts again at the next tick")
    finally:
        connection.close()
