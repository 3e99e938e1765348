"""Whether the workers and the scheduler are alive. Each says so in the database, also while it is busy."""

import logging
import socket
from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.db import Error
from django.utils import timezone

from infrastructure import storage
from infrastructure.messages import Message
from infrastructure.models.services import Pulse

log = logging.getLogger(__name__)

SLOW = "slow"
"""The queue of long analyses. Its worker is optional, so nobody is warned of its absence."""
WARNINGS = {
    "quick": Message("No worker is checking uploads or sending mail. They are kept, and wait for one."),
    "long": Message("No worker is computing ratings. New data is kept, and waits for one."),
    "beat": Message("The scheduler is not running. Quarterly recalculations, reminders and retries wait for it."),
}


def pulse(names: Iterable[str]) -> None:
    """Note that these services are alive on this machine."""
    rows = [Pulse(service=name, host=socket.gethostname(), at=timezone.now()) for name in names]
    try:
        Pulse.objects.bulk_create(rows, update_conflicts=True, unique_fields=["service", "host"], update_fields=["at"])
    except Error as error:
        log.warning("The database is unavailable (%s).", error)


def alive(*, here: bool = False) -> set[str]:
    """Those that have not missed three ticks, anywhere or on this machine. A pulse from the future is not one."""
    now, three_ticks = timezone.now(), timedelta(seconds=3 * settings.TICK_SECONDS)
    recent = Pulse.objects.filter(at__range=(now - three_ticks, now + three_ticks))
    if here:
        recent = recent.filter(host=socket.gethostname())
    return set(recent.values_list("service", flat=True))


def silent(*, here: bool = False) -> list[str]:
    """Those of "quick", "long" and "beat" that are not `alive`."""
    found = alive(here=here)
    return [name for name in WARNINGS if name not in found]


def warnings() -> list[Message]:
    """A sentence for each thing that is wrong. Where nothing can be stored, the services are not to blame."""
    if fault := storage.fault():
        return [fault]
    return [*(WARNINGS[name] for name in silent()), *filter(None, [storage.warning()])]
