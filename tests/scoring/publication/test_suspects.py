"""From the preview of an upload to the analyst's answer."""

import re

import pytest

from branches.editing import save_edit
from branches.models import Branch, ReportingPeriod
from branches.uploads import receive
from scoring.engine import audit
from scoring.engine.closing import close_rated_period
from scoring.engine.suspects import open_suspects
from tests.scoring.admin.desk import current_run, store, url, words
from tests.scoring.portal.pages import exported
from tests.scoring.publication.bank import Q1, Q2, Q3, SCORES, api, report, scores

pytestmark = pytest.mark.usefixtures("bank")


def review(desk, period=Q2):
    return desk.get(url("review"), {"period": str(period)})


def answer(desk, action, period=Q2, **sent):
    case = re.search(r'name="case" value="(\w+)"', review(desk, period).text)[1]
    return words(
        desk.post(
            url("settle", str(period)), {"case": case, "action": action, "reason": "Checked.", **sent}, follow=True
        )
    )


def still_open(period):
    return {(each.code, each.figure) for each in open_suspects(current_run("dea", period))}


@pytest.fixture
def slip(work):
    report(Q2, "slip.csv", E=5000)
    work()


def warnings(work, content):
    upload = receive(content=content.encode(), name="new.csv", by=None)
    work()
    upload.refresh_from_db()
    assert upload.state == "ready"
    return [(problem["row"], problem["column"], str(problem["message"])) for problem in upload.problems]


def test_the_preview_names_a_suspect_at_its_cell(work):
    found = warnings(work, f"branch,period,staff,loans_issued\nA,{Q3},10,1000\nB,{Q3},10,900\nE,{Q3},10,5000\n")

    assert (4, "D", "“E” is a suspect in 2025-Q3. loans_issued: 5000 is far above its usual 500.") in found
    assert len(found) == 2  # the other is DEA's own test
    assert warnings(work, f"branch,period,staff,loans_issued\nA,{Q3},10,1000\nE,{Q3},10,900\n") == []


def test_the_preview_warns_of_published_and_closed_periods_that_looked_back(work):
    close_rated_period(period=ReportingPeriod.objects.of(Q2), by=None)
    said = " ".join(message for *_place, message in warnings(work, f"branch,period,loans_issued\nB,{Q1},700\n"))

    assert "Published ratings have read figures that this file changes or adds: 2025-Q1, 2025-H1." in said
    assert "Closed periods looked back at figures that this file changes or adds: 2025-Q2." in said
    assert not any("looked back" in each[2] for each in warnings(work, f"branch,period,loans_issued\nB,{Q1},900\n"))


def test_the_review_says_what_a_suspect_does_to_the_others(desk, slip):
    page = words(review(desk))

    assert "Loans issued: 5,000 is far above its usual 500." in page
    # The other four score 0.2, 0.18, 0.16 and 0.12 beside it, and 1, 0.9, 0.8 and 0.6 without it.
    assert "changes the scores of others (4). Their mean is 0.165 with it, and 0.825 without." in page
    assert "Suspects to review: 1." in page
    assert "Scores or ranks: 5" in page


def test_a_correction_is_published_and_has_its_history(desk, board, work, slip):
    assert "Write either 1500 or 1.500" in answer(desk, "correct", figure="loans_issued", value="1,500")
    assert "nothing was confirmed" in answer(desk, "confirm", value="550")
    answer(desk, "correct", figure="loans_issued", value="550")
    work()

    assert scores(board) == SCORES | {"E": 0.55}
    card = f"ratings/branches/{Branch.objects.get(code='E').pk}/"
    assert f"{card}figures/?period={Q2}&amp;figure=loans_issued" in board.get(f"/admin/{card}").text
    history = exported(board, f"{card}figures/?figure=loans_issued", "sources")
    assert [(row["Value"], row["State"], row["Reason"]) for row in history] == [
        ("550", "In force", "Checked."),
        ("5000", "Replaced", ""),
        ("500", "Replaced", ""),
    ]
    assert (history[0]["Who"], history[1]["File"], history[1]["Cell"]) == ("analyst", "slip.csv", "B2")


def test_what_is_confirmed_is_published_and_not_asked_again_until_it_changes(desk, board, work, slip):
    assert "Give a reason" in answer(desk, "confirm", reason=" ")
    answer(desk, "confirm")
    assert scores(board)["E"] == 1
    assert scores(board, "2025-H1")["E"] == 1

    report(Q2, A=1100)
    work()
    assert (still_open(Q2), scores(board)["A"]) == (set(), 0.22)

    report(Q2, E=6000)
    work()
    assert (still_open(Q2), scores(board)["A"]) == ({("E", "loans_issued"), ("E", None)}, 0.22)


def test_a_form_about_a_value_that_has_changed_since_confirms_nothing(desk, work, slip):
    case = re.search(r'name="case" value="(\w+)"', review(desk).text)[1]
    report(Q2, E=50_000)
    work()
    sent = {"case": case, "action": "confirm", "reason": "Checked."}

    assert "has changed or is settled" in words(desk.post(url("settle", str(Q2)), sent, follow=True))
    assert still_open(Q2)


def test_a_confirmed_outlier_stays_so_until_its_own_figures_jump(desk, work):
    store({"F": {"staff": 10, "loans_issued": 3000}}, period=Q2)
    work()
    assert still_open(Q2) == {("F", None)}
    answer(desk, "confirm")

    report(Q3)
    store({"F": {"staff": 10, "loans_issued": 3100}}, period=Q3)
    work()
    assert still_open(Q3) == set()

    report(Q3, F=31_000)
    work()
    assert (still_open(Q2), still_open(Q3)) == (set(), {("F", "loans_issued"), ("F", None)})


def test_a_branch_that_is_no_peer_leaves_the_others_their_scores_from_that_period_on(desk, board, work, slip):
    answer(desk, "not_peer")
    report(Q3)
    report(Q3, E=1500)
    work()

    assert scores(board) == scores(board, Q3) == SCORES | {"E": 1}
    assert not any(row.get("not_peer") for row in api(board, Q1)["results"])
    assert audit.verify(current_run("dea", Q2)) == []

    desk.post(url("settle", str(Q3)), {"allow": "E"})
    work()
    assert (scores(desk)["A"], scores(desk, Q3)["A"]) == (1, pytest.approx(2 / 3, abs=1e-6))


@pytest.mark.parametrize(
    ("change", "reason", "first_quarter"),
    [
        ({"withdrawn": True}, "It is withdrawn.", "BCDE"),
        ({"closed_on": Q2.start}, "It closed before the end of the period.", "ABCDE"),
    ],
)
def test_a_withdrawn_or_closed_branch_is_left_out_with_that_reason(board, work, change, reason, first_quarter):
    branch = Branch.objects.get(code="A")
    vars(branch).update(change)
    save_edit(row=branch, changed=list(change), by=None)
    work()

    assert scores(board) == pytest.approx({"B": 1, "C": 8 / 9, "D": 6 / 9, "E": 5 / 9}, abs=1e-6)
    assert [(row["branch"], row["reason"]) for row in api(board, table="left_out")["results"]] == [("A", reason)]
    assert "".join(scores(board, Q1)) == first_quarter
    assert audit.verify(current_run("dea", Q2)) == []
