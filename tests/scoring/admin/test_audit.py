import io

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from bankquality.demo.network import synthetic_network
from branches.models import Branch
from branches.uploads import receive, undo
from scoring.engine import audit
from scoring.engine.runs import request_run, revise_methodology
from scoring.models import Result, Snapshot
from tests.scoring.admin.desk import Q1, current_run, in_force, store, url, words


def verify(run, output=None):
    output = output or io.StringIO()
    call_command("verify", run.pk, stdout=output)
    return output.getvalue()


def compared(desk, run, **query):
    return words(desk.get(url("compare-runs", run.pk), query))


def test_a_run_is_confirmed_after_later_uploads_settings_and_codes(rated, work):
    first = current_run()
    store({"C": {"staff": 10, "loans_issued": 800}, "D": {"staff": 1, "loans_issued": 1}})
    revise_methodology(method="dea", settings=in_force("dea").settings | {"returns": "vrs"}, by=None)
    undo(upload=rated, by=None)
    Branch.objects.filter(code="A").update(code="A2")
    work()

    assert current_run() != first
    assert "Confirmed." in verify(first)
    assert "Confirmed." in verify(current_run())


def test_every_method_that_reads_figures_is_confirmed_with_its_explanations(work):
    network = synthetic_network([Q1.previous, Q1], branches=12)
    revise_methodology(method="dea", settings={"returns": "vrs", "malmquist": True, "bootstrap": 20}, by=None)
    for table in (network.market, network.balances, network.reports):
        receive(content=table.to_csv(index=False).encode(), name="a.csv", by=None, apply=True, create_branches=True)
    work()

    for method in ("sales", "dea", "kpi", "stability"):
        assert current_run(method).results.filter(table="results").exists()
        assert audit.verify(current_run(method)) == []


def alter(result, part, **values):
    Result.objects.filter(pk=result.pk).update(**{part: getattr(result, part) | values})


def only(result):
    return Result.objects.filter(pk=result.pk)


@pytest.mark.parametrize(
    ("tamper", "shown"),
    [
        (lambda b: alter(b, "summary", score=0.500001), "results / B / score: stored 0.500001, recomputed 0."),
        (lambda b: only(b).update(rank=1), "results / B / rank: stored 1, recomputed 2"),
        (lambda b: alter(b, "details", peers={"C": 1}), "results / B / peers / C: stored 1, recomputed null"),
        (lambda b: only(b).delete(), "results / B: recomputed, but not among the stored rows"),
        (lambda b: only(b).update(table="left_out"), "left_out / B: stored, but not among the recomputed rows"),
        (lambda b: only(b).update(branch=Branch.objects.get(code="C")), "results / B: shown under another branch"),
    ],
)
def test_a_tampered_result_is_shown(rated, tamper, shown):
    run, output = current_run(), io.StringIO()
    tamper(run.results.get(table="results", branch__code="B"))

    with pytest.raises(CommandError, match="Not confirmed") as failure:
        verify(run, output)
    assert failure.value.returncode == 1
    assert shown in output.getvalue()


def test_what_cannot_be_verified_says_why(rated):
    with pytest.raises(CommandError, match="no run 999"):
        call_command("verify", 999)
    with pytest.raises(CommandError, match="has stored no results"):
        verify(request_run(method="dea", period=Q1, by=None))
    Snapshot.objects.update(content=b"damaged")
    with pytest.raises(CommandError, match="does not match its hash"):
        verify(current_run())


def test_the_page_verifies_in_the_background(desk, rated, work):
    run = current_run()
    page = url("admin:scoring_run_change", run.pk)
    assert "Confirmed on" not in words(desk.post(url("verify-run", run.pk), follow=True))
    work()
    assert "Confirmed on" in words(desk.get(page))

    run.results.filter(branch__code="C").update(score=0.9)
    desk.post(url("verify-run", run.pk))
    work()
    assert "Not confirmed. Differences: 1.results / C / score: stored 0.9" in words(desk.get(page))


def test_a_comparison_names_the_values_that_changed(desk, rated, work):
    assert "no other finished run" in compared(desk, current_run())
    store({"C": {"loans_issued": 300}, "D": {"staff": 10, "loans_issued": 40}}, name="second.csv")
    work()

    text = compared(desk, current_run())
    assert "The data differs; the settings are the same." in text
    assert "Branch D — → 0.1000 — → 4 newly rated Branch C 0.2500 → 0.7500 3 → 2 +1 Branch B" in text
    assert "Branch C Q1 2025 Loans issued 100 300" in text
    assert "Branch D Q1 2025 Staff — 10" in text
    assert "only by the second run: second.csv" in text
    assert "Branch A" not in text

    book = openpyxl.load_workbook(io.BytesIO(desk.get(url("compare-runs", current_run().pk), {"download": 1}).content))
    assert ("C", "Branch C", pytest.approx(0.25), pytest.approx(0.75), 3, 2, 1) in list(book["Who moved"].values)
    assert ("Branch C", "2025-Q1", "Loans issued", 100, 300) in list(book["Data"].values)


def test_a_newly_chosen_figure_is_a_change_of_settings_not_of_data(desk, rated, work):
    store({code: {"deposits_attracted": value} for code, value in {"A": 1, "B": 1, "C": 9}.items()})
    work()
    outputs = {"outputs": ["loans_issued", "deposits_attracted"]}
    revise_methodology(method="dea", settings=in_force("dea").settings | outputs, by=None)
    work()

    text = compared(desk, current_run())
    assert "The settings differ; the data that both runs read is the same." in text
    assert "Outputs Loans issued Loans issued; Deposits attracted" in text
    assert "Branch C 0.2500 → 1.0000" in text


def test_two_periods_are_compared_on_their_own_figures(desk, rated, work):
    loans, second = {"A": 400, "B": 400, "C": 100}, Q1.shifted(1)
    store({code: {"staff": 10, "loans_issued": value} for code, value in loans.items()}, period=second)
    work()

    text = compared(desk, current_run(), **{"with": current_run(period=second).pk})
    assert "Before After Branch B Loans issued 200 400" in text
    assert "Staff" not in text
