"""Kinds of branch in the portal: as peer groups, as filters, and as a publication froze them."""

import io

import openpyxl
import pytest

from branches.attributes import define_attribute, set_attributes
from branches.history import record_merger
from branches.models import Attribute, Branch, Region
from branches.uploads import receive
from scoring.engine.audit import verify
from scoring.engine.publishing import choose_mode
from scoring.engine.runs import revise_methodology
from scoring.engine.what_if import what_if
from scoring.models import Run
from tests.scoring.admin.desk import current_run, fields, in_force, submit, url, words
from tests.scoring.portal.network import Q1, Q2
from tests.scoring.portal.pages import exported, text

DEA = {"inputs": ["staff"], "outputs": ["loans_issued"], "peer_group": "format"}
# Loans per employee: 40, 36 and 20 in the cities, 10 and 8 in the villages, and 30 at the one without a format.
BRANCHES = {
    "C1": ("Capital One", "East", 10, 400, "city"),
    "C2": ("Harbour", "East", 10, 360, "city"),
    "C3": ("Airport", "West", 10, 200, "city"),
    "V1": ("Orchard", "West", 2, 20, "<b>village"),
    "V2": ("Meadow", "West", 2, 16, "<b>village"),
    "N": ("Nameless", "East", 1, 30, ""),
}
VILLAGES = "is_format=%3Cb%3Evillage"


def upload(content):
    receive(content=content.encode(), name="report.csv", by=None, apply=True, create_branches=True)


@pytest.fixture
def kinds(work, analyst):
    choose_mode(mode="at_once", by=None)
    rows = [
        f"{code},{name},{region},{period},{staff},{loans}"
        for period in (Q1, Q2)
        for code, (name, region, staff, loans, _format) in BRANCHES.items()
    ]
    upload("\n".join(["branch,name,region,period,staff,loans_issued", *rows]))
    work()
    define_attribute(name="Format", by=None)
    set_attributes(values={code: {"format": row[-1]} for code, row in BRANCHES.items()}, by=None)
    revise_methodology(method="dea", settings=DEA, by=None)
    work()


def standings(period=Q2):
    results = current_run(period=period).results.filter(table="results")
    return {each.branch.code: (each.peer_group, round(each.score, 6), each.rank) for each in results}


def test_pages_rank_within_the_group(kinds, board):
    rows = exported(board, "ratings/dea/?period=2025-Q2&results_sort=rank", "results")
    assert [(row["Format"], row["Peer group"], row["Rank"], float(row["Technology gap"])) for row in rows] == [
        *(("<b>village", "<b>village", rank, pytest.approx(0.25)) for rank in "12"),
        *(("city", "city", rank, 1) for rank in "123"),
    ]
    page = text(board, "ratings/dea/?period=2025-Q2")
    assert ("Nameless East It has no peer group" in page, "ranked apart: <b>village (2) · city (3)" in page) == (
        True,
        True,
    )
    card = text(board, f"ratings/branches/{Branch.objects.get(code='V2').pk}/?period=2025-Q2")
    assert "Format: <b>village" in card
    assert "Rank 2 of 2 rated in “<b>village”" in card
    assert "Against the whole network it would score 20.0%" in card
    leaders, laggards = (
        exported(board, "ratings/leaders/?period=2025-Q2", f"dea_{end}") for end in ("leaders", "laggards")
    )
    assert [row["Branch"] for row in leaders] == ["Orchard", "Capital One"]
    assert [row["Branch"] for row in laggards] == ["Meadow", "Airport"]
    ahead = {
        row["Code"]: row["Efficiency (DEA): ahead of, %"]
        for row in exported(board, "ratings/side-by-side/?period=2025-Q2", "standings")
    }
    assert {code: float(share) for code, share in ahead.items()} == {"C1": 100, "C2": 50, "C3": 0, "V1": 100, "V2": 0}
    assert verify(current_run(period=Q2)) == []


def test_an_attribute_filters_every_page_and_file(kinds, board):
    for page in ("ratings/leaders/", "ratings/dea/", "ratings/side-by-side/", "ratings/compare/"):
        shown = text(board, f"{page}?period=2025-Q2&{VILLAGES}")
        assert [name for name, *_rest in BRANCHES.values() if name in shown] == ["Orchard", "Meadow"], page
        assert "Orchard" not in text(board, f"{page}?period=2025-Q2&is_format=unknown")
    heat = exported(board, "?period=2025-Q2&by=format", "heat_map")
    assert [(row["Format"], float(row["Efficiency (DEA)"])) for row in heat] == [
        ("city", pytest.approx(0.8)),
        ("<b>village", pytest.approx(0.9)),
    ]
    assert VILLAGES in board.get("/admin/?period=2025-Q2&by=format").text
    link = board.get(f"/admin/?period=2025-Q2&{VILLAGES}").context["workbook"]
    book = openpyxl.load_workbook(io.BytesIO(board.get(link).content))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert cells & set(BRANCHES) == {"V1", "V2"}
    assert ("This workbook", "Filter", "<b>village") in book["Provenance"].values


def test_a_manager_is_offered_only_the_values_of_their_own_branches(kinds, client, make_user):
    client.force_login(make_user("manager", regions=Region.objects.filter(code="East")))
    for page in ("", "ratings/dea/", "branches/branch/"):
        assert "village" not in client.get(f"/admin/{page}").text.replace("villages", "").split("Notes on this")[0]
    assert "Orchard" not in text(client, f"ratings/dea/?{VILLAGES}")


def test_a_change_of_kind_leaves_earlier_periods_and_publications_alone(kinds, board, work):
    choose_mode(mode="by_hand", by=None)
    earlier, published = current_run(period=Q1), text(board, f"ratings/dea/?period=2025-Q2&{VILLAGES}")
    set_attributes(values={"V1": {"format": "city"}}, effective_from=Q2, by=None)
    Attribute.objects.update(name="Kind")
    work()
    assert (current_run(period=Q1), standings()["V1"], standings()["V2"][1:]) == (earlier, ("city", 0.25, 4), (1, 1))
    assert text(board, f"ratings/dea/?period=2025-Q2&{VILLAGES}") == published


def test_a_score_in_another_group_is_no_change(kinds, desk, work):
    set_attributes(values={"V1": {"format": "city"}}, effective_from=Q2, by=None)
    work()
    changes = {row["Code"]: row["Change"] for row in exported(desk, "ratings/dea/?period=2025-Q2", "results")}
    assert (changes["V1"], float(changes["V2"])) == ("", pytest.approx(0.2))
    assert "Worsened most" not in text(desk, "?period=2025-Q2")
    restated = text(desk, f"ratings/restatements/?period=2025-Q2&{VILLAGES}")
    assert ("Meadow" in restated, "Orchard" in restated) == (True, False)


@pytest.fixture
def desk(client, analyst):
    client.force_login(analyst)
    return client


def test_missing_figures_name_a_branch_without_a_group(kinds, desk):
    everyone, villages = (
        words(desk.get(f"{url('completeness')}?period=2025-Q2&method=dea&{query}")) for query in ("", VILLAGES)
    )
    assert "N Nameless East It has no peer group" in everyone
    assert ("Efficiency (DEA) 6 5 1" in everyone, "Efficiency (DEA) 2 2 0" in villages) == (True, True)


def test_what_if_and_mergers_stay_within_the_group(kinds, analyst, work):
    found = what_if(user=analyst, method="dea", period=Q2, code="V2", figures={"loans_issued": 18})
    assert (found.after["score"], found.after["network_score"]) == pytest.approx((0.9, 0.225))
    survivor, absorbed = Branch.objects.get(code="V1"), Branch.objects.filter(code="V2")
    record_merger(survivor=survivor, absorbed=absorbed, first=Q2, by=None)
    work()
    assert current_run(period=Q2).merged == {str(survivor.pk): pytest.approx(0.9)}


def test_the_region_and_the_market_segment_can_be_the_group(kinds, board, work):
    Region.objects.filter(code="West").update(name="Far West")
    revise_methodology(method="dea", settings=DEA | {"peer_group": "region"}, by=None)
    work()
    assert (standings()["V1"], standings()["N"]) == (("West", 0.5, 2), ("East", 0.75, 3))
    assert exported(board, "ratings/dea/?period=2025-Q2", "results")[-1]["Peer group"] == "Far West"

    revise_methodology(method="dea", settings=DEA | {"peer_group": "segment"}, by=None)
    work()
    assert "not known for any" in str(Run.objects.filter(method="dea").latest("pk").notes)
    upload("region,period,market_funds,market_loans,market_outlets\nEast,2024-Q4,900,900,9\nWest,2024-Q4,50,50,5\n")
    work()
    assert (standings()["V1"], standings()["N"]) == (("2", 0.5, 2), ("1", 0.75, 3))
    rows = exported(board, "ratings/dea/?period=2025-Q2&segment=2", "results")
    assert [row["Peer group"] for row in rows] == ["Segment 2"] * 3
    revise_methodology(method="kpi", settings={"segments": 1}, by=None, effective_from=Q2)
    work()
    assert (standings(Q1)["V1"], standings()["V1"]) == (("2", 0.5, 2), ("1", 0.25, 5))


def test_the_form_offers_the_groups_and_warns_without_one(kinds, desk):
    address = url("edit-methodology", "dea")
    assert (fields(desk.get(address))["peer_group"], "Branches differ in" in words(desk.get(address))) == (
        ["format"],
        False,
    )
    submit(desk, address, {"peer_group": ""})
    assert "peer_group" not in in_force("dea").settings
    assert "Branches differ in: Format. Yet each is compared with all the others" in words(desk.get(address))
