"""A whole installation for a benchmark to use, on loopback and in a temporary folder."""

import argparse
import os
import re
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from tests.installation import ROOT, Installation, eventually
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
def running(embedded, root=ROOT):
    """``root`` is the folder whose packages it runs."""
    with tempfile.TemporaryDirectory() as home, (Installation if embedded else Deployment)(home) as installation:
        installation.root, env = root, installation.env
        if not embedded:  # the first release reads the password from the address
            env["REDIS_URL"] = env["REDIS_URL"].replace("//", f"//:{quote(env.pop('REDIS_PASSWORD'), safe='')}@")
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


def peak_megabytes(installation):
    """The most memory that any one of its processes has held."""
    leaders = {process.pid for process in (installation.process, *getattr(installation, "processes", {}).values())}
    peaks = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            if os.getsid(int(status.parent.name)) in leaders:
                peaks += re.findall(r"VmHWM:\s*(\d+) kB", status.read_text())  # "VmHWM:   51200 kB"
    return max(map(int, peaks)) / 1024
