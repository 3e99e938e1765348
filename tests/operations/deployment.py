"""The services of docker-compose.yml as local processes, on a Redis and a PostgreSQL database of their own."""

import contextlib
import os
import re
import secrets
import shutil
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import psycopg
import yaml

from tests.installation import ROOT, Installation, eventually, free_port, missing

POSTGRESQL = os.environ.get("TEST_DATABASE_URL") or "postgres://postgres@127.0.0.1/postgres"


def administer(sql):
    with psycopg.connect(POSTGRESQL, dbname="postgres", autocommit=True, connect_timeout=30) as connection:
        connection.execute(sql)


def compose_services(variables):
    def fill(match):
        name, mark, otherwise = match.groups()
        return variables[name] if mark == "?" else variables.get(name, otherwise)

    text = (ROOT / "docker-compose.yml").read_text()
    return yaml.safe_load(re.sub(r"\$\{(\w+):([?-])([^}]*)\}", fill, text))["services"]


class Deployment(Installation):
    """Only addresses differ from the file's. Each process has a home of its own, as it would on another machine."""

    def __init__(self, home, **environment):
        if not shutil.which("redis-server"):
            missing("redis-server is not on PATH")
        self.database, self.redis_port, self.processes = f"bankquality_{secrets.token_hex(6)}", free_port(), {}
        try:
            administer(f"CREATE DATABASE {self.database}")
        except psycopg.OperationalError as error:
            missing(f"no PostgreSQL at TEST_DATABASE_URL: {error}")
        made_up = {
            name: f"x/#@{secrets.token_hex(32)}" for name in ("SECRET_KEY", "POSTGRES_PASSWORD", "REDIS_PASSWORD")
        }
        self.services = compose_services(made_up | {"ALLOWED_HOSTS": "127.0.0.1", "WEB_CONCURRENCY": "2"})
        given = {name: str(value or "") for name, value in self.services["web"]["environment"].items()}
        given["DATABASE_URL"] = urlsplit(POSTGRESQL)._replace(path=f"/{self.database}").geturl()
        given["REDIS_URL"] = given["REDIS_URL"].replace("//redis:6379", f"//127.0.0.1:{self.redis_port}")
        super().__init__(home, **given | {"C_FORCE_ROOT": "1", "HOME": str(home)} | environment)

    def __exit__(self, *error):
        super().__exit__(*error)
        administer(f"DROP DATABASE {self.database} WITH (FORCE)")

    def command(self, words):
        program, *arguments = (re.sub(r"[\d.]+:8000", f"127.0.0.1:{self.port}", word) for word in words)
        if program == "redis-server":
            return [program, *arguments, "--bind", "127.0.0.1", "--port", str(self.redis_port), "--dir", self.home]
        if program == "redis-cli":
            return [program, "-p", str(self.redis_port), *arguments]
        return [sys.executable, *([] if program == "python" else ["-m", program]), *arguments]

    def launch(self, name):
        """Start a service. “worker#2” is a second one of its kind."""
        with self.log.open("a") as log:
            self.processes[name] = subprocess.Popen(
                self.command(self.services[name.partition("#")[0]]["command"]),
                env=self.env | {"BANKQUALITY_HOME": str(self.home / name)},
                cwd=self.root,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        return self.processes[name]

    def start(self):
        self.launch("redis")
        assert self.launch("migrate").wait() == 0, self.log.read_text()
        del self.processes["migrate"]
        for name in ("worker", "quick-worker", "beat", "web"):
            self.process = self.launch(name)
        eventually(self.ready)
        return self

    def healthy(self, name):
        service = self.services[name]
        env = self.env | (service["environment"] if name == "redis" else {})
        probe = self.command(service["healthcheck"]["test"][1:])
        return subprocess.run(probe, env=env, cwd=self.root, capture_output=True).returncode == 0

    def signal(self, name, number):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.processes[name].pid, number)

    def kill(self, *names):
        for name in names or list(self.processes):
            self.signal(name, signal.SIGKILL)
            self.processes.pop(name).wait()
