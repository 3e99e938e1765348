import io
from dataclasses import replace

import openpyxl
import pytest

from branches.models import Branch
from infrastructure.messages import Message
from scoring.engine import publication_mail, quarterly
from scoring.engine.switching import switch_off
from scoring.methods.registry import METHODS
from tests.scoring.portal.network import Q2

RATINGS = ["", "ratings/side-by-side/", "ratings/compare/?branch={0}", "ratings/branches/{0}/"]
RATINGS += ["ratings/leaders/", "ratings/targets/", "ratings/branches/{0}/targets/"]
RATINGS += ["ratings/branches/{0}/what-if/", "ratings/branches/{0}/figures/", "ratings/restatements/"]
DESK = ["missing-figures/", "review/", "scoring/run/", "scoring/run/?export", "expert-weights/"]
DESK += ["branches/reportingperiod/", "branches/reportingperiod/2025-Q2/change/", "periods/2025-Q2/close/"]


def everything_shown(client, pages):
    branch = Branch.objects.earliest("pk").pk
    texts = {page: client.get(f"/admin/{page.format(branch)}").text for page in pages}
    book = openpyxl.load_workbook(io.BytesIO(client.get("/admin/ratings/workbook/").content))
    return texts | {"workbook": str([(sheet.title, list(sheet.values)) for sheet in book])}


pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("db", "rated_network")]


@pytest.mark.parametrize("key", METHODS)
def test_it_appears_nowhere_and_comes_back_whole(client, analyst, key, monkeypatch):
    client.force_login(analyst)
    title, address = Message("A title that nothing else has"), f"/admin/methodologies/{key}/switch/"
    monkeypatch.setitem(METHODS, key, replace(METHODS[key], title=title))
    results = client.get(f"/api/v1/results/{key}/").json()["results"]
    assert f">{title}<" in client.get("/admin/").text

    client.post(address, follow=True)
    marks = [f"/{key}/", f"={key}", title]
    shown = everything_shown(client, RATINGS + DESK)
    assert [(page, mark) for page, text in shown.items() for mark in marks if mark in text] == []
    for listed in "runs", "methodologies":
        found = client.get(f"/api/v1/{listed}/?page_size=1000").json()["results"]
        assert {row["method"] for row in found} == METHODS.keys() - {key}
    for page in f"ratings/{key}/", f"methodologies/{key}/edit/":
        assert client.get(f"/admin/{page}").status_code == 404
    assert client.get(f"/api/v1/results/{key}/").status_code == 404
    assert "switched off" in client.post("/api/v1/runs/", {"method": key, "period": "2025-Q2"}).text

    client.post(address, {"on": ""})
    assert client.get(f"/api/v1/results/{key}/").json()["results"] == results


def test_every_page_opens_with_everything_off(client, analyst):
    client.force_login(analyst)
    for key in METHODS:
        switch_off(method=key, by=analyst)
    branch = Branch.objects.earliest("pk").pk
    for page in [*RATINGS, *DESK, "ratings/workbook/", "scoring/methodology/"]:
        assert client.get(f"/admin/{page.format(branch)}", follow=True).status_code == 200, page
    assert "/surveys/" not in client.get("/admin/review/").text
    assert client.get("/admin/methodologies/stability/tune/").status_code == 404


def test_it_is_neither_recalculated_nor_mailed(analyst, board, work, mailoutbox):
    publication_mail.queue_letters()
    switch_off(method="kpi", by=analyst)
    recalculation = quarterly.start_by_hand(period=Q2, mail=True)
    work()
    quarterly.announce_finished()
    work()
    assert {run.method for run in recalculation.runs.all()} == METHODS.keys() - {"kpi"}
    told = [letter.body for letter in mailoutbox if METHODS["dea"].title in letter.body]
    assert len(told) == 2
    assert not any(METHODS["kpi"].title in body for body in told)
