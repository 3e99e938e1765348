"""Against a real SMTP server on loopback."""

import email
import email.policy
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from infrastructure.signals import tick
from surveys.campaigns.mail import send_invitations, send_reminders
from surveys.campaigns.setup import Invitee, change_campaign, invite
from surveys.models import Letter
from tests.installation import free_port
from tests.surveys.samples import answer


class PostOffice:
    def __init__(self):
        self.received, self.refusals = [], {}

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.received.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=email.policy.SMTP)))
        return "250 OK"

    @property
    def reached(self):
        return sorted(address[0] for addresses, _ in self.received for address in addresses)


@pytest.fixture
def post(settings):
    office = PostOffice()
    server = Controller(office, hostname="127.0.0.1", port=free_port(), ready_timeout=60)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield office
    server.stop()


@pytest.fixture
def experts(campaign):
    people = [Invitee(f"Expert {name}", f"{name}@bank.example") for name in "abc"]
    return invite(campaign=campaign, people=[*people, Invitee("Without an address")])


def test_a_letter_carries_the_persons_own_link_in_their_language(post, campaign, work, settings):
    settings.SITE_URL = "https://ratings.bank.example"
    change_campaign(campaign=campaign, name="R&D\nBcc: x@bank.example")
    (invited,) = invite(campaign=campaign, people=[Invitee("Експерт О'Один", "a@bank.example", language="uk")])
    send_invitations(campaign=campaign)
    assert not post.received
    work()
    ((addresses, letter),) = post.received
    assert (addresses, letter["Bcc"]) == (["a@bank.example"], None)
    assert letter["Subject"].strip() == "Поділіться своєю думкою: R&D Bcc: x@bank.example"
    assert f"https://ratings.bank.example/s/{invited.token}/" in letter.get_content()
    assert "Експерт О'Один" in letter.get_content()


def test_failures_are_shown_and_retried_and_nobody_else_is_mailed_twice(post, campaign, experts, work, client, analyst):
    post.refusals = {"b@bank.example": "451 Try later", "c@bank.example": "550 No such user"}
    assert [send_invitations(campaign=campaign) for _ in range(2)] == [3, 0]
    work()
    assert post.reached == ["a"]
    client.force_login(analyst)
    page = client.get(f"/admin/surveys/campaign/{campaign.pk}/change/").text
    for words in ("has not reached: 2", "Will be tried again", "451 Try later", "Not delivered", "550 No such user"):
        assert words in page
    post.refusals = {}
    work()
    assert post.reached == ["a", "b"]
    client.post(f"/admin/surveys/campaign/{campaign.pk}/send/")
    work()
    assert post.reached == ["a", "b", "c"]
    assert "has not reached" not in client.get(f"/admin/surveys/campaign/{campaign.pk}/change/").text


def test_letters_wait_for_a_server_that_is_down(post, campaign, experts, work, settings):
    port, settings.EMAIL_PORT = settings.EMAIL_PORT, free_port()
    send_invitations(campaign=campaign)
    work()
    assert [letter.status for letter in Letter.objects.all()] == ["queued"] * 3
    answer(experts[0])
    settings.EMAIL_PORT = port
    work()
    assert post.reached == ["b", "c"]


def test_one_reminder_goes_out_by_itself_and_more_on_request(post, campaign, experts, work):
    def days_later(days):
        Letter.objects.update(finished_at=timezone.now() - timedelta(days))
        post.received.clear()
        tick.send(None)
        tick.send(None)
        work()
        return post.reached

    change_campaign(campaign=campaign, opens_on=timezone.localdate() - timedelta(30))
    assert send_reminders(campaign=campaign) == 0
    send_invitations(campaign=campaign)
    work()
    answer(experts[0])
    assert days_later(6) == []
    assert days_later(8) == ["b", "c"]
    assert post.received[0][1]["Subject"] == "Reminder: Spring panel"
    assert send_reminders(campaign=campaign) == 0
    assert days_later(20) == []
    assert send_reminders(campaign=campaign) == 2
