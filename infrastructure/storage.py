"""Whether there is room to store anything."""

import errno
import shutil
import time
from functools import lru_cache

import psycopg
from django.conf import settings
from django.db import Error, connection

from infrastructure.messages import Message

MB = 1024 * 1024
FULL_BELOW = 4 * MB
LOW_BELOW, LOW_SHARE = 1024 * MB, 0.1
PROBE_SECONDS = 10

DISK_FULL = Message("The server’s disk is full, so nothing can be saved or computed. An administrator must free space.")
READ_ONLY = Message("The database is read-only, so nothing can be saved or computed. Tell its administrator.")
_SQLSTATES = {"53100": DISK_FULL, "25006": READ_ONLY}


def fault() -> Message | None:
    """Why nothing can be stored, if that is so."""
    if _is_full():
        return DISK_FULL
    return _probe_postgresql(int(time.monotonic() / PROBE_SECONDS)) if connection.vendor == "postgresql" else None


def warning() -> Message | None:
    """That the disk of BANKQUALITY_HOME will soon be full. PostgreSQL does not tell how much room it has."""
    disk = shutil.disk_usage(settings.HOME)
    if disk.free >= min(LOW_BELOW, LOW_SHARE * disk.total):
        return None
    return Message(
        "The server’s disk is nearly full: %(free)s MB are left. An administrator should free space.",
        free=disk.free // MB,
    )


def cause_of(error: BaseException | None) -> Message | None:
    """The fault of storage behind an exception, if there is one."""
    if not isinstance(error, OSError | Error):
        return None
    original = error.__cause__ or error
    if known := _SQLSTATES.get(getattr(original, "sqlstate", "")):
        return known
    no_room = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
    # SQLite may report a full disk as a mere "disk I/O error".
    return DISK_FULL if no_room or getattr(original, "sqlite_errorname", "") == "SQLITE_FULL" or _is_full() else None


def _is_full() -> bool:
    return shutil.disk_usage(settings.HOME).free < FULL_BELOW


@lru_cache(maxsize=1)
def _probe_postgresql(interval: int) -> Message | None:
    """Write a page and take it back, once in each ``interval``. An update would not tell, as it may need no room."""
    connection.ensure_connection()
    try:
        with connection.connection.transaction(force_rollback=True):
            connection.connection.execute("CREATE TEMPORARY TABLE room AS SELECT 1")
    except psycopg.Error as error:
        return _SQLSTATES.get(error.sqlstate or "")
    return None
