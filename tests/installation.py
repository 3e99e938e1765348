"""A real installation in processes of its own."""

import contextlib
import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).resolve().parents[1]


def missing(reason):
    """A missing service or case fails in CI, and skips elsewhere."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(check, seconds=120):
    """The first true value of check()."""
    deadline = time.monotonic() + seconds
    while not (value := check()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.2)
    return value


class Installation:
    prefix = ()
    """Words before each command."""
    root = ROOT
    """Commands start in this folder, and so run the packages that it has."""

    def __init__(self, home, **environment):
        self.home, self.port, self.process = Path(home), free_port(), None
        self.home.mkdir(parents=True, exist_ok=True)
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = self.home / "output.log"
        self.env = os.environ | {"BANKQUALITY_HOME": str(home), "DATABASE_URL": ""} | environment
        self.env.pop("DJANGO_ALLOW_ASYNC_UNSAFE", None)

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.kill()
        if self.log.exists():
            print(self.log.read_text())

    def run(self, *arguments, fails=False):
        """The output of `bankquality ARGUMENTS`, or its complaint if it is meant to fail."""
        command = [*self.prefix, sys.executable, "-m", "bankquality", *map(str, arguments)]
        done = subprocess.run(command, env=self.env, cwd=self.root, capture_output=True, text=True)
        assert done.returncode == int(fails), done.stdout + done.stderr
        return done.stderr if fails else done.stdout

    def shell(self, code):
        """Run Python with the models imported; what it prints last is read as JSON."""
        lines = self.run("shell", "--verbosity", "0", "--command", code).splitlines()
        return json.loads(lines[-1]) if lines else None

    def query(self, sql):
        """Rows straight from the database, which is far quicker than shell()."""
        if url := self.env["DATABASE_URL"]:
            connection = psycopg.connect(url, autocommit=True)
        else:
            connection = sqlite3.connect(self.home / "bankquality.sqlite3", timeout=60, isolation_level=None)
        with contextlib.closing(connection):
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []

    def start(self, command="serve"):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*self.prefix, sys.executable, "-m", "bankquality", command, "--port", str(self.port)],
                env=self.env,
                cwd=self.root,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        eventually(self.ready)
        return self

    def ready(self):
        assert self.process.poll() is None, self.log.read_text()
        with contextlib.suppress(OSError), urllib.request.urlopen(f"{self.url}/healthz", timeout=5):
            return True
        return False

    def kill(self):
        """End every process at once, as a power cut would."""
        if self.process:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None
