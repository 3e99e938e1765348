import pytest

from branches.models import Branch, ReportingPeriod
from scoring.engine.publishing import publish
from scoring.models import Methodology, Result, Run
from tests.scoring.portal.network import Q2
from tests.scoring.portal.pages import exported

PAGE = "ratings/side-by-side/"


def ranked(**ranks):
    branches = [Branch.objects.create(code=name, name=name) for name in "ABCDE"[: len(ranks["sales"])]]
    for method, places in ranks.items():
        methodology, period = Methodology.objects.current(method), ReportingPeriod.objects.of(Q2)
        run = Run.objects.create(method=method, period=period, methodology=methodology, status="succeeded")
        for branch, rank in zip(branches, places, strict=True):
            Result.objects.create(run=run, branch=branch, rank=rank, score=1 / rank, summary={}, details={})
    publish(period=period, by=None)
    return branches


def test_opposite_quarters_are_flagged(board):
    ranked(sales=[1, 2, 3, 4, 5], dea=[4, 1, 1, 3, 2])
    rows = exported(board, PAGE, "standings")
    assert [float(row["Efficiency (DEA): ahead of, %"]) for row in rows] == [0, 87.5, 87.5, 25, 50]
    assert [row["Sharp disagreement"] for row in rows] == ["Strong in “Sales”, weak in “Efficiency (DEA)”", *[""] * 4]
    assert [row["Branch"] for row in exported(board, f"{PAGE}?sharp=1", "standings")] == ["A"]
    assert [row["Branch"] for row in exported(board, f"{PAGE}?standings_sort=-dea", "standings")] == list("ADEBC")


def test_too_few_rivals_flag_nothing(board):
    ranked(sales=[1, 2, 3], dea=[3, 2, 1])
    assert exported(board, f"{PAGE}?sharp=1", "standings") == []


def test_a_managers_branch_keeps_its_standing_in_the_whole_network(client, make_user):
    branches = ranked(sales=[1, 2, 3, 4, 5], dea=[4, 1, 1, 3, 2])
    client.force_login(make_user("manager", branches=[branches[3]]))
    (row,) = exported(client, PAGE, "standings")
    assert (row["Branch"], row["Sales"], float(row["Sales: ahead of, %"])) == ("D", "4", pytest.approx(25))
