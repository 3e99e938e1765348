from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone

from branches.models import Branch
from scoring.engine import computation, growth, publishing
from scoring.engine.runs import request_run
from scoring.models import Installation, Result, Run, Snapshot
from surveys.campaigns.responses import Answer, submit_answer
from surveys.campaigns.setup import create_campaign
from tests.scoring.admin.desk import current_run
from tests.scoring.publication.bank import Q2, api, report

pytestmark = pytest.mark.usefixtures("bank")


@pytest.fixture
def revise(work):
    """revise(count) makes that many drafts, and gives their keys."""
    publishing.choose_mode(mode="by_hand", by=None)
    values = iter(range(501, 600))

    def drafts(count):
        made = []
        for _ in range(count):
            report(Q2, E=next(values))
            work()
            made.append(current_run("dea", Q2).pk)
        return made

    return drafts


def kept():
    return set(Run.objects.filter(method="dea", period=str(Q2)).values_list("pk", flat=True))


def test_the_newest_three_replaced_drafts_stay_with_those_published_asked_for_or_read(desk, work, revise):
    published = current_run("dea", Q2).pk
    asked = request_run(method="dea", period=Q2, by=None).pk
    work()
    (read,) = revise(1)
    api(desk)
    *_gone, first, second, third, newest = revise(6)

    assert kept() == {published, asked, read, first, second, third, newest}
    assert not Snapshot.objects.filter(runs=None).exists()

    Run.objects.update(read_at=timezone.now() - timedelta(minutes=62))
    growth.prune_drafts()
    assert kept() == {published, asked, first, second, third, newest}
    assert not Result.objects.filter(run=read).exists()


def test_runs_of_release_1_go_only_by_the_command_which_first_says_so(revise):
    old = []
    for _ in range(6):
        old += revise(1)
        Run.objects.filter(method="dea", period=str(Q2)).update(outcome="")
    growth.prune_drafts()
    assert kept() > set(old)

    call_command("prune", stdout=(said := StringIO()))
    assert "2025-Q2 dea: 2\nRuns to delete: 2, with 14 rows" in said.getvalue()
    assert kept() > set(old)

    call_command("prune", "--yes", stdout=StringIO())
    assert set(old) - kept() == set(old[:2])


def test_runs_that_follow_answers_take_a_twentieth_of_the_time_unless_someone_asks(work, monkeypatch):
    """Each run takes seven seconds of a clock that otherwise stands still."""
    clock, rate = [timezone.now()], computation.rate
    monkeypatch.setattr(timezone, "now", lambda: clock[0])

    def slow(*arguments, **options):
        clock[0] += timedelta(seconds=7)
        return rate(*arguments, **options)

    campaign = create_campaign(name="Clients", period=Q2, audience="clients")
    chain = " > ".join(campaign.questionnaire.scale("expected").codes)
    answer, began = Answer(chain, chain, branch=Branch.objects.first()), clock[0]
    monkeypatch.setattr(computation, "rate", slow)
    submit_answer(campaign=campaign, answer=answer)
    work()
    assert clock[0] - began == timedelta(seconds=14)  # the quarter and its half-year

    submit_answer(campaign=campaign, answer=answer)
    waiting = Run.objects.filter(status="queued")
    assert (
        {run.due_at for run in waiting}
        == {began + timedelta(seconds=20 * 14)}
        == {Installation.get().answers_wait_until}
    )
    assert request_run(method="quality", period=Q2, by=None).due_at == clock[0]
