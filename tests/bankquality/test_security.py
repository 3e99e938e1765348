import logging
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db import OperationalError
from django.db.backends.utils import CursorWrapper
from django.test import Client
from django.utils import timezone
from kombu import Connection

from bankquality import cleanup
from bankquality.logs import MaskingFormatter
from infrastructure.ip_address import client_address


def sign_in(password, forwarded):
    form = {"username": "analyst", "password": password}
    return Client(headers={"X-Forwarded-For": forwarded}).post("/admin/login/", form)


@pytest.mark.parametrize("proxies", [0, 1])
def test_five_failures_lock_a_name_out_from_that_address_for_a_while(analyst, settings, proxies):
    settings.TRUSTED_PROXIES = proxies
    for attempt in range(5):
        sign_in("wrong", f"192.0.2.{attempt}, 198.51.100.1")
    locked = sign_in("secret", "198.51.100.1")
    assert (locked.status_code, "Too many attempts" in locked.text) == (429, True)
    assert sign_in("secret", "198.51.100.2").status_code == (302 if proxies else 429)
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert sign_in("secret", "198.51.100.1").status_code == 302


@pytest.mark.parametrize(
    ("proxies", "forwarded", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1:51234", "192.0.2.1"),
        (1, "[2001:db8::1]:443", "2001:db8::1"),
        (2, "192.0.2.9, 192.0.2.1, 198.51.100.1", "192.0.2.1"),
    ],
)
def test_only_our_proxies_are_believed(rf, settings, proxies, forwarded, address):
    settings.TRUSTED_PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == address


@pytest.mark.parametrize(
    "line",
    [
        "Not Found: /s/{}/expected/",
        '"GET /s/b/{}/?lang=uk HTTP/1.1" 200',
        "/admin/login/?next=%2Fs%2F{}%2F",
        "Authorization: Token {}",
        "/api/v1/runs/?token={}",
        "Cannot connect to redis://:{}@redis:6379/0",
    ],
)
def test_secrets_are_masked_in_messages_and_tracebacks(line):
    secret = "k3Yx_9fA-7sLq2Zw0PbT5v"
    error = ValueError(line.format(secret))
    record = logging.makeLogRecord({"msg": "%s", "args": (error,), "exc_info": (ValueError, error, None)})
    written = MaskingFormatter().format(record)
    assert secret not in written
    assert written.count("***") == 2


def test_error_pages_are_plain(analyst):
    client = Client(enforce_csrf_checks=True)
    client.force_login(analyst)
    assert "no access to this page" in client.get("/admin/auth/user/").text
    assert "no such page" in client.get("/nothing/").text
    assert "form has expired" in client.post("/admin/logout/").text
    assert "ALLOWED_HOSTS" in client.get("/", headers={"Host": "other.example"}).text


def test_without_the_database_healthz_is_503_and_pages_apologise(analyst, monkeypatch):
    client = Client(raise_request_exception=False)
    client.force_login(analyst)
    assert client.get("/healthz", headers={"Host": "probe.example"}).status_code == 200

    def fail(*args):
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(CursorWrapper, "execute", fail)
        assert client.get("/healthz").status_code == 503
        assert "went wrong on our side" in client.get("/admin/").text


def test_upkeep_clears_expired_sessions_and_delivered_messages(db, settings, tmp_path):
    for key, days in (("old", -1), ("new", 1)):
        Session.objects.create(session_key=key, expire_date=timezone.now() + timedelta(days=days))
    settings.BROKER_FILE = tmp_path / "broker.sqlite3"
    with Connection(f"sqla+sqlite:///{settings.BROKER_FILE}") as broker, broker.SimpleQueue("quick") as queue:
        queue.put("delivered")
        queue.put("waiting")
        queue.get_nowait().ack()
        cleanup.clear_expired()
        with closing(sqlite3.connect(settings.BROKER_FILE)) as file:
            assert file.execute("SELECT count(*) FROM kombu_message").fetchone() == (1,)
        message = queue.get_nowait()
        message.ack()
    assert (message.payload, Session.objects.get().pk) == ("waiting", "new")
