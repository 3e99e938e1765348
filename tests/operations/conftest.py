import itertools
import signal

import pytest
from aiosmtpd.controller import Controller

from tests.installation import Installation, eventually, free_port
from tests.operations.deployment import Deployment
from tests.operations.visitors import Warehouse

YEARS = itertools.count(1950)


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(envelope)
        return "250 OK"


class Site:
    """A running installation, shared by the tests of one mode. Each test has a period of its own in it."""

    def __init__(self, installation, traps, mailbox):
        self.installation, self.traps, self.mailbox, self.query = installation, traps, mailbox, installation.query
        self.api = Warehouse(installation)

    def upload(self, k1):
        """Three banks whose other ratios are ideal, so that Kromonov's index is 55 + 45 × k1."""
        rows = [f"{bank},{self.period},{k1},1,3,1,1,3" for bank in ("A", "B", "C")]
        return self.api.upload("\n".join(["bank,period,k1,k2,k3,k4,k5,k6", *rows]))

    def results(self, method="stability"):
        return self.api.get(f"results/{method}/?period={self.period}")["results"]

    def rated(self, index):
        eventually(lambda: [row["kromonov"] for row in self.results()] == pytest.approx([index] * 3))

    def runs(self):
        """The status of each, and how many results it has stored."""
        stored = "SELECT count(*) FROM scoring_result WHERE run_id = run.id"
        return self.query(f"SELECT status, ({stored}) FROM scoring_run run WHERE period_id = '{self.period}' "
                          "AND method = 'stability' ORDER BY id")  # fmt: skip

    def reports(self):
        return self.query(f"SELECT count(*) FROM branches_report WHERE period_id = '{self.period}'")[0][0]

    def settle(self):
        active = "SELECT id FROM {} WHERE status IN ('queued', 'running')"
        eventually(lambda: not self.query(" UNION ".join(map(active.format, ["branches_upload", "scoring_run"]))))

    def hold(self, point, action):
        """Do something, and give the id of the process that then stops at the point."""
        (self.traps / point).touch()
        action()
        sprung = self.traps / f"{point}.sprung"
        return int(eventually(lambda: sprung.exists() and sprung.read_text()))

    def release(self):
        for trap in self.traps.iterdir():
            trap.unlink()


@pytest.fixture(scope="package")
def mail_server():
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    server.start()
    yield server
    server.stop()


@pytest.fixture(scope="package")
def _site(request, tmp_path_factory, mail_server):
    traps = tmp_path_factory.mktemp("traps")
    environment = {
        "BANKQUALITY_TICK_SECONDS": "2",
        "BANKQUALITY_SILENCE_SECONDS": "6",
        "BANKQUALITY_API_RATE": "100000",
        "EMAIL_URL": f"smtp://127.0.0.1:{mail_server.port}",
        "CELERY_CONFIG_MODULE": "tests.operations.traps",
        "TRAPS": str(traps),
    }
    kind = {"embedded": Installation, "production": Deployment}[request.param]
    with kind(tmp_path_factory.mktemp(request.param), **environment) as installation:
        yield Site(installation.start(), traps, mail_server.handler)


def pytest_generate_tests(metafunc):
    """A test runs in both modes, unless it asks for `deployment`."""
    if "_site" in metafunc.fixturenames:
        modes = ["production"] if "deployment" in metafunc.fixturenames else ["production", "embedded"]
        metafunc.parametrize("_site", modes, indirect=True, scope="package")


@pytest.fixture
def site(_site):
    _site.period = f"{next(YEARS)}-Q1"
    _site.settle()
    _site.mailbox.clear()
    logged = len(_site.installation.log.read_text())
    yield _site
    _site.release()
    print(_site.installation.log.read_text()[logged:])


@pytest.fixture
def deployment(site):
    """Afterwards it has one of each service again."""
    deployed = site.installation
    yield deployed
    for name in [name for name in deployed.processes if "#" in name]:
        deployed.kill(name)
    for name in ("redis", "worker", "quick-worker", "beat"):
        if name in deployed.processes:
            deployed.signal(name, signal.SIGCONT)
        else:
            deployed.launch(name)
