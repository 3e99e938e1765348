"""A whole installation for a benchmark to use, on loopback and in a temporary folder."""

import argparse
import tempfile
from contextlib import contextmanager

from tests.installation import Installation, eventually
from tests.operations.deployment import Deployment


def parser(description):
    options = argparse.ArgumentParser(description=description)
    options.add_argument(
        "--embedded",
        action="store_true",
        help="use `bankquality serve` on SQLite, not the commands of docker-compose.yml on PostgreSQL and Redis",
    )
    return options


@contextmanager
def running(embedded):
    with tempfile.TemporaryDirectory() as home, (Installation if embedded else Deployment)(home) as installation:
        installation.start()
        eventually(lambda: len(installation.query("SELECT id FROM branches_pulse")) == 3)
        yield installation
        installation.log.unlink()  # it is printed only after a failure


def settle(installation):
    """Wait until no job is left, and make sure that none has failed."""
    jobs = "SELECT error FROM branches_upload WHERE {0} UNION ALL SELECT error FROM scoring_run WHERE {0}"
    eventually(lambda: not installation.query(jobs.format("status IN ('queued', 'running')")), 1800)
    failures = installation.query(jobs.format("status IN ('failed', 'refused')"))
    assert not failures, failures
