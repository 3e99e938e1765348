import pytest

from branches.models import Branch
from branches.signals import facts_changed
from surveys.campaigns.setup import Invitee, create_campaign, invite
from tests.surveys.samples import PERIOD


@pytest.fixture
def branch(db):
    return Branch.objects.create(code="007", name="Львів, центр")


@pytest.fixture
def campaign(db):
    return create_campaign(name="Spring panel", period=PERIOD)


@pytest.fixture
def client_campaign(db):
    return create_campaign(name="Your visit", period=PERIOD, audience="clients", ask_profile=False, ask_warm_up=False)


@pytest.fixture
def invitation(campaign, branch):
    return invite(campaign=campaign, people=[Invitee("Expert One", "one@bank.example", branch, weight=2)])[0]


@pytest.fixture
def announced():
    """The periods whose answers were said to have changed."""
    heard = []

    def hear(subject, periods, **kwargs):
        heard.extend(str(period) for period in periods if subject == "respondent")

    facts_changed.connect(hear)
    yield heard
    facts_changed.disconnect(hear)
