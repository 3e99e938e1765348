"""Living with a bank's mail server."""

import socket
from datetime import timedelta

import pytest
from aiosmtpd.smtp import AuthResult
from django.contrib.auth.models import User
from django.utils import timezone

from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs, outbox
from infrastructure.models import Outbox
from scoring.models import Announcement, Recalculation
from surveys.campaigns.mail import send_invitations
from surveys.campaigns.setup import Invitee, create_campaign, invite
from surveys.models import Letter
from tests.installation import Installation, eventually, free_port
from tests.operations.servers import Certificate, Exchange, mail_server
from tests.operations.visitors import Warehouse

INVITE = """
from branches.periods import Period
from surveys.campaigns.mail import send_invitations
from surveys.campaigns.setup import Invitee, create_campaign, invite
campaign = create_campaign(name="Panel", period=Period.parse("{period}"))
invite(campaign=campaign, people=[Invitee(f"Expert {{n}}", f"{{n}}@bank.example") for n in range({count})])
send_invitations(campaign=campaign)
"""


@pytest.fixture
def exchange(db, settings, monkeypatch):
    monkeypatch.setattr(jobs, "HEARTBEAT_SECONDS", 3600)
    with mail_server(server := Exchange()) as port:
        use_server(settings, port)
        yield server


def use_server(settings, port):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", port


@pytest.fixture
def send_all(monkeypatch):
    """Does what the outbox's thread does, but moves the clock in place of waiting. Gives the minutes that passed."""
    moments = [timezone.now() + timedelta(hours=1)]
    monkeypatch.setattr(timezone, "now", lambda: moments[-1])

    def sent(turns=2000):
        start = moments[-1]
        for _ in range(turns):
            if (pause := outbox.send_next()) is None:
                break
            moments.append(moments[-1] + timedelta(seconds=pause))
        return (moments[-1] - start) / timedelta(minutes=1)

    return sent


def invite_experts(count):
    campaign = create_campaign(name="Panel", period=Period.containing(timezone.localdate()))
    invite(campaign=campaign, people=[Invitee(f"Expert {n}", f"expert{n}@bank.example") for n in range(count)])
    send_invitations(campaign=campaign)


def announce(count):
    period = ReportingPeriod.objects.of(Period.parse("2025-Q1"))
    recalculation = Recalculation.objects.create(period=period, scheduled=True, awaits_mail=False)
    for n in range(count):
        user = User.objects.create(username=f"user{n}", email=f"user{n}@bank.example")
        Announcement.objects.create(recalculation=recalculation, user=user)


@pytest.mark.slow
def test_at_five_a_minute_every_letter_arrives_once_and_loses_no_attempt(exchange, send_all):
    exchange.limit = 5
    invite_experts(60)
    announce(80)
    minutes = send_all()
    assert len({letter["To"] for letter in exchange.letters}) == len(exchange.letters) == 140
    for kind in (Letter, Announcement):
        assert set(kind.objects.values_list("status", "attempts")) == {("succeeded", 1)}
    assert 27 <= minutes < 35  # 140 letters cannot take less than 27 minutes
    assert 1 <= exchange.refusals <= 4  # our own pace is tried again every ten minutes


def test_a_server_that_says_421_for_hours_gets_a_try_a_minute_and_then_all(exchange, send_all, client, make_user):
    exchange.limit = 0
    invite_experts(2)
    assert send_all(turns=60) == exchange.refusals == 30
    assert set(Letter.objects.values_list("status", "attempts")) == {("queued", 0)}
    client.force_login(make_user("administrator"))
    assert "asked to slow down: 421 4.4.2 Message submission rate" in client.get("/admin/system/").text
    exchange.limit = 5
    send_all()
    assert len(exchange.letters) == 2


def test_letters_keep_the_pace_that_is_set_and_a_short_line_goes_first(exchange, send_all, settings):
    settings.EMAIL_PER_MINUTE, settings.EMAIL_REPLY_TO = 4, "Аналітики <analysts@bank.example>"
    Outbox.objects.create(pk=1, next_at=timezone.now() + timedelta(days=365))  # by a wrong clock
    invite_experts(4)
    announce(1)
    assert send_all() == 1
    assert exchange.letters[0]["To"] == "user0@bank.example"
    assert {letter["Reply-To"] for letter in exchange.letters} == {"Аналітики <analysts@bank.example>"}


@pytest.fixture
def press(client, make_user):
    client.force_login(make_user("administrator"))
    return lambda to="me@bank.example": client.post("/admin/system/", {"to": to}, follow=True).text


def test_the_test_letter_tells_what_the_server_said(exchange, press, settings):
    assert "Enter a valid email address" in press("me")
    assert "The mail server took the letter" in press()
    assert [(letter["To"], letter["Subject"]) for letter in exchange.letters] == [("me@bank.example", "A test letter")]
    exchange.limit = 0
    assert "did not take the letter: 421 4.4.2" in press()
    settings.EMAIL_PORT = free_port()
    assert "Connection refused. Check EMAIL_URL" in press()
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert "names no mail server" in press()


@pytest.mark.parametrize("role", ["analyst", "manager"])
def test_only_an_administrator_sends_a_test_letter(client, make_user, mailoutbox, role):
    client.force_login(make_user(role))
    assert (client.post("/admin/system/", {"to": "me@bank.example"}).status_code, mailoutbox) == (403, [])


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_server_is_trusted_by_the_banks_own_authority(press, settings, tmp_path):
    def sign_in(server, session, envelope, mechanism, given):
        return AuthResult(success=given.password == b"right", handled=False)

    certificate, server = Certificate(tmp_path), Exchange()
    with mail_server(server, tls_context=certificate.context(), require_starttls=True, authenticator=sign_in) as port:
        use_server(settings, port)
        settings.EMAIL_USE_TLS, settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = True, "portal", "wrong"
        assert "BANKQUALITY_CA_FILE" in press()
        settings.CA_FILE = certificate.authority
        assert "Check the user and the password" in press()
        settings.EMAIL_HOST_PASSWORD = "right"
        press()
    assert len(server.letters) == 1


@pytest.mark.processes
def test_real_workers_send_each_of_a_burst_once(site):
    site.installation.shell(INVITE.format(period=site.period, count=4))
    eventually(lambda: site.query("SELECT count(*) FROM surveys_letter WHERE status = 'succeeded'") == [(4,)])
    invited = [letter.rcpt_tos for letter in site.mailbox if letter.rcpt_tos[0][0].isdigit()]  # staff get mail too
    assert sorted(invited) == [[f"{n}@bank.example"] for n in range(4)]


@pytest.mark.processes
def test_a_silent_server_holds_up_neither_uploads_nor_ticks(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        given = {"EMAIL_URL": f"smtp://127.0.0.1:{silent.getsockname()[1]}", "BANKQUALITY_TICK_SECONDS": "1"}
        with Installation(tmp_path, **given) as installation:
            api = Warehouse(installation.start())
            installation.shell(INVITE.format(period="2025-Q1", count=12))
            eventually(lambda: installation.query("SELECT id FROM surveys_letter WHERE status = 'running'"))
            upload = api.upload("branch,period,staff\nA,2025-Q1,7")
            eventually(lambda: api.get(f"uploads/{upload}/")["state"] == "applied")
            installation.query("INSERT INTO branches_pulse (service, host, at) VALUES ('long', 'gone', '2001-01-01')")
            eventually(lambda: not installation.query("SELECT id FROM branches_pulse WHERE host = 'gone'"))  # by a tick
            assert len(installation.query("SELECT id FROM surveys_letter WHERE attempts = 0")) >= 10
