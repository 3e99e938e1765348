"""The rules of jobs, within one process. tests/operations tries them with real workers."""

import threading
from datetime import timedelta

import pytest
from celery import current_app
from django.db import OperationalError, connection, transaction
from django.utils import timezone

from branches.models import Region, ReportingPeriod
from branches.periods import Period
from infrastructure import jobs, services
from infrastructure.messages import BadInput, Message
from infrastructure.models import Pulse
from infrastructure.models.jobs import TryLater
from infrastructure.wording import say
from scoring.models import Run
from tests.installation import eventually

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture(autouse=True)
def sent(monkeypatch):
    """The keys of the jobs that the broker was told about."""
    keys = []
    monkeypatch.setattr(current_app, "send_task", lambda name, arguments, queue: keys.append(arguments[1]))
    monkeypatch.setattr(jobs, "_backlog", lambda queue: len(keys))
    monkeypatch.setattr(jobs, "_broker_paused_until", 0)
    monkeypatch.setattr(jobs, "HEARTBEAT_SECONDS", 0.05)
    return keys


@pytest.fixture
def job(sent):
    period = ReportingPeriod.objects.of(Period(2025))
    Run.objects.all().delete()  # a new period queues runs of its own
    sent.clear()
    return Run.objects.create(method="quality", period=period, trigger="request")


@pytest.fixture
def perform(job, monkeypatch):
    def performed(work):
        monkeypatch.setattr(Run, "work", work)
        jobs.perform(Run, job.pk)
        job.refresh_from_db()

    return performed


def write(job):
    with job.finishing():
        Region.objects.create(code=str(job.claim))


def test_a_job_is_sent_only_if_its_transaction_commits(job, sent):
    with transaction.atomic():
        jobs.send(job)
        transaction.set_rollback(True)
    with transaction.atomic():
        jobs.send(job)
        assert not sent
    assert sent == [job.pk]


def test_of_racing_workers_one_does_the_job(job, monkeypatch):
    monkeypatch.setattr(Run, "work", write)
    start = threading.Barrier(6)

    def worker():
        start.wait()
        jobs.perform(Run, job.pk)
        connection.close()

    workers = [threading.Thread(target=worker) for _ in range(6)]
    [each.start() for each in workers]
    [each.join() for each in workers]
    job.refresh_from_db()
    assert (job.status, job.attempts, Region.objects.count()) == ("succeeded", 1, 1)


@pytest.mark.parametrize(
    ("error", "status", "reason"),
    [
        (BadInput(Message("Wrong.")), "refused", "Wrong."),
        (KeyError("private"), "failed", "The program failed (KeyError)"),
        (TryLater(Message("Busy.")), "queued", "Busy."),
        (OperationalError(), "queued", "The database did not answer."),
    ],
)
def test_a_job_that_fails_while_writing_stores_nothing_and_says_why(job, perform, error, status, reason):
    def work(job):
        with job.finishing():
            Region.objects.create(code="half")
            raise error

    perform(work)
    assert job.status == status
    assert say(job.error).startswith(reason)
    assert not Region.objects.exists()


def test_a_worker_that_was_given_up_cannot_write(job, perform, monkeypatch):
    monkeypatch.setattr(jobs, "HEARTBEAT_SECONDS", 3600)

    def work(job):
        if job.attempts == 1:
            job.held().update(beat_at=timezone.now() - timedelta(minutes=1))
            jobs.resend_due()
            jobs.perform(Run, job.pk)
        write(job)

    perform(work)
    assert (job.status, job.attempts, Region.objects.get().code) == ("succeeded", 2, str(job.claim))


def test_progress_is_stored_and_cancelling_stops_the_work(job, perform):
    def work(job):
        job.report(0.5)
        eventually(Run.objects.filter(progress=0.5).exists)
        jobs.resend_due()
        assert jobs.cancel(job)
        eventually(lambda: job.report(0.6))

    perform(work)
    assert (job.status, job.attempts) == ("cancelled", 1)


def test_a_job_is_stopped_at_its_time_limit(job, perform, settings):
    settings.JOB_SECONDS = 0
    perform(lambda job: eventually(lambda: job.report(0.6)))
    assert job.status == "failed"
    assert "time limit" in say(job.error)


def test_the_tick_resends_what_is_due_without_piling_it_up(job, sent):
    job.due_at = timezone.now() + timedelta(minutes=1)
    job.save()
    jobs.send(job)
    jobs.resend_due()
    assert not sent
    Run.objects.update(due_at=timezone.now())
    jobs.resend_due()
    jobs.resend_due()
    assert sent == [job.pk]


def test_a_service_is_silent_after_three_ticks_without_a_pulse(settings):
    assert services.silent() == ["quick", "long", "beat"]
    services.pulse(["quick", "long", "beat"])
    Pulse.objects.filter(service="long").update(at=timezone.now() - timedelta(seconds=3 * settings.TICK_SECONDS + 1))
    Pulse.objects.filter(service="beat").update(host="elsewhere")
    assert services.warnings() == ["No worker is computing ratings. New data is kept, and waits for one."]
    assert services.silent(here=True) == ["long", "beat"]
    services.pulse(["long"])
    assert not services.warnings()


def test_a_job_that_is_not_due_goes_back_in_line_behind_one_that_is(job, sent):
    soon = timezone.now() + timedelta(seconds=4)
    early = Run.objects.create(method="dea", period=job.period, trigger="data", due_at=soon)
    assert not jobs.wait_until_due(Run, early.pk)
    assert jobs.wait_until_due(Run, job.pk)
    assert sent == [early.pk]

    job.delete()
    Run.objects.update(due_at=(soon := timezone.now() + timedelta(seconds=0.3)))
    assert jobs.wait_until_due(Run, early.pk)
    assert timezone.now() >= soon
    assert sent == [early.pk]
