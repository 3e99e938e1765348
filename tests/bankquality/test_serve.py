import os
import signal
import socket
from pathlib import Path

import pytest
from django.core.management import CommandError

from bankquality import processes
from bankquality.processes import COMMANDS
from tests.installation import Installation, eventually
from tests.operations.visitors import Warehouse

pytestmark = pytest.mark.processes


def living_members(group):
    """A process that has ended may stay as a zombie where nothing reaps orphans, so a signal would not tell."""
    members = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _parent, its_group = path.read_text().rpartition(")")[2].split()[:3]
        except OSError:
            continue
        if int(its_group) == group and state != "Z":
            members.append(path.parent.name)
    return members


@pytest.mark.skipif(not Path("/proc/self").exists(), reason="lists processes through /proc")
@pytest.mark.parametrize(
    ("send", "stop", "code"),
    [(os.killpg, signal.SIGINT, 0), (os.kill, signal.SIGTERM, 0), (os.kill, signal.SIGKILL, -signal.SIGKILL)],
)
def test_stopping_the_server_stops_its_workers(tmp_path, send, stop, code):
    with Installation(tmp_path / "Мої документи") as installation:
        process = installation.start().process
        eventually(lambda: len(installation.query("SELECT service FROM branches_pulse")) == len(COMMANDS))
        assert "createsuperuser" in installation.log.read_text()
        assert len(living_members(process.pid)) == 1 + len(COMMANDS)
        send(process.pid, stop)
        assert process.wait(60) == code
        eventually(lambda: not living_members(process.pid), 30)
        assert "Traceback" not in installation.log.read_text()


def test_a_port_in_use_is_explained(installation):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "--port" in installation.run("serve", "--port", taken.getsockname()[1], fails=True)


@pytest.mark.skipif(not hasattr(socket, "SO_REUSEPORT"), reason="stands in for Windows by an option of Linux")
def test_a_port_in_use_is_noticed_where_it_could_be_bound_again(monkeypatch):
    monkeypatch.setattr(socket, "SO_REUSEADDR", socket.SO_REUSEPORT)  # which is what it means on Windows
    with (
        socket.create_server(("127.0.0.1", 0)) as taken,
        pytest.raises(CommandError, match="another program is using it"),
        processes._running("127.0.0.1", taken.getsockname()[1]),
    ):
        pass


def test_a_job_that_will_not_end_fails_at_its_time_limit_and_frees_its_worker(tmp_path):
    (traps := tmp_path / "traps").mkdir()
    (traps / "Run.started").touch()
    given = {"BANKQUALITY_JOB_SECONDS": "3", "BANKQUALITY_SILENCE_SECONDS": "5", "TRAPS": str(traps)}
    with Installation(tmp_path / "home", CELERY_CONFIG_MODULE="tests.operations.traps", **given) as installation:
        api = Warehouse(installation.start())
        installation.shell("from branches.periods import Period; ReportingPeriod.objects.of(Period(2025))")
        api.post("runs/", method="stability", period="2025")
        [run] = eventually(lambda: api.get("runs/?status=failed")["results"])
        assert run["error"] == "The job was stopped at its time limit of 0.05 min, and nothing was stored."
        later = api.post("runs/", method="stability", period="2025")["id"]
        eventually(lambda: api.get(f"runs/{later}/")["status"] != "queued")
        assert "in _hold" in installation.log.read_text()  # where it was stuck
