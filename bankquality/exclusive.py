"""Keeping a second `serve`, or a restore, away from data that is in use. A lock ends with its process."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from django.conf import settings
from django.core.management import CommandError
from django.db import Error, connection, connections

from infrastructure import services
from infrastructure.models import Pulse

ADVISORY_LOCK = int.from_bytes(b"bankqual")


@contextmanager
def sole_use() -> Iterator[None]:
    """Of BANKQUALITY_HOME, and of the PostgreSQL database, which another machine may have been given too."""
    with ExitStack() as locks:
        if not _lock_home(locks) or (connection.vendor == "postgresql" and not _lock_postgresql(locks)):
            raise CommandError("Another “bankquality serve” or “restore” is using this data. Stop it first.")
        yield


def ensure_workers_stopped() -> None:
    """Those of Compose hold no lock. A recent pulse may be a stopped worker's last, so wait for the next one."""
    if connection.vendor != "postgresql":
        return
    try:
        if not services.alive():
            return
    except Error:
        return  # an empty or damaged database has no workers
    last, deadline = set(Pulse.objects.values_list()), time.monotonic() + settings.TICK_SECONDS + 5
    while time.monotonic() < deadline:
        time.sleep(0.5)
        if hosts := sorted({pulse[2] for pulse in set(Pulse.objects.values_list()) - last}):
            raise CommandError(
                f"Workers are using this database, on {', '.join(hosts)}. Stop them and the portal first."
            )


def _lock_home(locks: ExitStack) -> bool:
    """SQLite locks a file alike on Linux and Windows."""
    file = locks.enter_context(closing(sqlite3.connect(settings.HOME / "in-use.lock", timeout=2)))
    try:
        file.execute("PRAGMA journal_mode=OFF")
        file.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname != "SQLITE_BUSY":
            raise CommandError(f"Cannot write in {settings.HOME}: {error}.") from None
        return False
    return True


def _lock_postgresql(locks: ExitStack) -> bool:
    """Held by an open transaction, since behind PgBouncer a session's lock would outlive us."""
    own = locks.enter_context(closing(connections.create_connection("default")))
    own.set_autocommit(False)
    with own.cursor() as cursor:
        cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
        cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [ADVISORY_LOCK])
        return bool(cursor.fetchone()[0])
