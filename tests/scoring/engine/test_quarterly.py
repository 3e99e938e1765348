import threading
from datetime import UTC, datetime
from io import StringIO
from smtplib import SMTPRecipientsRefused

import pytest
from django.core.mail.backends.locmem import EmailBackend
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from bankquality.demo.network import synthetic_network
from branches.closing import close_period
from branches.models import Branch, ReportingPeriod
from branches.periods import Period
from branches.uploads import receive
from infrastructure import jobs
from infrastructure.models import Change
from infrastructure.wording import say
from scoring.engine import publication_mail, quarterly
from scoring.models import Announcement, Recalculation, Run

Q1 = Period.parse("2025-Q1")


@pytest.fixture
def tick_at(db, monkeypatch, settings):
    """tick_at("2025-04-15 06:00") in UTC, for a bank in Kyiv that installed on 1 February 2025."""
    settings.TIME_ZONE, settings.RECALCULATE_AFTER_DAYS = "Europe/Kyiv", 15
    monkeypatch.setattr(jobs, "send", lambda job: None)
    MigrationRecorder.Migration.objects.update(applied=datetime(2025, 2, 1, tzinfo=UTC))

    def tick(moment):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(moment).replace(tzinfo=UTC))
        quarterly.on_tick()
        publication_mail.queue_letters()

    return tick


@pytest.fixture
def reported(work):
    """Twelve branches that reported the first quarter, and one that did not."""
    content = synthetic_network([Q1], branches=12).reports.to_csv(index=False).encode()
    receive(content=content, name="reports.csv", by=None, apply=True, create_branches=True)
    work()
    Branch.objects.create(code="late", name="Late branch")


def rated_periods():
    return sorted(set(Run.objects.values_list("period", flat=True)))


def test_it_starts_at_the_banks_midnight_and_only_once(tick_at, work):
    tick_at("2025-04-14 20:59")
    assert not Run.objects.exists()
    tick_at("2025-04-14 21:00")
    work()
    tick_at("2025-04-16 09:00")
    assert sorted(Run.objects.values_list("period", "method", "trigger")) == [
        ("2025-Q1", method, "schedule") for method in ("dea", "kpi", "quality", "sales", "stability")
    ]


def test_it_catches_up_after_downtime_but_not_with_what_preceded_the_installation(tick_at):
    ReportingPeriod.objects.of(Period.parse("2024-Q4"))
    tick_at("2026-03-01 09:00")
    assert rated_periods() == ["2025", "2025-H1", "2025-H2", "2025-Q1", "2025-Q2", "2025-Q3", "2025-Q4"]


def test_a_closed_period_stays_untouched(tick_at, work, analyst, mailoutbox):
    for code in ("2025-Q1", "2025-Q2"):
        close_period(period=Period.parse(code), by=None)
    for _ in range(2):
        tick_at("2025-07-15 09:00")
        work()
    assert rated_periods() == ["2025-H1"]
    assert "Q2 2025\n  The period is closed" in mailoutbox[-1].body


@pytest.mark.django_db(transaction=True)
def test_simultaneous_ticks_start_and_announce_it_once(tick_at, analyst):
    def tick_together():
        start, errors = threading.Barrier(4), []

        def tick():
            start.wait()
            try:
                tick_at("2025-04-15 09:00")
            except Exception as error:
                errors.append(error)
            connection.close()

        threads = [threading.Thread(target=tick) for _ in range(4)]
        [each.start() for each in threads]
        [each.join() for each in threads]
        assert not errors

    tick_together()
    Run.objects.update(status="refused")
    tick_together()
    MigrationRecorder.Migration.objects.update(applied=datetime.now(UTC))
    assert (Recalculation.objects.count(), Run.objects.count(), Announcement.objects.count()) == (1, 5, 1)


def test_analysts_get_a_summary_and_managers_a_link(tick_at, reported, make_user, analyst, work, mailoutbox, settings):
    settings.SITE_URL = "https://ratings.example"
    make_user("manager", branches=Branch.objects.filter(code="BR-001"))
    make_user("manager", "without-branches")
    gone = make_user("analyst", "gone")
    gone.is_active = False
    gone.save()
    tick_at("2025-04-15 09:00")
    assert not Announcement.objects.exists()
    for _ in range(3):
        work()
        tick_at("2025-04-15 09:01")

    link, summary = mailoutbox
    assert (summary.to, link.to) == (["analyst@bank.example"], ["manager@bank.example"])
    assert "rated: 12, left out: 1\n    - Late branch — " in summary.body
    assert "There is no data for this rating" in summary.body
    assert "https://ratings.example/admin/?period=2025-Q1" in link.body
    assert "Late branch" not in link.body


def test_a_mail_failure_is_retried_and_mails_nobody_twice(tick_at, make_user, work, mailoutbox, monkeypatch):
    for name in ("first", "second", "unknown"):
        make_user("analyst", name)
    send, faults = (
        EmailBackend.send_messages,
        {
            "second@bank.example": ConnectionRefusedError(),
            "unknown@bank.example": SMTPRecipientsRefused({"unknown@bank.example": (550, b"No such user")}),
        },
    )

    def flaky(self, letters):
        if fault := faults.pop(letters[0].to[0], None):
            raise fault
        return send(self, letters)

    monkeypatch.setattr(EmailBackend, "send_messages", flaky)
    for _ in range(3):
        tick_at("2025-04-15 09:00")
        work()
    assert [letter.to for letter in mailoutbox] == [["first@bank.example"], ["second@bank.example"]]
    assert "No such user" in say(Change.objects.get(target_name="unknown").message)


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("flags", [[], ["--mail"]])
def test_by_hand_it_computes_without_a_worker(reported, analyst, monkeypatch, flags):
    monkeypatch.setattr(jobs, "send", lambda job: None)
    call_command("recalculate", "2025Q1", *flags, stdout=(output := StringIO()))
    assert "No worker is alive" in output.getvalue()
    assert "[5/5]" in output.getvalue()
    assert "rated: 12, left out: 1" in output.getvalue()
    rated = Run.objects.current().filter(trigger="request")
    assert sorted(rated.values_list("method", flat=True)) == ["dea", "sales"]
    assert Announcement.objects.count() == len(flags)


@pytest.mark.parametrize(("period", "cause"), [("2025-Q1", "is closed"), ("soon", "soon")])
def test_by_hand_it_refuses_a_closed_or_unreadable_period(db, period, cause):
    close_period(period=Q1, by=None)
    with pytest.raises(CommandError, match=cause):
        call_command("recalculate", period)
    assert not Run.objects.exists()
