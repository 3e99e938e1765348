"""What the pages say of uncertainty, traps, our own bank, insolvency and failures; and how slow runs give way."""

import re
from datetime import date
from unittest.mock import patch

import pytest
from django.urls import reverse

from branches.editing import save_edit
from branches.models import Bank, Branch, Figure
from branches.periods import Period
from infrastructure import jobs, services
from scoring.engine import audit, publishing, slow_runs, snapshots
from scoring.engine.runs import request_run, revise_methodology
from scoring.methods import contract
from scoring.models import Run
from tests.scoring.admin.desk import current_run, fields, in_force, store, submit, url, words
from tests.scoring.publication.bank import Q2, api

FIGURES = {"inputs": ["staff"], "outputs": ["loans_issued"]}


def page(client, name, *args):
    return words(client.get(reverse(name, args=args), {"period": str(Q2)}))


def card(client, code):
    return page(client, "scoring:branch", Branch.objects.get(code=code).pk)


def balances(period=Q2, **further):
    """Ten banks. The higher the number, the higher the ratios and the interest payout."""
    figures = {
        f"N{n}": {f"k{k}": n / 10 for k in range(1, 7)} | {"interest_income_ytd": 100, "interest_expense_ytd": 10 * n}
        for n in range(10)
    }
    store({code: own | further.get(code, {}) for code, own in figures.items()}, subject="bank", period=period)


def edit(row, **values):
    for name, value in values.items():
        setattr(row, name, value)
    save_edit(row=row, changed=list(values), by=None)


def test_a_manager_reads_the_standing_and_the_chances(north, work):
    revise_methodology(method="dea", settings=FIGURES | {"chances": True, "figure_error": 0.01, "draws": 20}, by=None)
    work()

    assert "Surely among the best. With small errors in the figures, its chance of the top fifth is 100%" in card(
        north, "A"
    )
    assert "Too close to call" in card(north, "B")
    first_screens = {code: card(north, code).split("Figures and their sources")[0] for code in "AB"}
    assert "Surely among the best" in first_screens["A"]
    assert "Too close to call" not in first_screens["B"]  # it is said where it is explained
    assert "Surely among the weakest 0" in page(north, "scoring:method", "dea")
    assert audit.verify(current_run(period=Q2)) == []


def test_a_window_tells_a_manager_nothing_of_another_regions_peer(north, work):
    store({"C": {"loans_issued": 1100}}, period=Q2.previous)
    revise_methodology(method="dea", settings=FIGURES | {"window": 2}, by=None)
    work()

    assert [row["peer_periods"] for row in api(north)["results"]] == [{"C": None}] * 2
    assert "Learn from: Branch C" in card(north, "A")


def test_the_catalogues_word_on_an_own_figure_reaches_form_notes_and_advice(desk, work):
    figure = Figure.objects.create(code="errors", name="Error rate")
    values = {
        "A": (2, 1000, 0.9),
        "B": (20, 1000, 0.95),
        "C": (10, 4000, 0.5),
        "D": (10, 600, 0.5),
        "E": (10, 500, 0.5),
    }
    store(
        {code: dict(zip(["staff", "loans_issued", "errors"], row, strict=True)) for code, row in values.items()},
        period=Q2,
    )
    store({"C": {"loans_issued": 6000}}, period=Q2)
    revise_methodology(method="dea", settings=FIGURES | {"outputs": ["loans_issued", "errors"]}, by=None)
    work()
    before = current_run(period=Q2)
    edit(figure, unit="ratio", less_is_better=True)
    work()

    for text in page(desk, "scoring:method", "dea"), words(desk.get(url("edit-methodology", "dea"))):
        assert "as outputs they raise the score: Error rate" in text
        assert "impossible targets: Error rate" in text
    assert snapshots.thaw(before.snapshot).traits == {}
    assert audit.verify(before) == audit.verify(current_run(period=Q2)) == []


def test_an_impossible_target_is_no_advice(desk, work):
    """Twice B has the loans of A, and twice its own share: 1.8 on a scale that ends at 1."""
    Figure.objects.create(code="share", name="Share served", unit="ratio")
    rows = {code: {"staff": 10, "loans_issued": 100, "share": 0.1} for code in "CDE"}
    rows |= {
        "A": {"staff": 30, "loans_issued": 2000, "share": 0.5},
        "B": {"staff": 10, "loans_issued": 1000, "share": 0.9},
    }
    store(rows, period=Q2)
    revise_methodology(method="dea", settings=FIGURES | {"outputs": ["loans_issued", "share"]}, by=None)
    work()

    assert "is no advice: Share served" in card(desk, "A")
    assert "1.8" not in card(desk, "A")
    assert not re.search("Raise “Share served”|Share served: its peers", card(desk, "A"))


def test_the_form_leads_with_questions_and_stores_only_the_new_settings_in_use(desk):
    address = url("edit-methodology", "dea")
    first, more = desk.get(address).text.split('id="more"')

    assert "Can a figure be negative?" in first
    assert 'name="window"' in more
    assert fields(desk.get(address))["window"] == ["1"]
    assert "Nothing was changed" in words(submit(desk, address))
    before = in_force("dea").settings
    assert "Window, periods 1 2" in words(submit(desk, address, {"window": "2"}))
    assert in_force("dea").settings == before | {"window": 2}
    assert "chances" not in before


def test_banks_without_the_new_figures_keep_their_input(bank, work):
    store({"N1": {f"k{k}": 0.5 for k in range(1, 7)}}, subject="bank", period=Q2)
    work()

    assert "nbu_group" not in snapshots.thaw(current_run("stability", Q2).snapshot).rows


def test_our_bank_and_the_insolvent_reach_managers_only_by_publication(board, desk, work):
    balances()
    work()
    assert "No bank is marked as our own" in page(board, "admin:index")
    assert "Watch list" in page(board, "scoring:method", "stability")
    publishing.choose_mode(mode="by_hand", by=None)
    published = page(board, "admin:index")

    edit(Bank.objects.get(code="N7"), own=True)
    balances(N9={"nbu_group": 4})
    work()
    assert page(board, "admin:index") == published
    assert "insolvent" not in words(board.get(url("admin:branches_bank_changelist"))).lower()
    assert "Listed as insolvent" in words(desk.get(url("admin:branches_bank_changelist")))

    publishing.publish(period=current_run(period=Q2).period, by=None, reason="News.")
    assert re.search(r"\d\d\.\d points out of 100 .* Bank N7 Rank 3 of 10", page(board, "admin:index"))
    for address in (
        ["scoring:leaders"],
        ["scoring:method", "stability"],
        ["scoring:bank", Bank.objects.get(code="N9").pk],
    ):
        text = page(board, *address)
        assert text.count("Bank N9") == text.count("Bank N9 (insolvent)") > 0


def test_marking_our_bank_is_published_by_itself_and_only_one_can_be(board, desk, work):
    balances()
    work()

    def mark(code):
        return desk.patch(f"/api/v1/banks/{code}/", {"own": True}, content_type="application/json").status_code

    assert (mark("N9"), mark("N1")) == (200, 400)
    publishing.publish_due()
    assert re.search(r"\d\d\.\d points out of 100 .* Bank N9 Rank 1 of 10", page(board, "admin:index"))


def test_a_recorded_failure_measures_the_signals(desk, board, work):
    assert "nothing to measure" in words(desk.get(url("failures")))
    balances(Period.parse("2020-Q1"))
    work()
    edit(Bank.objects.get(code="N8"), failed_on=date(2020, 9, 1))
    text = words(desk.get(url("failures")))

    assert "A low score 0.11 Too few failures to tell 1 0 0% 1 2 22%" in text
    assert "A high interest payout 0.89 Too few failures to tell 1 1 100% 0 1 11%" in text
    assert "nothing to measure" in words(desk.get(url("failures"), {"insolvent": "on"}))
    assert board.get(url("failures")).status_code == 403


@pytest.mark.parametrize("has_worker", [True, False])
def test_a_slow_run_says_so_and_goes_to_its_own_worker_if_there_is_one(desk, work, monkeypatch, has_worker):
    revise_methodology(method="dea", settings=FIGURES | {"chances": True, "draws": 20}, by=None)
    work()
    for module in contract, slow_runs:
        monkeypatch.setattr(module, "SLOW_SECONDS", 0.01)
    services.pulse([services.SLOW] * has_worker)
    assert "long analysis" in words(desk.get(url("methodology", "dea")))
    run = request_run(method="dea", period=Q2, by=None)
    with patch.object(jobs, "send") as send:
        jobs.perform(Run, run.pk)
    run.refresh_from_db()

    if has_worker:
        assert (run.status, send.call_args.args[0].queue_now()) == ("queued", "slow")
        assert "long analysis" in page(desk, "scoring:method", "dea")
        assert "long analysis" in words(desk.get(url("admin:scoring_run_change", run.pk)))
        work()
    assert current_run(period=Q2) == run
