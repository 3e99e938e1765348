"""The form's choice of a first period, and trial methodologies."""

import pytest

from scoring.models import Publication, Trial
from tests.scoring.admin.desk import fields, in_force, submit, url, words
from tests.scoring.publication.bank import Q1, Q2, Q3, SCORES, post, report, scores

pytestmark = pytest.mark.usefixtures("bank")
EDIT = url("edit-methodology", "dea")


def test_the_form_proposes_the_first_unpublished_period(desk, board, work):
    assert fields(desk.get(EDIT))["effective-from"] == [str(Q3)]
    assert fields(desk.get(url("edit-methodology", "sales")))["effective-from"] == [""]

    assert "holds from Q3 2025" in words(submit(desk, EDIT, {"returns": "vrs"}))
    report(Q3)
    work()
    assert (scores(board, Q2), set(scores(board, Q3).values())) == (SCORES, {1})


def test_the_api_takes_a_first_period_and_without_one_rates_all(desk, board, work):
    saved = post(desk, "methodologies/", method="dea", settings={"returns": "vrs"}, effective_from="II кв. 2025").json()
    work()
    assert (saved["effective_from"], scores(board, Q1), set(scores(board, Q2).values())) == (str(Q2), SCORES, {1})

    post(desk, "methodologies/", method="dea", settings={"returns": "vrs"})
    work()
    assert set(scores(board, Q1).values()) == {1}


def test_a_trial_runs_beside_the_official_one_for_analysts_only_and_can_be_adopted(desk, board, work):
    """Under variable returns nobody can do with fewer than ten employees, so all are efficient."""
    published, version = Publication.objects.count(), in_force("dea")
    assert "Give the trial a name" in words(submit(desk, EDIT, {"returns": "vrs", "as-trial": ""}))
    submit(desk, EDIT, {"returns": "vrs", "as-trial": "", "trial-name": "Sizes"})
    work()
    address = url("trial", Trial.objects.get().pk)

    page = words(desk.get(address, {"period": str(Q2)}))
    assert "Ranks that differ: 4 of 5" in page
    assert "Branch E 0.500 1.000 5 1" in page
    assert (Publication.objects.count(), in_force("dea"), scores(desk)) == (published, version, SCORES)
    assert board.get(address).status_code == 403

    report(Q2, E=950)
    work()
    assert "Branch E 0.950 1.000 2 1" in words(desk.get(address))
    assert len(desk.get(address, {"export": 1}).text.splitlines()) == 6
    assert Trial.objects.get().runs.filter(period=str(Q2)).count() == 1

    submit(desk, url("adopt-trial", Trial.objects.get().pk), {"effective-from": str(Q2)})
    work()
    assert (scores(board, Q1), set(scores(board, Q2).values()), Trial.objects.count()) == (SCORES, {1}, 0)
