"""KPI of a bank's own indicators in the portal. Loans are 1000, 900, 800, 600 and 500, so they earn 5 down to 1."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

from branches.models import Branch
from infrastructure.messages import BadInput
from scoring.engine import audit
from scoring.engine.expert_weights import ask_experts, target_of, targets
from scoring.engine.runs import revise_methodology
from scoring.engine.what_if import what_if
from tests.scoring.admin.desk import current_run, in_force, store, submit, url, words
from tests.scoring.publication.bank import Q1, Q2, api

LOANS = {"code": "loans", "group": "Зростання", "formula": "loans_issued", "weight": 1}
PER_HEAD = {"code": "head", "name": "<b>Per head", "group": "Зростання", "formula": "loans_issued / staff"}
COMPLAINTS = {"code": "bad", "group": "service", "formula": "complaints", "better": "lower"}
PERIOD = {"period": str(Q2)}


@pytest.fixture
def own(bank, work):
    for period in (Q1, Q2):
        store(
            {code: {"complaints": count} for code, count in zip("ABCDE", (4, 0, 1, 2, 3), strict=True)}, period=period
        )

    def adopt(*indicators, **settings):
        revise_methodology(method="kpi", settings={"indicators": indicators, **settings}, by=None)
        work()

    adopt(LOANS, PER_HEAD, COMPLAINTS)
    return adopt


def card(client, code):
    return client.get(url("branch", Branch.objects.get(code=code).pk), PERIOD)


def test_a_manager_reads_own_groups_advice_and_annual_ranks(own, north, analyst):
    rows = {row["branch"]: row for row in api(north, method="kpi")["results"]}
    page = words(card(north, "A"))

    assert (rows["B"]["Зростання"], rows["B"]["service"], rows["B"]["rank"]) == (pytest.approx(4.2), 5, 1)
    assert "Complaints: from 4 to the best rival’s 0 would cut the distance to 0.000." in page
    assert "<b>Per head Зростання 100 5.00" in page
    assert "Mean place: Зростання 1.00 1 Mean place: service 5.00 5" in page
    assert audit.verify(current_run("kpi", Q2)) == []
    supposed = what_if(user=analyst, method="kpi", period=Q2, code="A", figures={"complaints": 0}).after
    assert (supposed["distance"], supposed["rank"]) == (0, 1)


def test_tables_sort_by_own_groups_and_files_hold_their_annual_ranks(own, board):
    def order(key):
        lines = board.get(url("method", "kpi"), PERIOD | {"export": "results", "results_sort": key}).text
        return "".join(line[7] for line in lines.splitlines()[1:])

    assert (order("Зростання"), order("-service")) == ("EDCBA", "BCDEA")
    assert "Rank: Зростання" in board.get(url("method", "kpi"), PERIOD | {"export": "annual"}).text
    book = openpyxl.load_workbook(io.BytesIO(board.get(url("workbook"), PERIOD).getvalue()))
    assert any("Mean place: service" in row for sheet in book for row in sheet.values)


@pytest.mark.parametrize("groups", [1, 2, 3, 5])
def test_any_number_of_groups_has_a_picture(own, board, groups):
    own(*({"group": f"g{number}", "formula": "loans_issued"} for number in range(groups)), peer_group="region")

    page = board.get(url("method", "kpi"), PERIOD)

    assert "Branches and the ideal point" in words(page)
    assert ("scatter3d" in page.text) == (groups == 3)
    assert "Its peer group is “South”. Branches rated there: 3." in words(card(board, "C"))


def test_experts_rank_the_indicators_of_an_own_group(own, desk):
    assert [key for key in targets() if key.startswith("kpi")] == ["kpi.Зростання"]
    campaign = ask_experts(target="kpi.Зростання", name="Growth", by=None)
    assert [item.name_uk for item in campaign.questionnaire.items("ranking")] == ["Видані кредити", "<b>Per head"]
    target = target_of(campaign.questionnaire.target)

    adopted = target.adopting(in_force("kpi").configured(), {"loans": 0.25, "head": 0.75})

    assert [each["weight"] for each in adopted["indicators"]] == [0.25, 0.75, 1]
    own(COMPLAINTS)
    assert "KPI: Зростання" in words(desk.get(url("ask-experts")))
    with pytest.raises(BadInput, match="no longer has the group"):
        target.adopting(in_force("kpi").configured(), {"loans": 0.25, "head": 0.75})


def test_the_form_keeps_codes_and_marks_an_unknown_figure(own, desk):
    address = url("edit-methodology", "kpi")

    assert "Nothing was changed" in words(submit(desk, address))
    assert "Did you mean staff?" in words(submit(desk, address, {"indicators.1.formula": "loans_issued / staf"}))
    page = words(submit(desk, address, {"indicators.1.name": "Loans a head"}))
    assert in_force("kpi").settings["indicators"][1]["code"] == "head"
    assert "Weights of sales indicators" not in page


def test_an_analyst_writes_an_indicator_without_typing_a_code(bank, desk, open_page, live_server):
    page = open_page(base_url=live_server.url)
    page.context.add_cookies([{"name": "sessionid", "value": desk.cookies["sessionid"].value, "url": live_server.url}])
    page.goto(url("edit-methodology", "kpi"))
    indicators = page.locator("[data-list=indicators]")
    expect(page.get_by_text("The standard 22 indicators", exact=True)).to_be_visible()

    indicators.get_by_role("button", name="Add").click()
    indicators.get_by_label("Name").fill("Loans a head")
    indicators.get_by_label("Group").fill("Growth")
    indicators.get_by_label("Insert a figure").select_option(label="Loans issued")
    page.keyboard.type(" / ")
    indicators.get_by_label("Insert a figure").select_option(label="Staff")

    expect(indicators.get_by_role("row", name="Branch A")).to_contain_text("100")
    expect(page.get_by_text("The standard 22 indicators", exact=True)).to_be_hidden()
    page.get_by_role("button", name="Save as a new version").click()
    page.get_by_text("Saved as version 2").wait_for()
    (saved,) = in_force("kpi").configured().indicators
    assert (saved.code, saved.formula) == ("loans_a_head", "loans_issued / staff")
