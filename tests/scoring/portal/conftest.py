import pytest
from django.db import transaction

from branches.models import Branch, Region, Report, ReportingPeriod
from infrastructure import services
from scoring.methods.registry import METHODS
from scoring.models import Methodology
from scoring.portal import stored
from tests.scoring.portal import network
from tests.scoring.portal.network import Q1, Q2


@pytest.fixture(autouse=True)
def _unread_results():
    """Some tests edit stored results, which the product never does."""
    for kept in (stored._scores, stored._numbers, stored._mappings):
        kept.cache_clear()


@pytest.fixture(scope="module")
def rated_network(django_db_setup, django_db_blocker):
    """Twenty synthetic branches under every method, stored once for a module's tests."""
    with django_db_blocker.unblock():
        atomic = transaction.atomic()
        atomic.__enter__()
        network.fill(20)
    yield
    with django_db_blocker.unblock():
        transaction.set_rollback(True)
        atomic.__exit__(None, None, None)


@pytest.fixture
def three(db):
    """Three branches whose efficiency is loans per employee over the best: 1, 0.5, 0.8 and then 1, 0.9, 0.6."""
    north, south = (Region.objects.create(code=name, name=name) for name in ("North", "South"))
    branches = {
        code: Branch.objects.create(code=code, name=name, region=region)
        for code, name, region in [
            ("A", "Слов’янськ", north),
            ("007", "=1+1", south),
            ("C", "<b>x</b>", south),
            ("D", "Silent", north),
        ]
    }
    settings = METHODS["dea"].configure({"inputs": ["staff"], "outputs": ["loans_issued"]}).model_dump(mode="json")
    Methodology.objects.create(method="dea", version=1, settings=settings)
    upload = network.applied_upload("reports.csv", "branch", ["staff", "loans_issued", "profit"])
    for period, loans in ((Q1, (100, 50, 160)), (Q2, (100, 90, 120))):
        for branch, staff, issued in zip(branches.values(), (10, 10, 20), loans, strict=False):
            figures = {"staff": staff, "loans_issued": issued, "profit": 5000 * issued}
            Report.objects.create(
                upload=upload, period=ReportingPeriod.objects.of(period), branch=branch, figures=figures
            )
        network.rate(period, ["dea"])
    services.pulse(services.WARNINGS)
    return branches


@pytest.fixture
def board(client, make_user):
    """A client signed in as a manager of the whole network."""
    client.force_login(make_user("manager", "director", whole_network=True))
    return client
