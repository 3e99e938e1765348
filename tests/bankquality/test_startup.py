import os
import secrets
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from bankquality import connections, startup
from tests.installation import ROOT, Installation

PRODUCTION = {"BANKQUALITY_PRODUCTION": "1", "SECRET_KEY": secrets.token_urlsafe(48), "ALLOWED_HOSTS": "a.example"}
SOUND = {
    "ALLOWED_HOSTS": "a.example, [::1]",
    "DATABASE_URL": "postgres://user@first:5432,[::1],third:6432/name",
    "EMAIL_URL": "smtp+tls://ratings%40bank.example@127.0.0.1:587",
    "EMAIL_FROM": '"Банк, головний офіс" <ratings@bank.example>',
}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SECRET_KEY", ""),
        ("SECRET_KEY", "change-me"),
        ("ALLOWED_HOSTS", ""),
        ("ALLOWED_HOSTS", "*"),
        ("ALLOWED_HOSTS", "https://a.example"),
        ("ALLOWED_HOSTS", "a.example:8000"),
        ("BANKQUALITY_DEBUG", "1"),
        ("BANKQUALITY_PRODUCTION", "ture"),
        ("BANKQUALITY_TIME_ZONE", "Kyiv"),
        ("BANKQUALITY_LANGUAGE", "ua"),
        ("BANKQUALITY_URL", "a.example"),
        ("DATABASE_URL", "postgres://user:pa/ss@127.0.0.1/name"),
        ("DATABASE_URL", "postgres://user@first:5432,second:port/name"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://:123#pa/ss@127.0.0.1"),
        ("EMAIL_URL", "smtp://"),
        ("EMAIL_URL", "smtp+tls://user:пароль@127.0.0.1:587"),
        ("EMAIL_URL", "smtp+tls://user:%D0%BF@127.0.0.1:587"),
        ("EMAIL_URL", "smtp+tls://банк:secret@127.0.0.1:587"),
        ("EMAIL_PASSWORD", "пароль"),
        ("EMAIL_FROM", "Bank, Head Office <ratings@bank.example>"),
        ("EMAIL_FROM", "Ratings"),
        ("EMAIL_FROM", "Bank: ratings@bank.example"),
        ("EMAIL_REPLY_TO", "a@bank.example\nBcc: b@bank.example"),
        ("BANKQUALITY_CA_FILE", "no-such-file.pem"),
        ("BANKQUALITY_CA_FILE", __file__),
    ],
)
def test_a_mistake_is_named(monkeypatch, name, value):
    monkeypatch.setattr(os, "environ", PRODUCTION | SOUND)
    startup.check(as_server=True)
    os.environ[name] = value
    with pytest.raises(ImproperlyConfigured, match=f"^{name}") as refusal:
        startup.check(as_server=True)
    assert "pa/ss" not in str(refusal.value)


def test_each_of_several_hosts_keeps_its_port_and_only_a_primary_will_do(monkeypatch):
    monkeypatch.setattr(os, "environ", SOUND | {"DATABASE_PASSWORD": "0/#@+%41"})
    database = connections.postgresql()
    assert (database["HOST"], database["PORT"]) == ("first,::1,third", "5432,,6432")
    assert (database["PASSWORD"], database["OPTIONS"]["target_session_attrs"]) == ("0/#@+%41", "read-write")


def test_a_system_too_old_to_know_kyiv_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(startup, "SYSTEM_ZONES", tmp_path)
    with pytest.raises(ImproperlyConfigured, match="time-zone database does not know Europe/Kyiv"):
        startup.check(as_server=False)


@pytest.mark.processes
def test_a_missing_time_zone_database_is_named(tmp_path):
    (tmp_path / "tzdata.py").write_text("raise ImportError")
    complaint = Installation(tmp_path, PYTHONTZPATH="", PYTHONPATH=str(tmp_path)).run("check", fails=True)
    assert complaint.startswith("The time-zone database is missing")
    assert "BANKQUALITY_TIME_ZONE" not in complaint
    Installation(tmp_path, PYTHONTZPATH="").run("check")  # the package that we depend on is enough


@pytest.mark.processes
def test_production_passes_the_deployment_checks(tmp_path):
    assert "no issues (0 silenced)" in Installation(tmp_path, **PRODUCTION).run(
        "check", "--deploy", "--fail-level=WARNING"
    )


@pytest.mark.processes
def test_production_refuses_to_start_and_lists_all_that_is_missing(tmp_path):
    lines = Installation(tmp_path, BANKQUALITY_PRODUCTION="1").run("serve", fails=True).splitlines()
    assert [line.split()[0] for line in lines] == ["SECRET_KEY", "ALLOWED_HOSTS"]


@pytest.mark.processes
@pytest.mark.parametrize(
    ("given", "starts", "advice"),
    [
        ({}, False, "SECRET_KEY is not set"),
        (PRODUCTION | {"BANKQUALITY_PRODUCTION": ""}, True, "HTTPS is not enforced"),
    ],
)
def test_gunicorn_on_postgresql_is_a_server_even_without_the_flag(tmp_path, given, starts, advice):
    env = Installation(tmp_path, DATABASE_URL="postgres:///never-opened", **given).env
    command = [sys.executable, "-m", "gunicorn", "--check-config", "bankquality.wsgi"]
    done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode == 0) == starts
    assert advice in done.stderr


@pytest.mark.processes
def test_a_command_on_a_new_database_says_what_to_run(installation):
    complaint = installation.run("token", "analyst", fails=True)
    assert "bankquality migrate" in complaint
    assert "Traceback" not in complaint
