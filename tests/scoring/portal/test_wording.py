from django.contrib.auth.models import User

from branches.models import Branch, ReportingPeriod
from scoring.portal.methods import kpi
from scoring.portal.visit import Edition
from tests.scoring.portal.network import Q2
from tests.scoring.portal.pages import exported, text


def test_the_past_explains_a_distance_but_is_no_advice(rated_network, db):
    edition = Edition(User(is_superuser=True), ReportingPeriod.objects.of(Q2))
    row = edition.results("kpi").first().row
    numbers = {"value": 10, "best": 20, "distance": 1.5, "gain": 0.25}
    row["advice"] = [{"indicator": code, **numbers} for code in ("funds_previous", "income", "loans_previous")]
    explanation = kpi.explain(edition, row)

    assert [sentence.split(":")[0] for sentence in explanation.to_change] == ["Non-interest income"]
    assert explanation.why[-2].startswith("“Client funds in the previous period” adds 0.250 to the distance.")


def test_the_solvers_are_named_on_the_runs_page_only(rated_network, client, analyst):
    client.force_login(analyst)
    run = Edition(analyst, ReportingPeriod.objects.of(Q2)).runs["dea"]

    assert "HiGHS" not in text(client, "ratings/dea/")
    assert "HiGHS" in client.get(f"/admin/scoring/run/{run.pk}/change/").text


def test_a_ranking_sorts_by_the_ukrainian_alphabet(rated_network, board):
    names = ["Авдіївка", "Ґалаґани", "Ізюм", "Яготин"]
    for row, name in zip(exported(board, "ratings/dea/", "results"), names, strict=False):
        Branch.objects.filter(code=row["Code"]).update(name=name)
    found = [row["Branch"] for row in exported(board, "ratings/dea/?results_sort=name", "results")]

    assert [name for name in found if name in names] == names
