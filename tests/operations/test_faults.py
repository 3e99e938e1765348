"""Nothing acknowledged is lost, nothing is half-written or doubled, and work resumes unasked."""

import os
import signal
from datetime import timedelta

import pytest
import redis
from django.utils import timezone

from branches.periods import Period
from tests.installation import eventually
from tests.operations.deployment import administer
from tests.operations.visitors import Visitor

pytestmark = pytest.mark.processes

EXPECTED = " > ".join(f"Z{number}" for number in range(1, 17))
PERCEIVED = " ≥ ".join(f"Z{number}" for number in range(16, 0, -1))
ONE_WHOLE_RUN = [("succeeded", 3)]
DELIVER_THRICE = """
from celery import current_app
for job in [*Run.objects.filter(period="{period}"), Upload.objects.latest("pk")] * 3:
    current_app.send_task("branches.perform", [job._meta.label, job.pk], queue=job.queue)
"""


@pytest.mark.parametrize("point", ["Upload.written", "Run.written"])
@pytest.mark.parametrize("victim", ["worker", "everything"])
def test_a_kill_in_the_middle_of_writing(site, victim, point):
    worker = site.hold(point, lambda: site.upload(k1=0.2))
    if victim == "worker":
        os.kill(worker, signal.SIGKILL)
    else:
        site.installation.kill()
    assert not any(stored for _, stored in site.runs())
    assert site.reports() == (0 if point == "Upload.written" else 3)
    if victim == "everything":
        site.installation.start()
    site.rated(64)
    site.settle()
    assert (site.reports(), site.runs()) == (3, ONE_WHOLE_RUN)


def test_tasks_delivered_again_during_and_after_their_work(site):
    site.hold("Run.computed", lambda: site.upload(k1=0.2))
    site.installation.shell(DELIVER_THRICE.format(period=site.period))
    site.release()
    site.rated(64)
    site.api.post("runs/", method="stability", period=site.period)  # it waits behind the duplicates
    site.settle()
    assert (site.reports(), site.runs()) == (3, ONE_WHOLE_RUN * 2)


def test_a_job_that_always_crashes_its_worker_stops_and_says_why(site):
    (site.traps / "Run.crash").touch()
    site.upload(k1=0.2)
    eventually(lambda: site.runs() == [("failed", 0)], 300)
    [run] = site.api.get(f"runs/?period={site.period}&method=stability")["results"]
    assert run["error"] == "The worker stopped during this job, perhaps for lack of memory. Attempts made: 3."
    site.release()
    site.api.post("runs/", method="stability", period=site.period)
    site.rated(64)


def test_a_long_computation_holds_up_neither_uploads_nor_the_signs_of_life(site):
    site.hold("Run.computed", lambda: site.upload(k1=0.2))
    pulse = "SELECT at FROM branches_pulse WHERE service = 'long'"
    before = site.query(pulse)
    upload = site.upload(k1=0.4)
    eventually(lambda: site.api.get(f"uploads/{upload}/")["state"] == "applied")
    eventually(lambda: site.query(pulse) != before)
    assert site.runs()[0] == ("running", 0)
    site.release()
    site.rated(73)


def test_an_older_run_that_ends_after_a_newer_one_does_not_replace_it(site, deployment):
    deployment.launch("worker#2")
    site.hold("Run.computed", lambda: site.upload(k1=0.2))
    site.upload(k1=0.4)
    site.rated(73)
    site.release()
    site.settle()
    assert site.runs() == ONE_WHOLE_RUN * 2
    assert [row["kromonov"] for row in site.results()] == pytest.approx([73] * 3)


def test_of_two_workers_with_the_same_job_only_one_stores_it(site, deployment):
    frozen = site.hold("Run.computed", lambda: site.upload(k1=0.2))
    os.kill(frozen, signal.SIGSTOP)
    deployment.launch("worker#2")
    site.rated(64)
    deployment.kill("worker#2")
    site.release()
    os.kill(frozen, signal.SIGCONT)
    site.api.post("runs/", method="stability", period=site.period)  # done once the first worker is free again
    site.settle()
    assert site.runs() == ONE_WHOLE_RUN * 2


@pytest.mark.parametrize("fault", ["down", "frozen", "emptied"])
def test_answers_and_uploads_outlast_redis(site, deployment, fault):
    link = site.api.post("invitations/", campaign=site.api.campaign(site.period), name="Expert")["url"]
    if fault == "down":
        deployment.kill("redis")
    elif fault == "frozen":
        deployment.signal("redis", signal.SIGSTOP)
    else:
        deployment.kill("worker", "quick-worker")

    Visitor(deployment).answer(link, EXPECTED, PERCEIVED)
    upload = site.upload(k1=0.2)
    assert deployment.ready()
    if fault != "emptied":
        eventually(lambda: not deployment.healthy("beat"))
    assert site.api.get(f"uploads/{upload}/")["status"] == "queued"

    if fault == "down":
        deployment.launch("redis")
    elif fault == "frozen":
        deployment.signal("redis", signal.SIGCONT)
    else:
        redis.Redis.from_url(deployment.env["REDIS_URL"], password=deployment.env["REDIS_PASSWORD"]).flushall()
        deployment.launch("worker")
        deployment.launch("quick-worker")
    site.rated(64)
    assert eventually(lambda: site.results("quality"))[0]["respondents"] == 1
    site.settle()
    assert (site.reports(), site.runs()) == (3, ONE_WHOLE_RUN)


@pytest.mark.parametrize("point", ["Upload.written", "Run.written"])
def test_the_database_goes_away_in_the_middle_of_writing(site, deployment, point):
    site.hold(point, lambda: site.upload(k1=0.2))
    administer(f"ALTER DATABASE {deployment.database} ALLOW_CONNECTIONS false")
    try:
        administer(f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{deployment.database}'")
        site.release()
        eventually(lambda: Visitor(deployment).request("GET", "/healthz").status == 503)
        eventually(
            lambda: f"{point.split('.')[0]} " in deployment.log.read_text().rpartition(" lost the database")[0][-30:]
        )
    finally:
        administer(f"ALTER DATABASE {deployment.database} ALLOW_CONNECTIONS true")
    site.rated(64)
    site.settle()
    assert (site.reports(), site.runs()) == (3, ONE_WHOLE_RUN)


def test_a_missed_quarter_is_recalculated_and_mailed_once_by_two_beats(site, deployment):
    deployment.launch("beat#2")
    eventually(lambda: deployment.log.read_text().count("celery beat v") >= 2)
    quarter = Period.containing(timezone.localdate()).shifted(-2)
    site.query(f"UPDATE django_migrations SET applied = '{quarter.end + timedelta(days=5)}'")
    unfinished = """SELECT id FROM scoring_recalculation WHERE awaits_mail
        UNION SELECT id FROM scoring_announcement WHERE status != 'succeeded'"""
    eventually(lambda: site.mailbox and not site.query(unfinished))

    started = [code for [code] in site.query("SELECT period_id FROM scoring_recalculation ORDER BY 1")]
    assert started in ([str(quarter)], [str(quarter), str(quarter.shifted(1))])  # the last one is due after 15 days
    assert [letter.rcpt_tos for letter in site.mailbox] == [["analyst@bank.example"]] * len(started)
    assert len(site.query(f"SELECT id FROM scoring_run WHERE period_id = '{quarter}'")) == 5


def test_recalculate_follows_the_worker(site):
    site.upload(k1=0.2)
    site.rated(64)
    assert "rated: 3, left out: 0" in site.installation.run("recalculate", site.period)
    assert site.runs() == ONE_WHOLE_RUN * 2
