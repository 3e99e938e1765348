import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from branches.models import Branch, Report
from infrastructure.messages import BadInput
from scoring.engine.runs import revise_methodology
from scoring.engine.what_if import what_if
from tests.scoring.portal.network import Q1, Q2
from tests.scoring.portal.pages import text


def suppose(user, code="C", method="dea", period=Q2, **figures):
    return what_if(user=user, method=method, period=period, code=code, figures=figures)


def test_it_gives_the_new_score_and_rank_and_stores_nothing(three, analyst):
    with CaptureQueriesContext(connection) as queries:
        found = suppose(analyst, loans_issued=190)
    assert (found.before["score"], found.before["rank"]) == (pytest.approx(0.6), 3)
    assert (found.after["score"], found.after["rank"]) == (pytest.approx(0.95), 2)
    assert all(query["sql"].startswith("SELECT") for query in queries)
    assert suppose(analyst, staff=24).after["score"] == pytest.approx(0.5)  # the first supposition left no trace


def test_it_starts_from_what_the_run_had(three, analyst):
    Report.objects.filter(branch=three["A"]).update(figures={"staff": 1, "loans_issued": 1000})
    revise_methodology(method="dea", settings={}, by=analyst)
    assert suppose(analyst, staff=15).after["score"] == pytest.approx(0.8)


def test_a_branch_can_enter_or_leave_the_rating(three, analyst):
    entered = suppose(analyst, "D", staff=10, loans_issued=70)
    assert (entered.before, entered.after["rank"]) == (None, 3)
    left = suppose(analyst, staff=-1)
    assert left.after is None
    assert "negative" in left.reason.lower()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"equity": 1}, "does not use"),
        ({"staff": float("nan")}, "ordinary numbers"),
        ({"method": "sales"}, "has not been calculated"),
        ({"period": Q1.previous}, "has not been calculated"),
    ],
)
def test_bad_input_is_refused(three, analyst, arguments, words):
    with pytest.raises(BadInput, match=words):
        suppose(analyst, **arguments)


def test_another_managers_branch_does_not_exist(three, make_user):
    with pytest.raises(Branch.DoesNotExist):
        suppose(make_user("manager", branches=[three["A"]]), staff=1)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("new_staff=12", "0.600 Inefficient 1.000 Newly efficient ▲ 0.400 3 1"),
        ("new_staff=−25%25", "0.600 Inefficient 0.800 Inefficient ▲ 0.200 3 3"),
        ("new_loans_issued=%2B25 %25", "0.750"),
        ("new_loans_issued=187,5&new_staff=", "0.938"),
        ("new_staff=many", "“many” is not a number"),
        ("new_staff=10%25", "Write a number, or a change"),
    ],
)
def test_the_form_reads_what_people_type(three, board, query, words):
    assert words in text(board, f"ratings/branches/{three['C'].pk}/what-if/?{query}")
