"""Keeping a huge file from exhausting the web server's disk or the worker's memory."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from django.core.files.uploadhandler import FileUploadHandler

from branches.tables import limits
from infrastructure.messages import BadInput, Message

WORKER_MEMORY = 2048 * limits.MB
_lock = threading.Lock()
_outer_limits: list[tuple[int, int]] = []


class SizeLimit(FileUploadHandler):
    """Drops the bytes beyond the limit. The rest is still over it, so `receive` refuses it with a message."""

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes | None:
        return raw_data if start <= limits.MAX_BYTES else None

    def file_complete(self, file_size: int) -> None:
        return None


@contextmanager
def memory_cap() -> Iterator[None]:
    """Refuse a file that needs more than `WORKER_MEMORY` beyond what the process holds. Only Linux enforces it."""
    try:
        with _limited() if sys.platform == "linux" else nullcontext():
            yield
    except MemoryError:
        message = Message(
            "Reading the file needs more than %(limit)s MB of memory. Split it.", limit=WORKER_MEMORY // limits.MB
        )
        raise BadInput(message) from None


@contextmanager
def _limited() -> Iterator[None]:
    """The limit is the whole process's, so checks in several threads share it: the first sets it, the last lifts it."""
    import resource

    with _lock:
        _outer_limits.append(before := resource.getrlimit(resource.RLIMIT_DATA))
        if len(_outer_limits) == 1:
            held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
            cap = min([held + WORKER_MEMORY, *(limit for limit in before if limit != resource.RLIM_INFINITY)])
            resource.setrlimit(resource.RLIMIT_DATA, (cap, before[1]))
    try:
        yield
    finally:
        with _lock:
            resource.setrlimit(resource.RLIMIT_DATA, _outer_limits.pop())
