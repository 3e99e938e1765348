"""The pages' numbers and words, on a network small enough to rate by hand."""

import io
import json
import re

import openpyxl
import pytest
from django.contrib.auth.models import User
from django.utils import timezone

from branches.models import Branch, Report, ReportingPeriod, Upload
from infrastructure.messages import Message, pack
from infrastructure.models.services import Pulse
from scoring.models import Result, Run
from surveys.campaigns.setup import Invitee, create_campaign, invite
from surveys.models import Response
from tests.scoring.portal import network
from tests.scoring.portal.network import Q1, Q2
from tests.scoring.portal.pages import addresses, exported, source, text

DEA, LEADERS = "ratings/dea/", "ratings/leaders/"


def codes(client, query):
    return [row["Code"].strip('="') for row in exported(client, f"{DEA}?{query}", "results")]


def test_an_empty_installation_shows_analysts_the_steps(client, analyst, make_user):
    client.force_login(analyst)
    assert "Import the branch directory" in client.get("/admin/").text
    for address in ("ratings/kpi/", "ratings/side-by-side/"):
        assert "There are no results for this period" in text(client, address)
    assert client.get("/admin/ratings/workbook/").status_code == 404
    client.force_login(make_user("manager"))
    assert "There are no ratings yet" in text(client, "")


def test_someone_without_a_role_can_sign_in_and_reads_nothing(client, three):
    client.force_login(User.objects.create_user("newcomer", is_staff=True))
    assert "Слов’янськ" not in source(client, "")
    assert client.get(f"/admin/{DEA}").status_code == 403


def test_pages_open_for_a_branch_before_any_period(board):
    for address in addresses(Branch.objects.create(code="1", name="First")):
        source(board, address)


def test_pages_open_with_a_single_branch(board):
    network.fill(1)
    for address in [*addresses(Branch.objects.get())]:
        source(board, address)
    assert "Rank 1 of 1 rated in its segment" in text(board, f"ratings/branches/{Branch.objects.get().pk}/")


def test_the_ranking_shows_scores_and_their_change(three, board):
    page = text(board, DEA)
    assert "=1+1 South 2 ▲ 1 0.900 ▲ 0.400 Nearly efficient" in page
    assert "<b>x</b> South 3 ▼ 1 0.600 ▼ 0.200 Inefficient" in page
    assert re.search(r"Left out, and why .* Silent North .*Staff", page)
    assert "Staff 40 9 22.5" in page  # the network could do without 1 + 8 of its 40 employees


def test_the_overview_shows_means_leaders_and_movers(three, board):
    page = text(board, "")
    assert re.search("83% efficient .* Q1 2025: 77% ▲ 6.7 pp Branches rated: 3", page)
    assert [row["Branch"] for row in exported(board, LEADERS, "dea_leaders")] == ["Слов’янськ"]
    assert [row["Branch"] for row in exported(board, LEADERS, "dea_laggards")] == ["<b>x</b>"]
    assert "Worsened most Too few are rated to tell." in text(board, LEADERS)
    assert exported(board, "", "missing") == [{"Rating": "Efficiency (DEA)", "Left out": "1"}]


def test_response_rates_count_only_a_managers_own_branches(three, board, make_user):
    campaign = create_campaign(name="Panel", period=Q2, audience="experts")
    people = [Invitee(f"Expert {at}", f"{at}@bank.example", three[code]) for at, code in enumerate("AACC")]
    first = invite(campaign=campaign, people=people)[0]
    Response.objects.create(campaign=campaign, invitation=first, branch=first.branch, source="invitation")
    assert "Panel Experts 1 4 25" in text(board, "")
    board.force_login(make_user("manager", branches=[three["A"]]))
    assert "Panel Experts 1 2 50" in text(board, "")
    board.force_login(make_user("manager", "other", branches=[three["007"]]))
    assert "Panel" not in text(board, "")


def test_the_period_switch_holds_across_pages(three, board):
    ReportingPeriod.objects.of(Q2.shifted(1))
    assert "The network in Q2 2025" in text(board, "")
    assert "0.500" in text(board, f"{DEA}?period={Q1}")
    assert "The network in Q1 2025" in text(board, "")
    assert board.get("/admin/?period=1999").status_code == 404


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ["A", "007", "C"]),
        ("results_sort=score", ["C", "007", "A"]),
        ("results_sort=-change", ["007", "A", "C"]),
        ("results_sort=places_gained", ["C", "A", "007"]),
        ("results_sort=-class", ["C", "007", "A"]),
        ("results_sort=peer_count", ["007", "C", "A"]),
        ("results_sort=details&results_page=x", ["A", "007", "C"]),
        ("q=СЛОВ'ЯН", ["A"]),
        ("q=1%2B1", ["007"]),
        ("q=00", ["007"]),
        ("q=(%00[\\", []),
        ("region=x", []),
    ],
)
def test_sorting_and_searching(three, board, query, expected):
    assert codes(board, query) == expected


def test_the_region_filter_narrows_the_table_and_the_picture(three, board):
    query = f"region={three['C'].region_id}"
    assert codes(board, query) == ["007", "C"]
    assert len(exported(board, f"{DEA}?{query}", "matrix")) == 2


def test_the_scorecard_says_what_to_change(three, board):
    page = text(board, f"ratings/branches/{three['C'].pk}/")
    assert "Rank 3 of 3" in page
    assert "Cut “Staff” from 20 to 19. Efficiency: 60% → 63% Learn from: Слов’янськ" in page
    assert "Staff: its peers show that 12 is possible in the long run, against 20 now." in page
    assert "Learn from: Слов’янськ." in page
    assert "Loans issued: from 160 to 120." in page
    trend = exported(board, f"ratings/branches/{three['C'].pk}/", "dea_trend")
    assert [float(row["<b>x</b>"]) for row in trend] == pytest.approx([0.8, 0.6])
    assert re.search("Why it is not rated .*Staff", text(board, f"ratings/branches/{three['D'].pk}/"))


def test_names_stay_text_in_pages_and_charts(three, board):
    for address in addresses(three["C"], three["007"]):
        page = source(board, address)
        assert "<b>x" not in page
        for figure in re.findall(r'type="application/json">(.*?)</script>', page):
            assert "<b>" not in str(json.loads(figure))
    assert "\\u0026lt;b\\u0026gt;x" in source(board, DEA)


def test_csv_follows_the_readers_language(three, board):
    assert re.search(r"^'=1\+1,\"=\"\"007\"\"\",South,2,1,0\.(9|8999)", source(board, f"{DEA}?export=results"), re.M)
    content = board.get(f"/admin/{DEA}?export=results", headers={"Accept-Language": "uk"}).content.decode()
    assert content.startswith("\ufeff")
    assert re.search(r";South;2;1;0,(9|8999)", content)
    assert board.get(f"/admin/{DEA}?export=unknown").status_code == 404


def test_numbers_follow_the_readers_language(three, board):
    page = board.get(f"/admin/{DEA}", headers={"Accept-Language": "uk"}).content.decode()
    assert "0,900" in page
    assert '"separators": ",\\u00a0"' in page


def test_the_workbook_has_results_and_their_provenance(three, client, analyst):
    client.force_login(analyst)
    book = openpyxl.load_workbook(io.BytesIO(client.get("/admin/ratings/workbook/").content))
    assert book.sheetnames == ["Efficiency (DEA)", "Side by side", "Possible savings", "Left out", "Provenance"]
    name, code, _region, rank, _gained, score, *_rest = book["Efficiency (DEA)"][5]
    assert (name.value, name.data_type, code.value, rank.value) == ("=1+1", "s", "007", 2)
    assert (score.value, score.number_format) == (pytest.approx(0.9), "#,##0.000")
    assert book["Left out"]["B4"].value == "Silent"
    provenance = list(book["Provenance"].values)
    assert ("Efficiency (DEA)", "Uploaded file", "reports.csv") in provenance
    assert ("Efficiency (DEA)", "Hash of the input (SHA-256)", Run.objects.get(period=str(Q2)).input_hash) in provenance


@pytest.mark.parametrize(
    ("status", "words"),
    [
        ("queued", "A newer calculation is under way"),
        ("running", "A newer calculation is under way"),
        ("refused", "The latest data could not be rated"),
        ("failed", "The latest calculation failed"),
        ("cancelled", "The latest calculation was cancelled"),
    ],
)
def test_overtaken_results_say_so(three, board, analyst, status, words):
    Run.objects.create(method="dea", period_id=str(Q2), status=status)
    assert words not in text(board, DEA)  # a manager reads the publication, whatever becomes of the draft
    board.force_login(analyst)
    for address in ("", DEA, f"ratings/branches/{three['A'].pk}/"):
        assert words in text(board, address)
    assert words not in text(board, f"{DEA}?period={Q1}")


def test_only_those_who_may_open_runs_get_their_reasons_and_links(three, board, analyst):
    link = f"/admin/scoring/run/{Run.objects.get(period=str(Q2)).pk}/change/"
    error = pack(Message("Look at %(branch)s.", branch="Secret"))
    Run.objects.create(method="dea", period_id=str(Q2), status="refused", error=error)
    assert not re.search(f"Secret|{link}", source(board, DEA))
    board.force_login(analyst)
    assert re.search(f"Look at Secret.*{link}", source(board, DEA), re.S)


def test_a_rating_emptied_by_an_undone_upload_says_why(three, board):
    Upload.objects.update(undone_at=timezone.now())
    network.rate(Q2, ["dea"], "data")
    for address in (DEA, f"ratings/branches/{three['A'].pk}/"):
        assert "There is no data for this rating" in text(board, f"{address}?period={Q2}")
    assert "Not rated" in text(board, "")


def test_a_closed_period_and_silent_workers_are_announced(three, board):
    assert not re.search("is closed|No worker", text(board, ""))
    ReportingPeriod.objects.filter(code=str(Q2)).update(closed_at=timezone.now())
    Pulse.objects.all().delete()
    assert re.search("No worker is computing.*scheduler is not running.*This period is closed", text(board, ""))


def test_why_nobody_was_rated_names_no_branch_to_another_manager(three, board, make_user):
    Upload.objects.update(undone_at=timezone.now())
    network.rate(Q2, ["dea"], "data")
    Run.objects.update(notes=pack([Message("Look at %(branch)s.", branch="007")]))
    assert "Look at 007" in text(board, f"{DEA}?period={Q2}")
    board.force_login(make_user("manager", branches=[three["A"]]))
    for address in (DEA, f"ratings/branches/{three['A'].pk}/"):
        assert "007" not in text(board, f"{address}?period={Q2}")


def test_among_equals_there_are_no_leaders_and_no_laggards(three, board):
    Report.objects.update(figures={"staff": 1, "loans_issued": 1})
    network.rate(Q2, ["dea"])
    assert "Leaders Nobody stands out from the noise. Laggards Nobody stands out" in text(board, LEADERS)


def test_files_carry_the_notes_and_reasons_that_pages_show(three, board):
    note = Message("Check the sign of these negative figures: %(figures)s.", figures=["staff"])
    Result.objects.filter(table="results", branch=three["A"]).update(details={"notes": pack([note])})
    notes = [row["Notes"] for row in exported(board, DEA, "results")]
    assert notes == ["Check the sign of these negative figures: Staff.", "", ""]
    (left_out,) = exported(board, DEA, "left_out")
    assert "Staff" in left_out["Reason"] in text(board, DEA)
