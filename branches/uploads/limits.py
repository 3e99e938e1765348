"""Keeping a huge file from exhausting the web server's disk or the worker's memory."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.core.files.uploadhandler import FileUploadHandler

from branches.messages import BadInput, Message
from branches.tables import limits

WORKER_MEMORY = 2048 * limits.MB


class SizeLimit(FileUploadHandler):
    """Drops what follows the limit. What is kept is still too long, and so is refused in words."""

    def receive_data_chunk(self, raw_data: bytes, start: int) -> bytes | None:
        return raw_data if start <= limits.MAX_BYTES else None

    def file_complete(self, file_size: int) -> None:
        return None


@contextmanager
def memory_cap() -> Iterator[None]:
    """Refuse a file that needs more than `WORKER_MEMORY` beyond what the process holds. Only Linux enforces it."""
    if sys.platform != "linux":
        yield
        return
    import resource

    before = resource.getrlimit(resource.RLIMIT_DATA)
    held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
    cap = min([held + WORKER_MEMORY, *(limit for limit in before if limit != resource.RLIM_INFINITY)])
    resource.setrlimit(resource.RLIMIT_DATA, (cap, before[1]))
    try:
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_DATA, before)
    except MemoryError:
        message = Message(
            "Reading the file needs more than %(limit)s MB of memory. Split it.", limit=WORKER_MEMORY // limits.MB
        )
        raise BadInput(message) from None
