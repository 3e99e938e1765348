"""One tick with the clock a year ahead, after which it is put right."""

from datetime import UTC, datetime, timedelta

import pytest
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from bankquality.celery import Scheduler, app
from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs, services
from infrastructure.models import Pulse
from infrastructure.signals import tick
from scoring.engine import runs
from scoring.models import Installation, Recalculation, Run
from surveys.campaigns.setup import create_campaign
from surveys.models import Campaign

YEAR = timedelta(days=365)


@pytest.fixture
def tick_on(db, monkeypatch):
    """The database was created on 1 February 2025."""
    monkeypatch.setattr(jobs, "send", lambda job: None)
    MigrationRecorder.Migration.objects.update(applied=datetime(2025, 2, 1, tzinfo=UTC))

    def ticked(day):
        monkeypatch.setattr(timezone, "now", lambda: datetime.fromisoformat(f"{day} 09:00Z"))
        tick.send(None)

    return ticked


def scheduled():
    done = Recalculation.objects.filter(scheduled=True).order_by("period__code")
    return [(each.period_id, str(each.created_at.date())) for each in done]


def test_each_quarter_is_still_recalculated_on_its_day_and_once(tick_on):
    tick_on("2026-03-01")
    assert len(scheduled()) == 4
    for day in ("2025-03-01", "2025-04-15", "2025-04-16", "2025-07-15"):
        tick_on(day)
    assert scheduled()[:3] == [("2025-Q1", "2025-04-15"), ("2025-Q2", "2025-07-15"), ("2025-Q3", "2026-03-01")]
    assert Recalculation.objects.count() == 6


def test_a_clock_that_was_behind_repeats_no_quarter(tick_on):
    for day in ("2025-04-15", "2024-04-15", "2025-04-16"):
        tick_on(day)
    assert (scheduled(), Recalculation.objects.count()) == ([("2025-Q1", "2025-04-15")], 1)


def test_a_campaign_that_renews_itself_skips_no_quarter(tick_on):
    tick_on("2025-03-01")
    quarter = Period.parse("2025-Q1")
    create_campaign(name="Clients", period=quarter, audience="clients", renews=True, opens_on=quarter.start)
    tick_on("2026-03-01")
    Campaign.objects.filter(period="2026-Q1").update(created_at=timezone.now())
    for day in ("2025-03-01", "2025-04-01", "2025-04-02", "2025-07-01", "2025-10-01", "2026-01-01", "2026-04-01"):
        tick_on(day)
        assert [each.state for each in Campaign.objects.all()].count("open") == 1, day
    assert Campaign.objects.count() == 6


def test_pulses_from_the_future_are_no_sign_of_life(db):
    services.pulse(services.WARNINGS)
    Pulse.objects.exclude(service="long").update(at=timezone.now() + YEAR)
    assert services.silent() == ["quick", "beat"]
    tick.send(None)
    assert Pulse.objects.get().service == "long"


def test_jobs_do_not_wait_for_the_future(db, monkeypatch):
    monkeypatch.setattr(jobs, "_backlog", lambda queue: 0)
    period, ahead = ReportingPeriod.objects.of(Period.parse("2025-Q1")), timezone.now() + YEAR
    soon = timezone.now() + timedelta(hours=3)
    Run.objects.create(method="dea", period=period, created_at=soon, due_at=soon)
    Run.objects.create(method="kpi", period=period, status="running", attempts=1, beat_at=ahead)
    Run.objects.create(method="sales", period=period, due_at=ahead)
    Run.objects.create(method="stability", period=period, due_at=soon)  # put off on purpose
    jobs.resend_due()
    due = Run.objects.filter(status="queued", due_at__lte=timezone.now())
    assert sorted(due.values_list("method", flat=True)) == ["dea", "kpi", "sales"]

    Installation.objects.update_or_create(pk=1, defaults={"answers_wait_until": ahead})
    assert runs._queue("quality", period, "data", None, jobs.Message("Answers."), follows_answers=True).due_at < soon


def test_the_scheduler_goes_on_ticking():
    scheduler = Scheduler(app)
    entry = scheduler.schedule["tick"]
    entry.last_run_at = app.now()
    assert not scheduler.is_due(entry)[0]
    entry.last_run_at += YEAR
    assert scheduler.is_due(entry)[0]
