"""Analysts see drafts, and managers only publications."""

import io

import openpyxl
import pytest
from django.core import mail

from branches.closing import reopen_period
from branches.models import Branch, ReportingPeriod
from branches.periods import Period
from branches.uploads import undo
from infrastructure.messages import BadInput
from infrastructure.models import Change
from scoring.engine import publication_mail, publishing, quarterly, quarterly_mail
from scoring.engine.closing import close_rated_period
from scoring.engine.runs import request_run, revise_methodology
from scoring.models import Publication
from surveys.campaigns.responses import Answer, import_answers
from surveys.campaigns.setup import change_campaign, create_campaign
from tests.scoring.admin.desk import current_run, url, words
from tests.scoring.portal.pages import exported, text
from tests.scoring.publication.bank import Q1, Q2, Q3, SCORES, api, post, report, scores

pytestmark = pytest.mark.usefixtures("bank")
WITH_SLIP = {"E": 1, "A": 0.2, "B": 0.18, "C": 0.16, "D": 0.12}


def stored(period):
    return ReportingPeriod.objects.of(period)


def mode(name):
    publishing.choose_mode(mode=name, by=None)


@pytest.mark.parametrize(
    ("name", "after_slip", "after_mending"),
    [
        ("at_once", WITH_SLIP, SCORES | {"E": 0.55}),
        ("unless_suspect", SCORES, SCORES | {"E": 0.55}),
        ("by_hand", SCORES, SCORES),
    ],
)
def test_what_each_mode_publishes(desk, board, work, name, after_slip, after_mending):
    mode(name)
    report(Q2, E=5000)
    work()
    assert (scores(desk), scores(board)) == (WITH_SLIP, after_slip)

    report(Q2, E=550)
    work()
    assert scores(board) == after_mending


def test_a_draft_is_marked_for_analysts_and_reaches_a_manager_by_no_road(desk, board, work):
    card = f"ratings/branches/{Branch.objects.get(code='E').pk}/"
    pages = ["", "ratings/dea/", "ratings/side-by-side/", card, f"{card}what-if/?new_staff=5", f"{card}figures/"]
    before = [text(board, page) for page in pages]
    report(Q2, "slip.csv", E=5000)
    assert [text(board, page) for page in pages] == before
    work()
    draft = current_run("dea", Q2)

    assert [text(board, page) for page in pages] == before
    assert [round(float(row["Efficiency"]), 6) for row in exported(board, "ratings/dea/", "results")] == [
        *SCORES.values()
    ]
    assert api(board, run=draft.pk) == {"count": 0, "next": None, "previous": None, "results": [], "runs": []}
    asked = post(board, "results/dea/what-if/", period=str(Q2), code="A", figures={"staff": 20}).json()
    assert (asked["before"]["score"], asked["after"]["score"]) == (1, pytest.approx(50 / 90))
    assert board.get(url("review")).status_code == post(board, f"periods/{Q2}/publish/").status_code == 403

    assert "Draft, which managers do not see: Efficiency (DEA)." in text(desk, "ratings/dea/")
    assert "Draft" in desk.get("/admin/ratings/dea/?export=results")["Content-Disposition"]
    assert (
        "Draft" in openpyxl.load_workbook(io.BytesIO(desk.get("/admin/ratings/workbook/").content)).active["A1"].value
    )
    assert [api(client)["runs"][0]["draft"] for client in (desk, board)] == [True, False]


def test_an_unpublished_period_is_not_offered_to_a_manager(board, work):
    mode("by_hand")
    report(Q3)
    work()

    assert "Q3 2025" not in board.get("/admin/").text
    assert "There are no results for this period" in text(board, f"ratings/dea/?period={Q3}")
    assert scores(board, Q3) == {}


def test_restating_by_hand_needs_a_reason_which_managers_read_with_their_own_changes(desk, north, work):
    mode("by_hand")
    first = current_run("dea", Q2)
    report(Q2, B=700, E=400)
    work()

    assert "Say why they are restated" in post(desk, f"periods/{Q2}/publish/").text
    assert len(post(desk, f"periods/{Q2}/publish/", reason="Loans were counted twice.").json()["published"]) == 1
    assert post(desk, f"periods/{Q2}/publish/").json()["published"] == []

    assert scores(north) == {"A": 1, "B": 0.7}
    assert scores(north, run=first.pk) == {"A": 1, "B": 0.9}
    assert api(north)["runs"][0]["restated"] == ["Loans were counted twice."]
    assert "Efficiency (DEA). Restated on" in text(north, "")
    changed = text(north, "ratings/restatements/")
    assert "Loans were counted twice." in changed
    assert "Branch B 0.900 0.700 2 3" in changed
    assert "Branch E" not in changed


def test_a_draft_that_is_being_recalculated_or_was_not_seen_is_not_published(work):
    report(Q2, E=5000)
    work()
    slip = current_run("dea", Q2)
    report(Q2, E=550)
    with pytest.raises(BadInput, match="has newer data"):
        publishing.publish(period=stored(Q2), by=None, reason="Mended.")

    mode("by_hand")
    work()
    with pytest.raises(BadInput, match="has newer data"):
        publishing.publish(period=stored(Q2), by=None, reason="Mended.", seen=[slip.pk])


def test_an_automatic_restatement_names_the_upload_and_reaches_the_periods_compared_with_it(board, work):
    upload = report(Q1, "revised.csv", B=700)
    work()

    assert "revised.csv" in text(board, f"ratings/dea/?period={Q1}")
    assert "Restated on" in text(board, f"ratings/dea/?period={Q2}")
    assert float(exported(board, f"ratings/dea/?period={Q2}", "results")[1]["Change"]) == pytest.approx(0.2)

    undo(upload=upload, by=None)
    work()
    assert scores(board, Q1) == SCORES


def test_first_publications_and_the_same_results_again_are_no_restatement(board, work):
    count = Publication.objects.filter(method="dea").count()
    request_run(method="dea", period=Q2, by=None)
    work()

    assert Publication.objects.filter(method="dea").count() == count
    assert not Publication.objects.exclude(restates=None).exists()
    assert "Restated" not in text(board, "")


def test_a_closed_period_is_final_for_everyone_arrows_included(desk, board, work):
    close_rated_period(period=stored(Q2), by=None)
    before = [text(client, f"ratings/dea/?period={Q2}") for client in (desk, board)]
    report(Q1, B=700)
    work()

    assert scores(board, Q1)["B"] == 0.7
    assert [text(client, f"ratings/dea/?period={Q2}") for client in (desk, board)] == before
    assert "Reopen it" in post(desk, f"periods/{Q2}/publish/", reason="Why not.").text

    reopen_period(period=Q2, by=None, reason="To catch up.")
    work()
    assert float(exported(board, f"ratings/dea/?period={Q2}", "results")[1]["Change"]) == pytest.approx(0.2)


def test_a_suspect_holds_the_periods_that_read_its_quarter(desk, board, work):
    half = Period.parse("2025-H1")
    report(Q2, E=2500)  # five times its usual, and only three times in the half-year's sum
    report(Q3)
    work()

    assert scores(desk, half)["E"] == 1
    assert (scores(board, half), scores(board, Q3)) == (SCORES, {})
    assert "It reads Q2 2025, which has suspects to review." in words(desk.get(url("review"), {"period": str(Q3)}))


@pytest.fixture
def campaign(work):
    """Open, with answers about every branch. DEA reads its clients' perceived quality."""
    created = create_campaign(name="Clients", period=Q2, audience="clients")
    codes = created.questionnaire.scale("expected").codes
    chains = [" > ".join(codes[start:] + codes[:start]) for start in range(5)]
    answers = [Answer(chain, chain, branch=each) for each in Branch.objects.all() for chain in chains]
    import_answers(campaign=created, answers=answers)
    settings = {"inputs": ["staff"], "outputs": ["loans_issued", "perceived_quality"]}
    revise_methodology(method="dea", settings=settings, by=None, effective_from=Q2)
    return created


@pytest.mark.parametrize("name", ["at_once", "unless_suspect"])
def test_quality_and_what_reads_it_wait_for_the_campaign(desk, board, work, campaign, name):
    mode(name)
    work()
    assert (api(board, method="quality")["count"], scores(board), set(scores(desk).values())) == (0, SCORES, {1})
    assert "Publish them together" in post(desk, f"periods/{Q2}/publish/", methods=["dea"], reason="Now.").text

    change_campaign(campaign=campaign, stopped=True)
    publishing.publish_due()
    assert (api(board, method="quality")["count"], scores(board)) == (5, scores(desk))


def test_an_analyst_may_publish_quality_during_its_campaign(desk, board, work, campaign):
    work()
    post(desk, f"periods/{Q2}/publish/", reason="Quality now counts.")

    assert api(board, method="quality")["count"] == 5


def test_managers_are_mailed_once_and_only_of_what_is_new_for_them(board, north, work):
    def letters():
        mail.outbox.clear()
        publication_mail.queue_letters()
        work()
        return {letter.to[0].partition("@")[0]: letter.body for letter in mail.outbox}

    first = letters()
    assert first.keys() == {"director", "north"}
    assert "Q2 2025: http://127.0.0.1:8000/admin/?period=2025-Q2\n  Efficiency (DEA)" in first["north"]
    assert letters() == {}

    report(Q2, E=5000)
    work()
    assert letters() == {}

    report(Q2, "mended.csv", E=450)
    work()
    (restated,) = letters().items()
    assert restated[0] == "director"
    assert "Efficiency (DEA): restated." in restated[1]
    assert "mended.csv" in restated[1]


def test_the_quarterly_summary_says_what_it_held(work):
    report(Q2, E=5000)
    recalculation = quarterly.start_by_hand(period=Q2, mail=False)
    work()

    summary = quarterly_mail.summary(recalculation)
    assert "Not published: Efficiency (DEA). Suspects to review: 1." in summary
    assert "/admin/review/?period=2025-Q2" in summary


def test_the_mode_is_chosen_on_a_page_and_takes_effect_at_once(desk, board, work):
    report(Q2, E=5000)
    work()
    desk.post(url("publishing"), {"mode": "at_once"})

    assert scores(board) == WITH_SLIP
    assert "Suspects left open" in str(list(Change.objects.values_list("message", flat=True)))
