import os
import shutil

import pytest
from django.contrib.auth.models import Group, User
from django.utils import timezone, translation

from branches.models import Scope
from infrastructure import jobs
from tests.installation import Installation, missing


@pytest.fixture(autouse=True)
def _quick_passwords(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]


@pytest.fixture(autouse=True)
def _default_language():
    """A request leaves its language active."""
    translation.deactivate()


@pytest.fixture(autouse=True)
def _no_wait_for_a_worker(monkeypatch):
    monkeypatch.setattr("scoring.reports.making.CLAIMED_WITHIN_SECONDS", 0)


@pytest.fixture
def make_user(db):
    """make_user("manager", regions=[...]); the password is "secret"."""

    def make(role, name=None, *, whole_network=False, regions=(), branches=()):
        name = name or role
        user = User.objects.create_user(name, f"{name}@bank.example", "secret", is_staff=True)
        user.groups.add(Group.objects.get(name=role))
        scope = Scope.objects.create(user=user, whole_network=whole_network)
        scope.regions.set(regions)
        scope.branches.set(branches)
        return user

    return make


@pytest.fixture
def analyst(make_user):
    return make_user("analyst")


@pytest.fixture
def work(db, monkeypatch):
    """work() does in this process what a worker would: every queued job, and those that they queue."""
    monkeypatch.setattr(jobs, "HEARTBEAT_SECONDS", 3600)  # its own connection cannot see a test's transaction

    def perform_queued():
        done = set()
        while queued := [
            (kind, pk)
            for kind in jobs.kinds()
            for pk in kind.objects.filter(status="queued").order_by("pk").values_list("pk", flat=True)
            if (kind, pk) not in done
        ]:
            for kind, pk in queued:
                kind.objects.filter(pk=pk).update(due_at=timezone.now())
                jobs.perform(kind, pk)
            done.update(queued)

    return perform_queued


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        missing("Chromium is not on PATH, and CHROMIUM is not set")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--enable-unsafe-swiftshader"])
        yield chromium
        chromium.close()


@pytest.fixture
def open_page(browser):
    """open_page(**context_options) gives a page. A console error or a request to another host fails the test."""
    contexts, faults = [], []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "http://localhost:", "data:", "blob:")):
            faults.append(f"request to {request.url}")

    def opened(*, expect_errors=False, **options):
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.on("request", watch)
        page.on("pageerror", lambda error: faults.append(str(error)))
        if not expect_errors:
            page.on("console", lambda line: line.type == "error" and faults.append(f"{line.text} {line.location}"))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def installation(tmp_path):
    """An empty installation of its own; start() runs `bankquality serve` on it, with real workers."""
    with Installation(tmp_path / "home") as created:
        yield created


def pytest_addoption(parser):
    parser.addoption("--first-cases", action="store_true", help="run only the first case of each parametrized test")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Marks the browser and database tests, and keeps in one worker the tests that share a costly fixture."""
    if config.getoption("first_cases"):
        first = {}
        items[:] = [item for item in items if first.setdefault(item.nodeid.split("[")[0], item) is item]
    for item in items:
        if {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker("database")
        if "browser" in item.fixturenames:
            item.add_marker("browser")
        mode = getattr(item, "callspec", None) and item.callspec.params.get("_site")
        item.add_marker(pytest.mark.xdist_group(mode or item.module.__name__))
