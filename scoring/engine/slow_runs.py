"""A run that will take long says so, and moves to a worker of its own so that the other ratings do not wait."""

import math

from infrastructure import jobs
from scoring.methods.contract import SLOW_SECONDS
from scoring.models import Run


def hand_over(run: Run, seconds: float) -> bool:
    """Note how long a slow run will take. True if it now waits for the other worker, so that this one must leave it."""
    if seconds <= SLOW_SECONDS or run.expected_seconds:
        return False
    run.expected_seconds = math.ceil(seconds)
    if run.queue_now() == run.queue:
        run.held().update(expected_seconds=run.expected_seconds)
        return False
    if run.held().update(expected_seconds=run.expected_seconds, status=Run.Status.QUEUED):
        jobs.send(run)
    return True
