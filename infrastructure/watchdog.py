"""Ending a worker whose job goes on after its time limit. Whoever started the worker then starts another."""

import faulthandler
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

STANDARD_ERROR = 2

_lock = threading.Lock()
_deadlines: list[float] = []


@contextmanager
def watching() -> Iterator[None]:
    """A job past its limit is first asked to stop, by its heartbeat. This is for one that does not listen."""
    deadline = time.monotonic() + settings.JOB_SECONDS + settings.SILENCE_SECONDS
    with _lock:
        _deadlines.append(deadline)
        _set_timer()
    try:
        yield
    finally:
        with _lock:
            _deadlines.remove(deadline)
            _set_timer()


def _set_timer() -> None:
    """A process has one such timer. It works even while a library holds the interpreter, and logs where that is."""
    if _deadlines:
        seconds = max(min(_deadlines) - time.monotonic(), 0.1)
        faulthandler.dump_traceback_later(seconds, exit=True, file=STANDARD_ERROR)
    else:
        faulthandler.cancel_dump_traceback_later()
