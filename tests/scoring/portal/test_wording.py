from django.contrib.auth.models import User

from branches.models import Branch, ReportingPeriod
from scoring.models import Result, Run
from scoring.pages.dea import results as dea
from scoring.pages.kpi import explanation as kpi
from scoring.portal.period_ratings import PeriodRatings
from tests.scoring.portal.network import Q1, Q2
from tests.scoring.portal.pages import exported, text


def test_the_past_explains_a_distance_but_is_no_advice(rated_network, db):
    edition = PeriodRatings(User(is_superuser=True), ReportingPeriod.objects.of(Q2))
    row = edition.results("kpi").first().row
    numbers = {"value": 10, "best": 20, "distance": 1.5, "gain": 0.25}
    row["advice"] = [{"indicator": code, **numbers} for code in ("funds_previous", "income", "loans_previous")]
    explanation = kpi.explain(edition, row)

    assert [sentence.split(":")[0] for sentence in explanation.to_change] == ["Non-interest income"]
    assert explanation.why[-2].startswith("“Client funds in the previous period” adds 0.250 to the distance.")


def test_the_solvers_are_named_on_the_runs_page_only(rated_network, client, analyst):
    client.force_login(analyst)
    run = PeriodRatings(analyst, ReportingPeriod.objects.of(Q2)).runs["dea"]

    assert "HiGHS" not in text(client, "ratings/dea/")
    assert "HiGHS" in client.get(f"/admin/scoring/run/{run.pk}/change/").text


def test_a_ranking_sorts_by_the_ukrainian_alphabet(rated_network, board, analyst):
    board.force_login(analyst)  # a publication keeps its names
    names = ["Авдіївка", "Ґалаґани", "Ізюм", "Яготин"]
    for row, name in zip(exported(board, "ratings/dea/", "results"), names, strict=False):
        Branch.objects.filter(code=row["Code"]).update(name=name)
    found = [row["Branch"] for row in exported(board, "ratings/dea/?results_sort=name", "results")]

    assert [name for name in found if name in names] == names


def test_a_scorecard_carries_the_caveats_of_the_whole_rating(rated_network, board):
    branch = Result.objects.filter(run__method="sales", table="results").first().branch

    assert "The standard cut points come from one bank" in text(board, f"ratings/branches/{branch.pk}/")


def test_arrows_are_explained_only_where_there_are_some(rated_network, board):
    branch = Result.objects.filter(run__method="sales", run__period=str(Q1), table="results").first().branch

    for page, words in {"": "Arrows show", f"ratings/branches/{branch.pk}/": "Change on Q"}.items():
        assert words not in text(board, f"{page}?period={Q1}")
        assert words in text(board, f"{page}?period={Q2}")


def test_an_interval_below_the_score_is_explained(rated_network, db):
    edition = PeriodRatings(User(is_superuser=True), ReportingPeriod.objects.of(Q2))
    row = edition.results("dea").first().row | {"score": 0.8}

    assert "lies below the score" in " ".join(dea.explain(edition, row | {"score_high": 0.79}).why)
    assert "lies below the score" not in " ".join(dea.explain(edition, row).why)


def test_a_rating_that_left_everyone_out_says_so_and_leads_to_the_annual_one(rated_network, board):
    Result.objects.filter(run__method="kpi", table="results").update(table="left_out", details={"reason": "No data"})
    Run.objects.filter(method="kpi").update(notes=[])

    assert "Nobody could be rated in this period." in text(board, "ratings/kpi/")
    assert "See the annual rating" in text(board, "")
