import logging
import re
from datetime import timedelta
from smtplib import SMTPRecipientsRefused

import pytest
from django.contrib.auth.models import User
from django.core.mail.backends.locmem import EmailBackend
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from bankquality.logs import MaskingFormatter
from branches.accounts import passwords
from branches.accounts.tokens import issue_token
from branches.models import PasswordLetter, ResetRequest

PASSWORD = "tram-lilac-42-window"
TWICE = {"new_password1": PASSWORD, "new_password2": PASSWORD}
FORGOTTEN, DEAD = "/account/forgotten/", "This link no longer works"


def link_in(text):
    return re.search(r"http://127.0.0.1:8000(/account/password/\?token=[\w-]+)", text)[1]


def signs_in(name, password=PASSWORD):
    return Client().post("/admin/login/", {"username": name, "password": password}).status_code == 302


@pytest.fixture
def administrator(make_user):
    browser = Client()
    browser.force_login(make_user("administrator"))
    return browser


@pytest.fixture
def invited(administrator, work, mailoutbox):
    """The link of a user whom the administrator added without a password."""
    form = {"username": "olena", "email": "olena@bank.example", "role": "analyst"}
    assert administrator.post("/admin/auth/user/add/", form).status_code == 302
    work()
    (letter,) = mailoutbox
    assert (letter.to, "Your username: olena" in letter.body) == (["olena@bank.example"], True)
    return link_in(letter.body)


def test_an_invitation_sets_a_password_once(client, invited):
    assert not signs_in("olena", "")
    assert "Sign in as olena" in client.post(invited, TWICE, follow=True).text
    assert signs_in("olena")
    again = client.post(invited, dict.fromkeys(TWICE, "another-good-one-77"))
    assert DEAD in again.text
    assert signs_in("olena")


def test_opening_a_link_writes_nothing(client, invited):
    with CaptureQueriesContext(connection) as queries:
        assert 'name="new_password1"' in client.get(invited).text
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_a_weak_password_is_refused_and_the_link_stays(client, invited):
    assert "too common" in client.post(invited, dict.fromkeys(TWICE, "password")).text
    assert client.post(invited, TWICE).status_code == 302


def test_a_user_without_an_address_needs_a_typed_password(administrator):
    page = administrator.post("/admin/auth/user/add/", {"username": "olena", "role": "analyst"})
    assert "password1" in page.context["adminform"].form.errors


@pytest.mark.parametrize("token", ["", "1", "1-", "x-y", "²-a", "9" * 30 + "-a", "1-" + "0" * 40, "1-ї"])
def test_a_mistyped_link_is_dead(client, invited, token):
    assert DEAD in client.post(f"/account/password/?token={token}", TWICE).text


def test_a_link_ends_with_its_time_or_the_address(client, invited):
    for days, dead in (6.9, False), (7.1, True), (0, False):
        PasswordLetter.objects.update(started_at=timezone.now() - timedelta(days=days))
        assert (DEAD in client.get(invited).text) == dead
    User.objects.filter(username="olena").update(email="other@bank.example")
    assert DEAD in client.get(invited).text


def test_the_log_masks_a_link(invited):
    record = logging.makeLogRecord({"msg": f"GET {invited}"})
    assert MaskingFormatter().format(record) == "GET /account/password/?token=***"


def test_the_list_tells_of_a_refused_address(administrator, work, monkeypatch):
    def refuse(self, letters):
        raise SMTPRecipientsRefused({"olena@bank.example": (550, b"No such user")})

    monkeypatch.setattr(EmailBackend, "send_messages", refuse)
    administrator.post("/admin/auth/user/add/", {"username": "olena", "email": "olena@bank.example", "role": "analyst"})
    work()
    assert "No such user" in administrator.get("/admin/auth/user/").text


def test_without_a_mail_server_the_administrator_passes_the_links_on(client, administrator, invited, settings):
    assert "No mail server" not in administrator.get("/admin/auth/user/").text
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert "Ask an administrator" in client.get(FORGOTTEN).text
    assert "Download the links" in administrator.get("/admin/auth/user/").text
    assert administrator.get("/admin/auth/user/links/").status_code == 405
    client.post(link_in(administrator.post("/admin/auth/user/links/").text), TWICE)
    assert signs_in("olena")
    assert "Download the links" not in administrator.get("/admin/auth/user/").text


@pytest.mark.parametrize("asked", ["Аналітик", "АНАЛІТИК", " Analyst@Bank.example "])
def test_a_forgotten_password_is_set_anew(client, analyst, work, mailoutbox, asked):
    User.objects.update(username="аналітик")
    elsewhere = Client()
    elsewhere.force_login(analyst)
    assert FORGOTTEN in client.get("/admin/login/").text
    client.post(FORGOTTEN, {"asked": asked})
    work()
    assert signs_in("аналітик", "secret")
    assert not any(signs_in("аналітик", "a guess") for _ in range(5))

    client.post(link_in(mailoutbox[0].body), TWICE)
    assert signs_in("аналітик")
    assert elsewhere.get("/admin/").status_code == 302
    assert ResetRequest.objects.get().asked == ""


def test_the_page_does_not_tell_who_has_an_account(client, analyst, make_user, work, mailoutbox):
    User.objects.filter(pk=make_user("manager").pk).update(is_active=False)
    User.objects.create_user("robot", "robot@bank.example")
    answers = set()
    for asked in "analyst", "nobody", "manager", "robot":
        with CaptureQueriesContext(connection) as queries:
            answers.add(client.post(FORGOTTEN, {"asked": asked}).url)
        assert not any("auth_user" in query["sql"] for query in queries)
    assert answers == {f"{FORGOTTEN}?sent"}
    work()
    assert [letter.to for letter in mailoutbox] == [[analyst.email]]


def test_requests_are_throttled_by_user_and_by_ip_address(client, analyst, work, mailoutbox):
    statuses = [client.post(FORGOTTEN, {"asked": "analyst"}).status_code for _ in range(12)]
    assert statuses == [302] * 10 + [429] * 2
    assert client.post(FORGOTTEN, {"asked": "analyst"}, REMOTE_ADDR="127.0.0.2").status_code == 302
    work()
    assert len(mailoutbox) == 3
    for kind in ResetRequest, PasswordLetter:
        kind.objects.update(created_at=timezone.now() - timedelta(minutes=61))
    client.post(FORGOTTEN, {"asked": "analyst"})
    work()
    assert len(mailoutbox) == 4


@pytest.mark.parametrize("switched_off", ["in the portal", "by an earlier release"])
def test_switching_off_ends_tokens_sessions_and_links_for_good(client, administrator, analyst, switched_off):
    token = {"authorization": f"Token {issue_token(user=analyst)}"}
    link = link_in(passwords.link(passwords.invite(users=[analyst], by=None)[0]))
    client.force_login(analyst)

    def works():
        pages = client.get("/admin/"), Client().get("/api/v1/branches/", headers=token)
        return [*(page.status_code == 200 for page in pages), DEAD not in Client().get(link).text]

    def edit(**more):
        form = {"username": "analyst", "email": analyst.email, "role": "analyst", **more}
        assert administrator.post(f"/admin/auth/user/{analyst.pk}/change/", form).status_code == 302

    edit(is_active="on", first_name="Olena")
    assert works() == [True] * 3
    edit() if switched_off == "in the portal" else User.objects.filter(pk=analyst.pk).update(is_active=False)
    edit(is_active="on")
    assert works() == [False] * 3
    assert signs_in("analyst", "secret")
    assert administrator.get("/admin/").status_code == 200
