import os
import secrets
import subprocess
import sys

import pytest
from django.core.exceptions import ImproperlyConfigured

from bankquality import startup
from tests.installation import ROOT, Installation

PRODUCTION = {"BANKQUALITY_PRODUCTION": "1", "SECRET_KEY": secrets.token_urlsafe(48), "ALLOWED_HOSTS": "a.example"}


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
        ("REDIS_URL", "localhost:6379"),
    ],
)
def test_a_mistake_is_named(monkeypatch, name, value):
    monkeypatch.setattr(os, "environ", PRODUCTION | {"ALLOWED_HOSTS": "a.example, [::1]"})
    startup.check(as_server=True)
    os.environ[name] = value
    with pytest.raises(ImproperlyConfigured, match=f"^{name}") as refusal:
        startup.check(as_server=True)
    assert "pa/ss" not in str(refusal.value)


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
