"""The client's short answer, what may follow it, and the permanent links that lead to it."""

import re
from datetime import datetime, time, timedelta
from unittest.mock import patch

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from branches.closing import close_period
from branches.periods import Period
from infrastructure.signals import tick
from surveys.admin.funnel import funnel_table
from surveys.campaigns import sheets
from surveys.campaigns.responses import erase_person
from surveys.campaigns.setup import Invitee, change_campaign, create_campaign, create_links, invite
from surveys.models import Campaign, Invitation, Response
from tests.surveys.samples import AT_THE_BRANCH, PERIOD, send_short, stamp_of

BACKWARDS = "C5 > C4 > C3 > C2 > C1"


@pytest.fixture
def link(client_campaign, branch):
    return create_links(campaign=client_campaign)[0]


@pytest.fixture
def poster(link):
    return link.branch.poster


def at(moment):
    return patch("django.utils.timezone.now", return_value=moment)


def test_the_short_answer_needs_no_cookie_and_is_stored_once(poster):
    page = Client().get(poster.url)
    assert not Invitation.objects.exists()
    sent = {"stamp": stamp_of(page), "fell_short": ["C3", "none", "C1", "X"], "comment": " Slow\0 "}
    replies = [Client(enforce_csrf_checks=True).post(poster.url, sent, follow=True) for _ in range(2)]

    assert all(re.search(r"We have your answer.*about \d min", reply.text, re.S) for reply in replies)
    response = Response.objects.get()
    assert (response.fell_short, response.comment, response.source) == ("C1 C3", "Slow", "anonymous")
    erase_person(person=response)
    assert Response.objects.get().comment == ""


def test_a_refused_answer_keeps_what_was_entered(client, poster):
    assert re.search(
        "Choose what fell short.*Slow</textarea>", send_short(client, poster.url, comment="Slow").text, re.S
    )
    stale = client.post(poster.url, {"stamp": "forged", "fell_short": "C2"}).text
    assert ("out of date" in stale, 'value="C2" checked' in stale) == (True, True)
    sent = {"stamp": stamp_of(client.get(poster.url)), "fell_short": "none"}
    assert client.post(poster.url, sent, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert not Response.objects.exists()


def test_a_device_answers_once_but_the_kiosk_takes_everyone(client, poster):
    second = {"stamp": stamp_of(client.get(poster.url)), "fell_short": "none"}
    assert (send_short(client, poster.url, "none").status_code, client.post(poster.url, second).status_code) == (
        302,
        429,
    )
    assert [send_short(client, poster.kiosk_url, "none").status_code for _ in range(11)] == [302] * 11
    assert set(Response.objects.values_list("shared_origin", flat=True)) == {""}

    change_campaign(campaign=Campaign.objects.get(), device_limit=3)
    send_short(client, poster.url, "none"), send_short(client, poster.url, "none")
    assert Response.objects.filter(shared_origin="device").count() == 3


def test_the_chains_join_the_short_answer_and_hold_the_same_indicators(client, link):
    change_campaign(campaign=link.campaign, ask_profile=True)
    own = send_short(client, link.url, "C1").url.removesuffix("thanks/")
    assert client.post(f"{own}expected/", {"chain": AT_THE_BRANCH}).url == f"{own}perceived/"
    names = [
        re.findall(r"<b>(.*?)</b> <small>", client.get(f"{own}{step}/").text) for step in ("expected", "perceived")
    ]
    chosen = [str(item) for item in link.campaign.questionnaire.items("expected")[:5]]
    assert sorted(names[1]) == sorted(chosen)
    assert names[1] not in (chosen, [name for name in names[0] if name in chosen])

    client.post(f"{own}review/", {"expected": AT_THE_BRANCH, "perceived": "C6 > C4 > C3 > C2 > C1"})
    assert Response.objects.get().expected == ""
    assert client.post(f"{own}perceived/", {"chain": BACKWARDS}).url == f"{own}profile/"
    client.post(f"{own}profile/", {"age": "31-40"})
    assert [row[1] for row in funnel_table(Campaign.objects.get()).rows] == [1, 1, 1, 1, 1, 0]
    for perceived in (BACKWARDS, AT_THE_BRANCH):
        client.post(f"{own}review/", {"expected": AT_THE_BRANCH, "perceived": perceived})
    response = Response.objects.get()
    assert (response.fell_short, response.perceived, response.profile) == ("C1", BACKWARDS, {"age": "31-40"})


def test_an_invited_client_gets_the_short_form_too(client, client_campaign):
    (invitation,) = invite(campaign=client_campaign, people=[Invitee("Client")])
    assert client.get(f"{invitation.url}expected/").url == f"/s/{invitation.token}/"
    send_short(client, invitation.url, "C2")
    assert (Response.objects.get().fell_short, Response.objects.get().source) == ("C2", "invitation")


def test_nothing_of_a_visit_is_left_for_the_next_client(client, poster):
    for address, leave in ((poster.url, "afresh"), (poster.kiosk_url, "pause")):
        own = send_short(client, address, "C1").url.removesuffix("thanks/")
        client.post(f"{own}expected/", {"chain": AT_THE_BRANCH})
        if leave == "afresh":
            client.post(f"{own}afresh/")
            assert client.get(f"{own}expected/").status_code == 404
        else:
            with at(timezone.now() + timedelta(minutes=6)):
                assert poster.kiosk_url.endswith(client.get(f"{own}expected/").url)
    assert Response.objects.count() == 2


def test_links_outlive_their_campaign_which_renews_itself(client, link, poster):
    today = timezone.localdate()
    ended = {"opens_on": today - timedelta(days=9), "closes_on": today - timedelta(days=2)}
    change_campaign(campaign=link.campaign, service="Cards", **ended)
    assert "is closed" in client.get(poster.url).text
    change_campaign(campaign=link.campaign, renews=True)
    tick.send(None), tick.send(None)

    new, old = Campaign.objects.all()
    assert (new.period.period, new.service, new.renews, old.renews) == (Period.containing(today), "Cards", True, False)
    for address in (poster.url, link.url):
        send_short(Client(), address, "none")
    assert new.responses.count() == 2


def test_a_poster_leads_to_a_campaign_that_has_no_links_yet(client, poster):
    newer = create_campaign(name="Next", period=PERIOD.shifted(1), audience="clients")
    send_short(client, poster.url, "none")
    assert Response.objects.get().campaign == newer


@pytest.mark.parametrize(
    ("begun", "sent", "closed", "stored"), [(-5, 59, False, 1), (-5, 61, False, 0), (-5, 5, True, 0)]
)
def test_a_form_begun_in_time_has_another_hour(client, link, begun, sent, closed, stored):
    change_campaign(campaign=link.campaign, closes_on=timezone.localdate())
    end = timezone.make_aware(datetime.combine(timezone.localdate() + timedelta(days=1), time()))
    with at(end + timedelta(minutes=begun)):
        stamp = stamp_of(client.get(link.url))
    if closed:
        close_period(period=PERIOD, by=None)
    with at(end + timedelta(minutes=sent)):
        client.post(link.url, {"stamp": stamp, "fell_short": "none"})
        assert "is closed" in Client().get(link.url).text
    assert Response.objects.count() == stored


@pytest.mark.parametrize("ending", [".", "/.", "/).", ""])
def test_a_link_with_stray_punctuation_works(client, poster, invitation, ending):
    for address in (poster.url, invitation.url):
        assert client.get(address.removesuffix("/") + ending, follow=True).status_code == 200
    assert "does not work" in client.get("/s/b/nothing.").text


@pytest.mark.parametrize(("asked", "given"), [("ru-RU,ru;q=0.9,en;q=0.8", "uk"), ("en,ru;q=0.5", "en"), ("ru", "uk")])
def test_russian_before_english_gets_the_installations_language(client, settings, poster, asked, given):
    settings.LANGUAGE_CODE = "uk"
    assert client.get(poster.url, headers={"Accept-Language": asked})["Content-Language"] == given


def test_paper_the_import_and_the_api_take_what_fell_short(client, analyst, branch):
    campaign = create_campaign(name="Paper", period=PERIOD, audience="clients", branch=branch)
    client.force_login(analyst)
    paper = client.get(reverse("admin:surveys_campaign_paper", args=[campaign.pk])).text
    assert re.search("All was well.*Warm-up.*you expect.*really get.*About you.*Over 60", paper, re.S)

    refused = sheets.import_paper_answers(campaign=campaign, content=b"respondent,fell_short\n1,C1\n2,C77\n")
    assert [(each.row, each.column) for each in refused.found.errors] == [(3, "B")]
    content = 'respondent,fell_short,comment\n1,"с2, c1",Черга\n2,none,\n'.encode()
    assert [sheets.import_paper_answers(campaign=campaign, content=content).added for _ in range(2)] == [2, 0]

    def post(**sent):
        return client.post("/api/v1/responses/", {"campaign": campaign.pk, **sent}, content_type="application/json")

    assert post(fell_short="c10,C9", comment="Cold").json()["fell_short"] == "C9 C10"
    assert list(post(fell_short="none", expected=AT_THE_BRANCH).json()["error"]["fields"]) == ["perceived"]
    assert sorted(Response.objects.values_list("fell_short", flat=True)) == ["C1 C2", "C9 C10", "none"]
