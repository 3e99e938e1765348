"""A bank's PostgreSQL and Redis: behind a pool, on two hosts, with awkward passwords and its own certificates."""

import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.installation import ROOT, Installation, free_port, missing
from tests.operations.servers import Certificate, listening, pgbouncer, program
from tests.releases.sandbox import postgresql_answers, postgresql_database

pytestmark = pytest.mark.processes

PASSWORD = "p/a#s@s:w%41 ?+"
RATE = """
import json
from bankquality.demo.network import synthetic_network
from branches.periods import Period
from branches.uploads import receive
from infrastructure import jobs
content = synthetic_network([Period.parse("2025-Q1")], branches=12).reports.to_csv(index=False).encode()
jobs.perform(Upload, receive(content=content, name="a.csv", by=None, apply=True, create_branches=True).pk)
for run in Run.objects.filter(period="2025-Q1"):
    jobs.perform(Run, run.pk)
print(json.dumps(dict(Run.objects.filter(period="2025-Q1").values_list("method", "status"))))
"""
REACH_BROKER = """
from bankquality.celery import app
with app.connection_for_write() as broker:
    print(broker.default_channel.client.ping())
"""


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    if not postgresql_answers():
        missing("PostgreSQL does not answer")
    with postgresql_database() as url:
        Installation(tmp_path_factory.mktemp("home"), DATABASE_URL=url).run("migrate")
        yield url


def test_ratings_are_computed_behind_pgbouncer_with_any_password(database, tmp_path):
    with pgbouncer(database, PASSWORD) as url:
        installation = Installation(tmp_path, DATABASE_URL=url, DATABASE_PASSWORD="wrong")
        assert "authentication failed" in installation.run("status", fails=True)
        installation.env["DATABASE_PASSWORD"] = PASSWORD
        runs = installation.shell(RATE)
        assert (runs["dea"], runs["sales"]) == ("succeeded", "succeeded")
        assert "failed" not in runs.values()


def test_a_backup_does_not_go_through_a_pool_that_would_pass_its_session_on(database, tmp_path):
    with pgbouncer(database, PASSWORD) as url:
        installation = Installation(tmp_path, DATABASE_URL=url, DATABASE_PASSWORD=PASSWORD)
        assert "address of PostgreSQL itself" in installation.run("backup", tmp_path, fails=True)
    with pgbouncer(database, PASSWORD, "session") as installation.env["DATABASE_URL"]:
        installation.run("backup", tmp_path)
    assert len(list(tmp_path.glob("*.zip"))) == 1


def test_of_two_hosts_the_one_that_answers_is_used(database, tmp_path):
    login, _, server = urlsplit(database).netloc.rpartition("@")
    url = urlsplit(database)._replace(netloc=f"{login}@127.0.0.1:{free_port()},{server}").geturl()
    installation = Installation(tmp_path, DATABASE_URL=url)
    assert installation.shell("print(Group.objects.count())") == 3
    installation.run("backup", tmp_path)


def test_one_serve_has_the_database_even_from_another_folder(database, tmp_path):
    with Installation(tmp_path / "first", DATABASE_URL=database) as first:
        backup = first.start().run("backup", tmp_path).strip()
        second = Installation(tmp_path / "second", DATABASE_URL=database)
        assert "is using this data" in second.run("serve", "--port", second.port, fails=True)
        assert "is using this data" in second.run("restore", backup, "--replace", fails=True)


def test_a_database_that_has_no_room_or_takes_no_writes_is_named(database, tmp_path):
    installation = Installation(tmp_path, DATABASE_URL=f"{database}?options=-c%20default_transaction_read_only%3Don")
    assert "is read-only" in installation.run("status", fails=True)
    installation.env["DATABASE_URL"] = database
    # The server's own error for a full disk, for whatever needs a new file.
    installation.query(
        "CREATE FUNCTION no_room() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;"
        "CREATE EVENT TRIGGER no_room ON ddl_command_start EXECUTE FUNCTION no_room() "
    )
    try:
        assert "disk is full" in installation.run("status", fails=True)
    finally:
        installation.query("DROP EVENT TRIGGER no_room")


def test_the_certificate_of_redis_is_verified(tmp_path):
    def reach(host, **given):
        url = f"rediss://{host}:{port}/0"
        env = Installation(tmp_path, REDIS_URL=url, REDIS_PASSWORD=PASSWORD, **given).env
        done = subprocess.run([sys.executable, "-c", REACH_BROKER], env=env, cwd=ROOT, capture_output=True, text=True)
        return done.stdout + done.stderr

    certificate, port = Certificate(tmp_path), free_port()
    command = [program("redis-server"), "--bind", "127.0.0.1", "--port", "0", "--tls-port", str(port), "--save", ""]
    command += ["--tls-cert-file", certificate.file, "--tls-key-file", certificate.key, "--tls-auth-clients", "no"]
    with listening([*command, "--requirepass", PASSWORD, "--dir", tmp_path], port):
        assert "certificate verify failed" in reach("127.0.0.1")
        assert "Hostname mismatch" in reach("localhost", BANKQUALITY_CA_FILE=certificate.authority)
        assert reach("127.0.0.1", BANKQUALITY_CA_FILE=certificate.authority) == "True\n"
