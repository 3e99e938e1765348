"""A method that is only registered appears everywhere, and a manager sees nothing of it that it did not declare."""

import io
import json

import openpyxl
import pandas as pd
import pytest

import bankquality
from bankquality import score
from branches.models import Branch
from scoring.engine import audit
from scoring.engine.runs import request_run
from scoring.methods.registry import METHODS
from scoring.models import Methodology
from tests.scoring import toy
from tests.scoring.admin.desk import Q1, current_run, store, submit, url, words
from tests.scoring.portal.pages import exported, source, table_keys, text

# Expenses are 25%, 50% and 80% of income. D reports no income.
FIGURES = {
    "A": {"operating_expenses": 100, "operating_income": 400},
    "B": {"operating_expenses": 150, "operating_income": 300},
    "C": {"operating_expenses": 160, "operating_income": 200},
    "D": {"operating_expenses": 10},
}
RESULTS = "/api/v1/results/cost_income/"


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(METHODS, toy.METHOD.key, toy.METHOD)


@pytest.fixture
def rated(work):
    """The upload alone must queue its run."""
    store(FIGURES)
    work()
    return Branch.objects.in_bulk(field_name="code")


@pytest.fixture
def as_analyst(client, analyst, rated):
    client.force_login(analyst)
    return client


def workbook(client):
    book = openpyxl.load_workbook(io.BytesIO(client.get("/admin/ratings/workbook/").content))
    return {sheet.title: list(sheet.values) for sheet in book}


def pages(branch):
    card = f"ratings/branches/{branch.pk}/"
    compared = f"ratings/compare/?branch={branch.pk}"
    return [
        "",
        "ratings/cost_income/",
        "ratings/side-by-side/",
        compared,
        card,
        f"{card}what-if/?new_operating_income=750",
    ]


def test_it_is_on_every_page_of_ratings(as_analyst, rated):
    overview, ranking, side_by_side, compared, card, what_if = (text(as_analyst, each) for each in pages(rated["B"]))

    assert "Cost to income 51.7 (Cost ratio)" in overview
    assert 'href="/admin/ratings/cost_income/"' in source(as_analyst, "")
    assert "Branch A 1 25.0 Branch B 2 50.0 Branch C 3 80.0" in ranking
    assert "Network income 900" in ranking
    assert "Branch D Missing figures: Operating income." in ranking
    assert "Lower is better." in ranking
    assert "Solved by division." not in ranking
    assert "Cost to income" in side_by_side
    assert "Cost to income Cost ratio 50.0" in compared
    assert "Cost to income 50.0 (Cost ratio) last first Rank 2 of 3 rated" in card
    assert "Cost to income Cost ratio 50.0 20.0 ▼ 30.0 2 1" in what_if


def test_it_is_in_every_export(as_analyst):
    sheets = workbook(as_analyst)

    assert [row["Cost ratio"] for row in exported(as_analyst, "ratings/cost_income/", "results")] == ["25", "50", "80"]
    assert [row[4] for row in sheets["Cost to income"][3:]] == [25, 50, 80]
    assert sheets["Totals"][3][0] == 900
    assert ("Cost to income", "Branch D", "D", "Missing figures: Operating income.") in sheets["Left out"]


def test_it_is_on_the_analysts_pages(as_analyst, work):
    first = current_run("cost_income")
    for address in (
        "scoring/methodology/",
        "scoring/run/",
        "branches/reportingperiod/",
        f"branches/reportingperiod/{Q1}/change/",
    ):
        assert "Cost to income" in words(as_analyst.get(f"/admin/{address}")), address
    assert "Cost to income 4 3 1" in words(as_analyst.get(url("completeness")))
    assert "Solved by division." in words(as_analyst.get(url("admin:scoring_run_change", first.pk)))

    submit(as_analyst, url("edit-methodology", "cost_income"), {"scale": "1", "effective-from": ""})
    work()

    assert current_run("cost_income").results.get(table="results", rank=1).score == 0.25
    assert "Scale 100 1" in words(as_analyst.get(url("compare-runs", first.pk)))
    assert audit.verify(first) == audit.verify(current_run("cost_income")) == []


def test_it_is_in_every_route_of_the_api(as_analyst):
    def post(address, **sent):
        return as_analyst.post(address, sent, content_type="application/json")

    rows = as_analyst.get(RESULTS).json()["results"]

    assert [(row["branch"], row["ratio"]) for row in rows] == [("A", 25), ("B", 50), ("C", 80)]
    assert rows[0]["undeclared"] == toy.SECRET
    assert as_analyst.get(f"{RESULTS}?table=workings").json()["count"] == 3
    assert (
        post(f"{RESULTS}what-if/", period=str(Q1), code="B", figures={"operating_income": 750}).json()["after"]["rank"]
        == 1
    )
    assert post("/api/v1/runs/", method="cost_income", period=str(Q1)).status_code == 202
    assert as_analyst.get("/api/v1/runs/?method=cost_income").json()["count"] == 2
    assert post("/api/v1/methodologies/", method="cost_income", settings={"scale": 1}).json()["version"] == 2


def test_it_rates_a_file_and_a_frame(tmp_path, capsysbinary):
    frame = pd.DataFrame.from_dict(FIGURES, orient="index").rename_axis("branch")
    frame.to_csv(tmp_path / "report.csv")

    assert score.main(["cost_income", str(tmp_path / "report.csv"), "--scale", "1", "--format", "json"]) == 0
    assert [row["ratio"] for row in json.loads(capsysbinary.readouterr().out)["results"]] == [0.25, 0.5, 0.8]
    assert bankquality.rate("cost_income", frame).results["ratio"].tolist() == [25, 50, 80]


@pytest.mark.parametrize("whole_network", [True, False])
def test_a_manager_sees_nothing_undeclared(client, make_user, rated, whole_network):
    own = [] if whole_network else [rated["B"], rated["D"]]
    client.force_login(make_user("manager", whole_network=whole_network, branches=own))
    seen = [str(workbook(client))]
    for address in pages(rated["B"]):
        seen.append(page := source(client, address))
        seen += [str(exported(client, address, key)) for key in table_keys(page)]
    for query in ("", "?table=left_out", "?table=totals", "?table=workings", f"?run={current_run('cost_income').pk}"):
        seen.append(client.get(RESULTS + query).text)
    question = {"period": str(Q1), "code": "B", "figures": {"operating_income": 750}}
    seen.append(client.post(f"{RESULTS}what-if/", question, content_type="application/json").text)

    assert '"ratio":20.0' in seen[-1]
    assert [each for each in seen if "undeclared" in each or str(toy.SECRET) in each.replace(",", "")] == []
    assert client.get(f"{RESULTS}?table=workings").status_code == 400
    assert any("Network income" in each for each in seen) == whole_network
    assert client.get(f"{RESULTS}?branch=B").json()["results"] == [
        {"branch": "B", "name": "Branch B", "period": str(Q1), "ratio": 50, "rank": 2, "notes": []}
        | {"parts": {"expenses": 150}, "leaders": {"A": 25 if whole_network else None}}
    ]


def test_it_upgrades_its_older_settings(work):
    Methodology.objects.create(method="cost_income", version=1, settings={"multiplier": 1000})
    store(FIGURES)
    request_run(method="cost_income", period=Q1, by=None)
    work()

    assert current_run("cost_income").results.get(table="results", rank=1).score == 250
    assert toy.METHOD.configure({"multiplier": 2}).scale == 2
