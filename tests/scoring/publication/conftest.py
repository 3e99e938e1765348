import pytest
from django.test import Client

from branches.models import Region
from infrastructure import services
from scoring.engine.runs import revise_methodology
from tests.remembering import remembered
from tests.scoring.publication.bank import Q1, Q2, report


@pytest.fixture
def signed_in():
    def sign_in(user):
        client = Client()
        client.force_login(user)
        return client

    return sign_in


@pytest.fixture
def bank(work):
    """Two clean quarters, which a new installation publishes by itself."""

    def build():
        revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["loans_issued"]}, by=None)
        for period in (Q1, Q2):
            report(period)
        work()

    remembered("bank", build)
    services.pulse(services.WARNINGS)


@pytest.fixture
def desk(signed_in, analyst, bank):
    return signed_in(analyst)


@pytest.fixture
def board(signed_in, make_user, bank):
    return signed_in(make_user("manager", "director", whole_network=True))


@pytest.fixture
def north(signed_in, make_user, bank):
    """The manager of A and B."""
    return signed_in(make_user("manager", "north", regions=[Region.objects.get(code="North")]))
