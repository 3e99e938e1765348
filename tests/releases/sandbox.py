"""Call a function against an empty installation, with the code of a given folder."""

import os
import subprocess
import sys
import tempfile
import uuid
from contextlib import contextmanager, nullcontext
from urllib.parse import urlsplit

import psycopg

SERVER = os.environ.get("TEST_DATABASE_URL") or "postgres://postgres@127.0.0.1/postgres"
INHERITED = ("PATH", "HOME", "TMPDIR", "TEMP", "SYSTEMROOT", "USERPROFILE", "LD_", "PG", "OPENBLAS_", "NPY_")
"""Beginnings of the variables that pass through. The settings of a real installation do not."""


@contextmanager
def sandbox(source, database="sqlite"):
    """Gives run(function, *paths). Each call is a process that imports the packages in ``source``."""
    with (
        tempfile.TemporaryDirectory() as home,
        postgresql_database() if database == "postgresql" else nullcontext("") as url,
    ):
        environment = {name: value for name, value in os.environ.items() if name.startswith(INHERITED)} | {
            "ALLOWED_HOSTS": "testserver",
            "BANKQUALITY_HOME": home,
            "DATABASE_URL": url,
            "DJANGO_SETTINGS_MODULE": "bankquality.settings",
            "OPENBLAS_NUM_THREADS": "1",
            "PYTHONUTF8": "1",
        }

        def run(function, *paths):
            command = [sys.executable, "-m", "tests.releases.call", function, *map(str, paths)]
            done = subprocess.run(command, cwd=source, env=environment, capture_output=True, encoding="utf-8")
            if done.returncode:
                raise RuntimeError(f"{function} failed:\n{done.stdout}{done.stderr}")

        yield run


def postgresql_answers():
    try:
        psycopg.connect(SERVER, connect_timeout=10).close()
    except psycopg.OperationalError:
        return False
    return True


@contextmanager
def postgresql_database():
    name = f"bankquality_release_{uuid.uuid4().hex[:12]}"
    with psycopg.connect(SERVER, autocommit=True) as server:
        # A fixed locale, so that lists come in the same order on every server.
        server.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'")
        try:
            yield urlsplit(SERVER)._replace(path=f"/{name}").geturl()
        finally:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")
