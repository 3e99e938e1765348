import io

import openpyxl
from django.urls import reverse

from branches.models import Bank, Branch
from branches.periods import Period
from scoring.engine.completeness import gaps_of
from scoring.engine.runs import revise_methodology
from scoring.methods.registry import METHODS
from tests.branches.uploads import conftest as uploading
from tests.cases import case

Q1, send, settle = uploading.Q1, uploading.send, uploading.settle


def lacking(method, period=Q1):
    return {code: str(reason) for code, _, _, reason in gaps_of(METHODS[method], period).rows}


def test_the_page_names_who_lacks_what_under_the_methodology_in_force(send, client, analyst):
    client.force_login(analyst)
    page = reverse("scoring:completeness")
    assert "Nothing has been uploaded" in client.get(page).text
    send("branch,staff,profit\nA,5,100\nB,7,\n")
    Branch.objects.create(code="C", name="Silent")
    Branch.objects.create(code="D", name="Not yet open", opened_on=Q1.shifted(1).start)
    revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["profit"]}, by=analyst)
    shown = client.get(page, {"period": "2025-Q1", "method": "dea"}).context
    assert shown["lines"] == [("B", "B", "", "Profit"), ("C", "Silent", "", "Every figure")]
    template = openpyxl.load_workbook(io.BytesIO(client.get(shown["blank"]).getvalue())).active
    assert (template.max_row, template.max_column, template["F1"].value) == (4, 6, "Profit")
    book = openpyxl.load_workbook(io.BytesIO(client.get(page, {"export": 1}).getvalue()))
    assert [row[0] for row in book.worksheets[1].values] == ["Code", "B", "C"]


def test_kpi_also_needs_the_market_and_the_previous_period(send):
    send(case("kpi/branches.csv").read_bytes(), period=None)
    assert len(lacking("kpi")) == 24
    assert "market" in lacking("kpi")["R1-1"]
    send(case("kpi/market.csv").read_bytes(), period=None)
    assert lacking("kpi") == {}
    assert "previous period" in lacking("kpi", Period.parse("2024-Q4"))["R1-1"]


def test_a_bank_may_give_ratios_in_place_of_aggregates(send):
    send("bank,k1,k2,k3,k4,k5,k6\nP,0.2,0.3,1,0.2,0.4,1.5\nQ,0.1,,1.1,0.3,0.5,2\n")
    Bank.objects.create(code="R", name="Withdrawn", withdrawn=True)
    assert lacking("stability") == {"Q": "k2"}
