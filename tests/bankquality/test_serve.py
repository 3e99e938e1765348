import os
import signal

import pytest

from tests.installation import eventually


def group_is_gone(group):
    try:
        os.killpg(group, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.mark.parametrize("stop", [lambda pid: os.killpg(pid, signal.SIGINT), lambda pid: os.kill(pid, signal.SIGTERM)])
def test_stopping_the_server_stops_its_workers(installation, stop):
    process = installation.start().process
    eventually(lambda: "createsuperuser" in installation.log.read_text())
    stop(process.pid)
    assert process.wait(60) == 0
    eventually(lambda: group_is_gone(process.pid), 30)
