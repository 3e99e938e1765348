import os
import signal
import socket
from pathlib import Path

import pytest

from bankquality.processes import COMMANDS
from tests.installation import Installation, eventually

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
