"""Stops a real worker at a chosen point of a job. Workers load it through CELERY_CONFIG_MODULE.

The points are “Run.started”, “Run.computed” (nothing is stored yet) and “Run.written” (not committed); so for Upload.
A file of that name in the folder TRAPS holds the next job that gets there, and “Run.crash” kills every one.
"""

import contextlib
import os
import signal
import time
from pathlib import Path

from celery.signals import worker_init


def _hold(point):
    trap = Path(os.environ["TRAPS"], point)
    with contextlib.suppress(FileNotFoundError):
        sprung = trap.rename(f"{trap}.sprung")
        sprung.write_text(str(os.getpid()))
        while sprung.exists():
            time.sleep(0.05)


@worker_init.connect
def _set_traps(**kwargs):
    from infrastructure.models import Job

    work, finishing = Job.work, Job.finishing

    def held_work(job):
        _hold(f"{type(job).__name__}.started")
        work(job)

    @contextlib.contextmanager
    def trapped(job, **fields):
        kind = type(job).__name__
        if Path(os.environ["TRAPS"], f"{kind}.crash").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        _hold(f"{kind}.computed")
        with finishing(job, **fields):
            yield
            _hold(f"{kind}.written")

    Job.work, Job.finishing = held_work, trapped
