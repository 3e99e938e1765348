"""Stability from two own ratios in the portal. Bank n of 14 has capital of n% and bad loans of 15 − n%."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from branches.models import Bank, Figure
from scoring.engine import audit
from scoring.engine.runs import revise_methodology
from scoring.engine.what_if import what_if
from scoring.models import Tuning
from tests.scoring.admin.desk import Q1, current_run, in_force, store, submit, url, words
from tests.scoring.publication.bank import api

FORM = {
    "ratios": ["0", "1"],
    **{"ratios.0.name": "Capital", "ratios.0.formula": "equity / working_assets", "ratios.0.ideal": "0,2"},
    **{"ratios.1.name": "Bad loans", "ratios.1.formula": "bad / working_assets", "ratios.1.ideal": "0"},
    **{"ratios.0.worst": "0", "ratios.1.worst": "0,1", "ratios.0.weight": "60", "ratios.1.weight": "40"},
}
PERIOD = {"period": str(Q1)}


@pytest.fixture
def desk(signed_in, analyst, work):
    Figure.objects.create(code="bad", name="Bad", subject="bank", kind="stock")
    store({f"B{n:02}": {"equity": n, "bad": 15 - n, "working_assets": 100} for n in range(1, 15)}, subject="bank")
    desk = signed_in(analyst)
    assert "Saved as version 2" in words(submit(desk, url("edit-methodology", "stability"), FORM))
    work()
    return desk


def test_a_manager_reads_the_own_ratios(desk, signed_in, make_user, analyst):
    board = signed_in(make_user("manager", whole_network=True))
    row = next(row for row in api(board, Q1, "stability")["results"] if row["bank"] == "B10")
    card = words(board.get(url("bank", Bank.objects.get(code="B10").pk), PERIOD))

    assert (row["capital"], row["bad_loans"], row["kromonov"]) == pytest.approx((0.1, 0.05, 50))
    assert "Capital is fair, Bad loans is fair. Stability: Above medium. It fits at 100%." in card
    assert "Bad loans 0.050 0 50" in card
    assert "beside the weighted index" in words(board.get(url("method", "stability"), PERIOD))
    assert audit.verify(current_run("stability")) == []
    assert what_if(user=analyst, method="stability", period=Q1, code="B10", figures={"bad": 0}).after["kromonov"] == 70


def test_the_preview_works_out_a_standard_ratio_that_is_not_uploaded(desk):
    shown = words(desk.get(url("preview-formula"), {"subject": "bank", "formula": "k1"}))

    assert "Bank B14 14 100 0.14" in shown


def test_the_rules_follow_the_ratios_and_hold_them_in_place(desk):
    assert desk.get(url("stability-rules")).text.count("data-terms") == 9
    submit(desk, url("stability-rules"), {"level-HL": "low", "weight-HL": "1"})
    assert in_force("stability").settings["own_rules"] == [{"terms": "HL", "level": "low", "weight": 1}]

    swapped = submit(desk, url("edit-methodology", "stability"), {"ratios": ["1", "0"]})

    assert "written for other ratios" in words(swapped)


def test_the_rules_of_eight_ratios_come_in_parts(desk):
    ratios = [{"code": f"r{number}", "formula": "equity", "ideal": 1} for number in range(8)]
    revise_methodology(method="stability", settings={"ratios": ratios}, by=None)

    page = desk.get(url("stability-rules"), {"part": "HM"}).text

    assert page.count("data-terms") == page.count('data-terms="HM') == 729
    assert page.count('href="?part=') == 9


def test_tuning_to_a_file_of_own_ratios_is_adopted_and_survives_the_form(desk, work):
    lines = "".join(f"{n / 100},{(n * 7 % 10) / 100},{5 * n}\n" for n in range(20))
    file = SimpleUploadedFile("scores.csv", f"Capital,Bad loans,score\n{lines}".encode())
    desk.post(url("tune"), {"aim": "file", "file": file})
    work()

    submit(desk, url("tuning", Tuning.objects.get().pk))

    assert [terms["ratio"] for terms in in_force("stability").settings["input_terms"]] == ["capital", "bad_loans"]
    assert "Nothing was changed" in words(submit(desk, url("edit-methodology", "stability")))
