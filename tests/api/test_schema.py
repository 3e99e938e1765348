import json
import os
import re
import shutil
import subprocess
import sys

import pytest
from django.core.management import call_command

from branches.accounts.tokens import issue_token
from tests.installation import ROOT, missing


def test_the_schema_is_valid_and_complete(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/results/{method}/" in (tmp_path / "schema.yml").read_text()


@pytest.mark.django_db(transaction=True)
def test_its_page_needs_no_other_host(live_server, open_page):
    page = open_page()
    page.goto(f"{live_server.url}/api/v1/")
    assert page.locator(".opblock-summary-path", has_text="/api/v1/uploads/").first.text_content()


@pytest.mark.fuzzing
@pytest.mark.django_db(transaction=True)
def test_schemathesis_finds_no_server_error(live_server, analyst, rated, tmp_path, monkeypatch):
    monkeypatch.setattr("rest_framework.throttling.UserRateThrottle.allow_request", lambda *arguments: True)
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += [f"{live_server.url}/api/v1/schema/", "--header", f"Authorization: Token {issue_token(user=analyst)}"]
    command += ["--checks", "not_a_server_error,response_schema_conformance", "--phases", "fuzzing"]
    command += ["--max-examples", "25", "--seed", "1", "--no-shrink"]
    command += ["--suppress-health-check", "all", "--request-timeout", "60"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-20_000:] + done.stderr


@pytest.mark.processes
def test_the_walk_through_in_the_manual(installation, tmp_path):
    if not shutil.which("curl"):
        missing("curl is not installed")
    script = re.search(r"```sh\n(.*?)```", (ROOT / "docs" / "api.md").read_text(), re.DOTALL)[1]
    installation.start().shell("User.objects.create_user('warehouse').groups.add(Group.objects.get(name='analyst'))")
    environment = os.environ | {"SERVER": installation.url, "TOKEN": installation.run("token", "warehouse").strip()}
    printed = subprocess.check_output(["sh", "-ec", script], cwd=tmp_path, env=environment, timeout=300)
    scores = {row["branch"]: row["score"] for row in json.loads(printed)["results"]}
    assert scores == pytest.approx({"001": 1, "003": 0.8, "002": 0.5})
