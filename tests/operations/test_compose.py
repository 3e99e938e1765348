import json
import re
import shutil
import subprocess
from collections import defaultdict

import pytest
import yaml

from tests.installation import ROOT, eventually, missing
from tests.operations.deployment import compose_services
from tests.operations.visitors import Visitor

pytestmark = pytest.mark.processes


def test_compose_accepts_the_file_only_with_its_secrets(tmp_path):
    plugin = (
        shutil.which("docker") and not subprocess.run(["docker", "compose", "version"], capture_output=True).returncode
    )
    if not plugin and not shutil.which("docker-compose"):
        missing("Docker Compose is not installed")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    command = [*(["docker", "compose"] if plugin else ["docker-compose"]), "config"]

    def config(variables):
        (tmp_path / ".env").write_text(variables)
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    example = (ROOT / ".env.example").read_text()
    assert "set it in .env" in config(example).stderr
    accepted = config(re.sub(r"(?m)^#(?=\w+=)", "", example).replace("=\n", "='made/up#@ 1'\n"))
    assert accepted.returncode == 0, accepted.stderr
    services = yaml.safe_load(accepted.stdout)["services"]
    given = services["worker"]["environment"]
    assert given["SECRET_KEY"] == given["DATABASE_PASSWORD"] == given["REDIS_PASSWORD"] == "made/up#@ 1"
    assert services["postgres"]["environment"]["POSTGRES_PASSWORD"] == "made/up#@ 1"
    assert given["EMAIL_FROM"] == '"Bank, Head Office" <ratings@bank.example>'
    assert given["BANKQUALITY_CA_FILE"] == "/certificates/bank.pem"
    assert str(tmp_path / "certificates") in str(services["quick-worker"]["volumes"])


def test_the_manuals_docker_save_names_every_image():
    images = {service["image"] for service in compose_services(defaultdict(str)).values()}
    [saved] = re.findall(r"docker save --output \S+ (.*)", (ROOT / "docs" / "installing.md").read_text())
    assert set(saved.split()) == images


def test_the_image_runs_the_web_command_as_an_ordinary_user():
    instructions = dict(re.findall(r"^(USER|CMD) (.*)", (ROOT / "Dockerfile").read_text(), re.M))
    assert instructions["USER"] == "bankquality"
    assert json.loads(instructions["CMD"]) == compose_services(defaultdict(str))["web"]["command"]


def test_health_checks_follow_their_services(site, deployment):
    for name in ("redis", "web", "worker", "quick-worker", "beat"):
        eventually(lambda name=name: deployment.healthy(name))
    deployment.kill("worker")
    eventually(lambda: not deployment.healthy("worker"))
    analyst = Visitor(deployment)
    analyst.submit("/admin/login/", username="analyst", password="secret")
    assert "No worker is computing ratings" in analyst.request("GET", "/admin/").text


def test_production_insists_on_https_and_serves_its_static_files(site, deployment):
    visitor = Visitor(deployment)
    assert visitor.request("GET", "/admin/", **{"X-Forwarded-Proto": "http"}).headers["Location"].startswith("https://")
    signed_in = visitor.submit("/admin/login/", username="analyst", password="secret")
    assert "max-age" in signed_in.headers["Strict-Transport-Security"]
    assert visitor.cookies["sessionid"]["secure"]
    assert visitor.request("GET", "/static/unfold/css/styles.css").status == 200


def test_sign_in_is_throttled_for_each_address_behind_the_proxy(site, deployment):
    def sign_in(address, password):
        return Visitor(deployment, address).submit("/admin/login/", username="analyst", password=password).status

    assert [sign_in("198.51.100.1", "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert (sign_in("198.51.100.1", "secret"), sign_in("198.51.100.2", "secret")) == (429, 302)


def test_links_stay_out_of_the_log(site):
    link = site.api.post("invitations/", campaign=site.api.campaign(site.period), name="Expert")["url"]
    token, visitor = link.split("/")[-2], Visitor(site.installation)
    assert visitor.request("GET", f"/s/{token}/").headers["Referrer-Policy"] == "strict-origin"
    assert visitor.request("POST", f"/s/{token}/review/").status == 403
    assert visitor.request("GET", f"/s/{token}/no/such/page/").status == 404
    assert "Not Found: /s/***" in site.installation.log.read_text()
    assert token not in site.installation.log.read_text()
