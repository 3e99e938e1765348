import pytest

from branches.models import ReportingPeriod
from infrastructure import jobs
from scoring.engine.runs import revise_methodology
from scoring.models import Run
from tests.scoring.admin.desk import current_run, scores, store, url, words

PAGE, CLOSE, REOPEN = "admin:branches_reportingperiod_change", "close-period", "reopen-period"


def is_closed():
    return ReportingPeriod.objects.get(pk="2025-Q1").closed_at is not None


def test_a_period_is_added_as_people_write_it(desk):
    add = url("admin:branches_reportingperiod_add")
    assert desk.post(add, {"period": "II півріччя 2024 року"}).url == url(PAGE, "2024-H2")
    assert "already here" in words(desk.post(add, {"period": "2024-H2"}, follow=True))
    assert "someday" in words(desk.post(add, {"period": "someday"}))
    assert "H2 2024" in words(desk.get(url("admin:branches_reportingperiod_changelist")))
    assert ReportingPeriod.objects.count() == 1


def test_one_rating_or_all_are_recalculated(desk, rated, analyst):
    queued = Run.objects.filter(status="queued", started_by=analyst)
    desk.post(url("recalculate-period", "2025-Q1"), {"method": "dea"})
    assert [run.method for run in queued.all()] == ["dea"]
    assert "Queued" in words(desk.post(url("recalculate-period", "2025-Q1"), follow=True))
    assert queued.count() == 5


def test_a_closed_period_is_frozen_until_it_is_reopened_with_a_reason(desk, rated, work):
    assert "Every rating is up to date" in words(desk.get(url(CLOSE, "2025-Q1")))
    desk.post(url(CLOSE, "2025-Q1"))
    revise_methodology(method="dea", settings={"inputs": ["loans_issued"], "outputs": ["staff"]}, by=None)
    assert "is closed" in words(desk.post(url("recalculate-period", "2025-Q1"), follow=True))
    assert "is closed" in words(desk.post(url("retry-run", current_run().pk), follow=True))
    work()
    assert scores() == pytest.approx({"A": 1, "B": 0.5, "C": 0.25})

    desk.post(url(REOPEN, "2025-Q1"), {"reason": " "})
    assert is_closed()
    response = desk.post(url(REOPEN, "2025-Q1"), {"reason": "Audit <b>found</b> a slip"}, follow=True)
    assert "analyst Reopened the period: Audit <b>found</b> a slip" in words(response)
    work()
    assert scores() == pytest.approx({"A": 1, "B": 0.5, "C": 0.25})  # by the version that it was closed with


def test_closing_over_a_pending_run_takes_a_deliberate_tick(desk, rated):
    store({"C": {"loans_issued": 300}})
    assert "A run has not finished." in words(desk.get(url(CLOSE, "2025-Q1")))
    assert "was not closed" in words(desk.post(url(CLOSE, "2025-Q1"), {"despite": "sales"}))
    assert not is_closed()

    response = desk.post(url(CLOSE, "2025-Q1"), {"despite": "dea"}, follow=True)
    assert "Closed although these were not up to date: Efficiency (DEA)." in words(response)
    assert is_closed()
    assert Run.objects.filter(method="dea").first().status == "cancelled"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda: store({"C": {"loans_issued": 300}}), "The data has changed"),
        (lambda: revise_methodology(method="dea", settings={"inputs": ["staff"]}, by=None), "an earlier version"),
        (lambda: store({"X": {"equity": 1}}, subject="bank"), "There is data, but there are no results."),
    ],
)
def test_cancelling_a_run_does_not_hide_that_results_are_stale(desk, rated, change, cause):
    change()
    for run in Run.objects.all():
        jobs.cancel(run)
    assert cause in words(desk.post(url(CLOSE, "2025-Q1")))
    assert not is_closed()
