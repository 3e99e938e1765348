import re
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from branches.closing import close_period
from infrastructure.signals import tick
from surveys.campaigns.setup import Invitee, change_campaign, create_links, invite
from surveys.models import Invitation, Response
from surveys.respondent.visits import Visitor
from tests.surveys.samples import AT_THE_BRANCH, EXPECTED, PERCEIVED, PERIOD

CHAINS = {"warm_up": "K1 > K2 > K3", "expected": EXPECTED, "perceived": PERCEIVED}


def address(invitation, step=""):
    return f"/s/{invitation.token}/{step and step + '/'}"


def test_opening_a_link_changes_nothing_and_leaks_nothing(client, invitation):
    before = list(Invitation.objects.values())
    for step in ("", "profile", "warm_up", "expected", "perceived", "review"):
        page = client.get(address(invitation, step))
        assert (page.status_code, page["Referrer-Policy"]) == (200, "strict-origin")
        assert "no-store" in page["Cache-Control"]
    assert list(Invitation.objects.values()) == before


def test_each_respondent_has_a_steady_order_of_their_own(client, invitation):
    (other,) = invite(campaign=invitation.campaign, people=[Invitee("Expert Two")])
    first, again, second = (
        re.findall(r'data-item="(\d+)"', client.get(address(each, "expected")).text)
        for each in (invitation, invitation, other)
    )
    assert first == again != second
    assert sorted(map(int, first)) == list(range(16))


def test_a_draft_comes_back_on_another_device(client, invitation):
    client.post(address(invitation, "warm_up"), {"chain": CHAINS["warm_up"]})
    reply = client.post(address(invitation, "expected") + "draft/", {"chain": "z5 >> z2"}).json()
    assert reply == {"chain": {"items": [4, 1], "signs": [2]}, "mistake": None}
    assert f'href="{address(invitation, "expected")}">Carry on' in Client().get(address(invitation)).text
    assert "z5 &gt;&gt; z2</textarea>" in Client().get(address(invitation, "expected")).text


def test_the_server_marks_a_mistake_and_takes_no_short_cut(client, invitation):
    page = client.post(address(invitation, "expected"), {"chain": "Z1 > <b>\x00 > Z2"})
    assert "<mark>&gt; &lt;</mark>b&gt;" in page.text
    page = client.post(address(invitation, "review"), CHAINS | {"perceived": "Z1 > Z2"})
    assert "Add 6 more" in page.text
    assert not Response.objects.exists()
    assert Client(enforce_csrf_checks=True).post(address(invitation, "review"), CHAINS).status_code == 403


def test_a_retry_is_thanked_and_another_tab_is_told(client, invitation):
    client.post(address(invitation, "profile"), {"age": "31-40", "city": "Львів"})
    for _ in range(2):
        assert client.post(address(invitation, "review"), CHAINS).url == address(invitation, "thanks")
    assert "has been used" in client.post(address(invitation, "review"), CHAINS | {"expected": PERCEIVED}).text
    assert "has been used" in client.post(address(invitation, "expected") + "draft/", {"chain": "Z1"}).text
    response = Response.objects.get()
    assert (response.expected, response.profile) == (EXPECTED, {"age": "31-40", "city": "Львів"})
    assert response.invitation.draft == {}


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"opens_on": 1}, "has not begun yet"),
        ({"opens_on": -5, "closes_on": -1}, "is closed"),
        ({"opens_on": 0, "closes_on": 0}, "We have your answer"),
    ],
)
def test_the_dates_are_inclusive_and_explained(client, invitation, terms, words):
    dates = {name: timezone.localdate() + timedelta(days) for name, days in terms.items()}
    change_campaign(campaign=invitation.campaign, **dates)
    assert words in client.post(address(invitation, "review"), CHAINS, follow=True).text
    assert Response.objects.exists() == ("answer" in words)


def test_a_closed_period_and_an_unknown_link_explain_themselves(client, invitation):
    close_period(period=PERIOD, by=None)
    assert "is closed" in client.get(address(invitation)).text
    page = client.get(f"/s/{invitation.token[:-1]}/")
    assert (page.status_code, "does not work" in page.text) == (404, True)


def test_the_language_is_the_invitations_until_the_person_switches(client, campaign):
    (invitation,) = invite(campaign=campaign, people=[Invitee("Експерт", language="uk")])
    assert "Стійкість до відмов" in client.get(address(invitation, "expected")).text
    client.get(address(invitation) + "?lang=en")
    assert "Fault tolerance" in client.get(address(invitation, "expected")).text


@pytest.fixture
def link(client_campaign, branch):
    change_campaign(campaign=client_campaign, network_limit=3, ask_shortfall=False)  # the steps of release 1
    return create_links(campaign=client_campaign)[0]


def begin(device, link):
    device.get(link.url)
    return device.post(link.url)


def finish(device, begun):
    chains = {"expected": AT_THE_BRANCH, "perceived": AT_THE_BRANCH}
    return device.post(begun.url.replace("expected", "review"), chains).status_code


def test_one_device_answers_once_and_its_neighbours_still_can(link):
    phone = Client()
    begun = begin(phone, link)
    assert begin(phone, link).url == begun.url
    assert finish(phone, begun) == finish(phone, begun) == 302
    refused = begin(phone, link)
    assert (refused.status_code, "already have an answer from this device" in refused.text) == (429, True)
    neighbour = Client()
    assert finish(neighbour, begin(neighbour, link)) == 302
    assert [(each.branch, each.source) for each in Response.objects.all()] == [(link.branch, "anonymous")] * 2


def test_clearing_cookies_runs_into_the_networks_limit(link):
    started = [(device, begin(device, link)) for device in (Client() for _ in range(16))]
    assert [begun.status_code for _, begun in started] == [302] * 15 + [429]
    assert [finish(*each) for each in started[:5]] == [302, 302, 302, 429, 429]
    elsewhere = Client(REMOTE_ADDR="192.0.2.7")
    assert finish(elsewhere, begin(elsewhere, link)) == 302
    Response.objects.update(submitted_at=timezone.now() - timedelta(hours=25))
    assert finish(*started[4]) == 302
    tick.send(None)
    assert Invitation.objects.exclude(response=None).exclude(network="").count() == 1


def test_a_devices_many_ipv6_addresses_are_one_network():
    networks = [Visitor.of("", each).network for each in ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1")]
    assert networks[0] == networks[1] != networks[2]
    assert Visitor.of("", "::ffff:192.0.2.7") == Visitor.of("", "192.0.2.7")
