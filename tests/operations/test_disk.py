"""A disk that fills up."""

import errno
import shutil
import subprocess
import sys
from collections import namedtuple
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs, storage
from infrastructure.wording import say
from scoring.models import Run
from tests.installation import Installation, eventually
from tests.operations.test_faults import EXPECTED, PERCEIVED
from tests.operations.visitors import Visitor, Warehouse

MB = 1024 * 1024
Usage = namedtuple("Usage", "total free")


@pytest.fixture
def small_disk(tmp_path):
    """An installation on a file system of 100 MB in memory, which only its own processes have mounted."""
    home = tmp_path / "home"
    installation = Installation(home, BANKQUALITY_TICK_SECONDS="1", BANKQUALITY_SILENCE_SECONDS="5")
    installation.log = tmp_path / "output.log"
    script = 'mount -t tmpfs -o size=100m tmpfs "$0" && echo mounted && read line'
    if not shutil.which("unshare"):
        pytest.skip("needs Linux, to mount a small disk")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["unshare", "--mount", "sh", "-c", script, home], **pipes) as holder, installation:
        if not holder.stdout.readline():
            pytest.skip("needs the right to mount a small disk")
        installation.prefix = ["nsenter", f"--target={holder.pid}", "--mount", f"--wd={Path.cwd()}"]
        installation.disk = Path(f"/proc/{holder.pid}/root{home}")
        yield installation


def leave_free(disk, size):
    assert shutil.disk_usage(disk).total == 100 * MB
    with (disk / "filler").open("ab", buffering=0) as filler:
        filler.write(bytes(shutil.disk_usage(disk).free - size))


@contextmanager
def log_used_up(installation):
    """SQLite writes over its log, so small changes may never need room. An open reader keeps it from that."""
    script = """
import itertools, sqlite3, sys
reader, writer = (sqlite3.connect(sys.argv[1], timeout=60, isolation_level=None) for _ in range(2))
reader.executescript("BEGIN; SELECT count(*) FROM sqlite_master")
try:
    for number in itertools.count():
        writer.execute(f"PRAGMA user_version = {number}")
except sqlite3.OperationalError as error:
    print(error, flush=True)
sys.stdin.read()
"""
    command = [*installation.prefix, sys.executable, "-c", script, installation.home / "bankquality.sqlite3"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert "disk is full" in holder.stdout.readline()
        yield


@pytest.mark.processes
def test_a_filling_disk_is_announced_then_named_and_work_resumes_once_there_is_room(small_disk):
    api, analyst, respondent = Warehouse(small_disk.start()), Visitor(small_disk), Visitor(small_disk)
    analyst.submit("/admin/login/", username="analyst", password="secret")
    link = api.post("invitations/", campaign=api.campaign("2025-Q1"), name="Expert")["url"]
    eventually(lambda: "No worker" not in analyst.request("GET", "/admin/").text)
    assert analyst.request("GET", "/healthz").text == "ok"

    leave_free(small_disk.disk, 9 * MB)
    warned = analyst.request("GET", "/healthz")
    assert warned.status == 200
    for text in (warned.text, analyst.request("GET", "/admin/").text, small_disk.run("status", fails=True)):
        assert "disk is nearly full" in text

    leave_free(small_disk.disk, 0)
    large = "branch,period,staff\n" + "A,2025-Q1,7\n" * 700_000
    with pytest.raises(AssertionError, match="disk is full"):
        api.upload(large)
    with log_used_up(small_disk):
        answer = respondent.submit(f"{urlsplit(link).path}expected/", chain=EXPECTED)
        assert (answer.status, analyst.request("GET", "/healthz").status) == (503, 503)
        overview = analyst.request("GET", "/admin/").text
        for text in (answer.text, overview, small_disk.run("status", fails=True)):
            assert "disk is full" in text
        assert "No worker" not in overview

    (small_disk.disk / "filler").unlink()
    assert analyst.request("GET", "/healthz").text == "ok"
    respondent.answer(link, EXPECTED, PERCEIVED)
    eventually(lambda: api.get("results/quality/?period=2025-Q1")["results"])


@pytest.mark.parametrize(
    ("total", "free", "said"),
    [(500_000, 1100, None), (500_000, 1000, "nearly full: 1000 MB"), (2000, 300, None), (500_000, 1, "is full")],
)
def test_healthz_tells_how_much_room_is_left(client, db, monkeypatch, total, free, said):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: Usage(total * MB, free * MB))
    answer = client.get("/healthz")
    assert answer.status_code == (503 if free == 1 else 200)
    assert said in answer.text if said else answer.text == "ok"


def test_a_job_without_room_waits_and_loses_no_attempt(db, monkeypatch):
    def work(job):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Run, "work", work)
    run = Run.objects.create(method="dea", period=ReportingPeriod.objects.of(Period.parse("2025-Q1")))
    jobs.perform(Run, run.pk)
    run.refresh_from_db()
    assert (run.status, run.attempts, say(run.error)) == ("queued", 0, storage.DISK_FULL)
