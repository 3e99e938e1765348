"""Formulas of the catalogue in ratings. The output is net = loans issued − complaints, and the input is the staff."""

import tomllib

import pytest
from django.urls import reverse

from branches import history
from branches.closing import close_period, reopen_period
from branches.models import Branch, Figure
from infrastructure.messages import BadInput
from scoring.engine import audit, snapshots
from scoring.engine.completeness import gaps_of
from scoring.engine.runs import revise_methodology
from scoring.engine.what_if import what_if
from scoring.methods.registry import METHODS, providers
from scoring.models import Run
from tests.scoring.admin.desk import current_run, in_force, store, url, words
from tests.scoring.publication.bank import LOANS, Q1, Q2, Q3, post, report, scores

NET = "loans_issued - complaints"
COMPLAINTS = {"A": 200, "B": 100, "C": 400, "D": 400, "E": 400}
BY_NET = {"A": 1, "B": 1, "C": 0.5, "D": 0.25, "E": 0.125}
BY_LOANS = {code: loans / 1000 for code, loans in LOANS.items()}


@pytest.fixture
def net(desk, work):
    for period in (Q1, Q2):
        store({code: {"complaints": count} for code, count in COMPLAINTS.items()}, period=period)
    assert post(desk, "figures/", code="net", name="Net loans", formula=NET).status_code == 201
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["net"]}, by=None)
    work()
    return Figure.objects.get(code="net")


def change(client, code="net", **sent):
    return client.patch(f"/api/v1/figures/{code}/", sent, content_type="application/json")


def test_a_rating_follows_the_terms_of_its_formula(net, board, work):
    assert scores(board) == BY_NET
    store({"E": {"complaints": 300}}, period=Q2)
    work()

    assert scores(board) == BY_NET | {"E": 0.25}
    assert snapshots.thaw(current_run("dea", Q2).snapshot).formulas == {"net": NET}


def test_a_changed_formula_holds_only_from_the_period_that_is_named(net, desk, board, work):
    assert "effective_from" in change(desk, formula="loans_issued").json()["error"]["fields"]
    first, before = current_run("dea", Q1), current_run("dea", Q2)

    assert change(desk, formula="loans_issued", effective_from="2025-Q2").status_code == 200
    work()
    assert current_run("dea", Q1) == first
    assert "other formulas" in words(board.get(url("method", "dea"), {"period": str(Q2)}))
    assert audit.verify(before) == []

    store({"E": {"complaints": 300}}, period=Q1)
    work()
    assert (scores(board, Q1), scores(board, Q2)) == (BY_NET | {"E": 0.25}, BY_LOANS)


def test_a_closed_period_keeps_its_formula_even_when_reopened(net, desk, work):
    close_period(period=Q1, by=None)
    assert change(desk, formula="loans_issued", effective_from=None).status_code == 200
    reopen_period(period=Q1, by=None, reason="A correction.")
    work()

    assert (scores(desk, Q1), scores(desk, Q2)) == (BY_NET, BY_LOANS)


def test_a_correction_reaches_as_far_as_a_formula_looks_back(net, desk, work):
    far = Q1.shifted(6)
    change(desk, formula="previous(" * 6 + "complaints" + ")" * 6, effective_from=str(Q3))
    report(far)
    work()
    assert scores(desk, far) == {"A": 0.5, "B": 0.25, "C": 1, "D": 1, "E": 1}

    store({"B": {"complaints": 300}}, period=Q1)
    work()
    assert scores(desk, far)["B"] == 0.75


def test_suspects_gaps_and_what_if_name_the_terms(net, analyst, work):
    assert what_if(user=analyst, method="dea", period=Q2, code="E", figures={"complaints": 100}).after[
        "score"
    ] == pytest.approx(0.5)
    with pytest.raises(BadInput, match="change their terms"):
        what_if(user=analyst, method="dea", period=Q2, code="E", figures={"net": 1})

    report(Q3)
    assert gaps_of(METHODS["dea"], Q3).by_figure == {"complaints": 5}
    store({code: {"complaints": 10 if code == "C" else count} for code, count in COMPLAINTS.items()}, period=Q3)
    work()
    assert [(each["code"], each["figure"]) for each in current_run("dea", Q3).suspects] == [("C", "complaints")]


def test_a_manager_reads_the_published_formula_and_the_history_of_its_terms(net, desk, north, work):
    change(desk, formula="loans_issued * 2", effective_from="2025-Q2")
    address = url("branch-figures", Branch.objects.get(code="B").pk)

    page = words(north.get(address, {"period": str(Q2), "figure": "net"}))

    assert f"Net loans 800 Formula = {NET} Loans issued 900 In force" in page
    assert "Complaints 100 In force" in page
    assert "Staff" not in page


def test_a_circle_is_refused_in_any_period_in_which_it_would_hold(net, desk):
    post(desk, "figures/", code="twice", name="Twice", formula="2 * net")
    change(desk, "twice", formula="2", effective_from="2025-Q2")

    assert "net → twice → net" in change(desk, formula="twice", effective_from=None).json()["error"]["message"]
    assert Figure.objects.get(code="net").formula == NET
    assert change(desk, formula="twice", effective_from="2025-Q2").status_code == 200


def test_what_a_formula_or_a_methodology_reads_cannot_be_deleted(net, desk):
    for code, formula in ("part", ""), ("whole", "part * 2"):
        post(desk, "figures/", code=code, name=code, formula=formula)

    assert [Figure.objects.get(code=code).in_use for code in ("net", "part", "whole")] == [True, True, False]


def test_the_form_asks_from_when_and_shows_a_mistake_at_its_place(net, desk):
    address = reverse("admin:branches_figure_change", args=[net.pk])
    sent = {"name": "Net loans", "subject": "branch", "unit": "money", "kind": "flow"}

    def saving(**changes):
        return words(desk.post(address, sent | changes, follow=True))

    assert "At character 5, “equity”: there is no such figure" in saving(formula="1 + equity", effective_from="all")
    assert "Say from which period" in saving(formula="staff")
    assert not Run.objects.filter(status="queued").exists()
    saving(formula="staff", effective_from="2025-Q2")
    assert [run.period_id for run in Run.objects.filter(status="queued")] == ["2025-H1", "2025-Q2"]
    assert f"from Q2 2025: staffall periods: {NET}" in words(desk.get(address))


def test_the_preview_shows_the_extremes_and_why_a_value_is_missing(net, desk, north):
    address, query = url("preview-formula"), {"subject": "branch", "formula": "net / (complaints - 100)"}

    assert words(desk.get(address, query)).endswith(
        "Branch E 500 400 0.333 Branch C 800 400 1.333 Branch A 1,000 200 8 Branch B 900 100 Division by zero "
        "Q2 2025: it has a value for 4 out of 5."
    )
    assert desk.get(address, query).text.strip().startswith("<div")
    assert "net → net" in words(desk.get(address, query | {"figure": net.pk}))
    assert north.get(address, query).status_code == 403


def test_a_downloaded_methodology_carries_its_formulas(net, desk):
    text = desk.get(url("download-methodology", in_force("dea").pk)).content.decode()

    assert tomllib.loads(text)["formulas"] == {"net": NET}


def test_after_a_merger_the_previous_value_is_that_of_the_parts_together(net, desk, work):
    change(desk, formula="loans_issued / previous(loans_issued)", effective_from=str(Q3))
    survivor, absorbed = Branch.objects.filter(code__in="DE").order_by("code")
    history.record_merger(survivor=survivor, absorbed=[absorbed], first=Q3, by=None)
    store({code: {"staff": 10, "loans_issued": loans} for code, loans in {"A": 1000, "D": 550}.items()}, period=Q3)
    work()

    assert scores(desk, Q3) == {"A": 1, "D": 550 / (600 + 500)}


def test_a_term_that_comes_from_another_rating_is_known_as_such(net, desk, work):
    change(desk, formula="perceived_quality * loans_issued", effective_from=None)
    work()

    assert list(providers(current_run("dea", Q2).needs.figures)) == ["perceived_quality"]
