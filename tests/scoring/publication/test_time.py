"""Nothing that happens later changes an earlier period unasked."""

import pytest

from branches.closing import reopen_period
from branches.editing import save_edit
from branches.history import record_merger
from branches.models import Branch, Region, ReportingPeriod
from scoring.engine import audit
from scoring.engine.closing import close_rated_period
from scoring.engine.runs import revise_methodology
from scoring.engine.suspects import open_suspects
from scoring.models import Methodology, Publication, Run
from tests.scoring.admin.desk import current_run, store
from tests.scoring.portal.pages import exported, text
from tests.scoring.publication.bank import Q1, Q2, Q3, SCORES, report, scores

pytestmark = pytest.mark.usefixtures("bank")
EVERYONE_EFFICIENT = {"inputs": ["staff"], "outputs": ["loans_issued"], "returns": "vrs"}


def test_a_version_holds_from_its_period_on(board, work):
    first = Run.objects.filter(period=str(Q1)).count()
    revise_methodology(method="dea", settings=EVERYONE_EFFICIENT, by=None, comment="Sizes differ.", effective_from=Q2)
    work()
    assert Run.objects.filter(period=str(Q1)).count() == first
    assert "Sizes differ." in text(board, f"ratings/dea/?period={Q2}")

    report(Q1, B=700)
    report(Q3)
    work()
    assert scores(board, Q1) == SCORES | {"B": 0.7}
    assert set(scores(board, Q2).values()) == set(scores(board, Q3).values()) == {1}


def test_reopening_a_period_keeps_its_version_until_one_is_saved_for_it(board, work):
    close_rated_period(period=ReportingPeriod.objects.of(Q1), by=None)
    revise_methodology(method="dea", settings=EVERYONE_EFFICIENT, by=None)
    reopen_period(period=Q1, by=None, reason="A typo.")
    report(Q1, B=700)
    work()
    assert scores(board, Q1) == SCORES | {"B": 0.7}

    count = Methodology.objects.count()
    for _ in range(2):
        revise_methodology(method="dea", settings=EVERYONE_EFFICIENT, by=None, effective_from=Q1)
    work()
    assert (set(scores(board, Q1).values()), Methodology.objects.count()) == ({1}, count + 1)


def test_a_move_changes_the_regions_and_readers_from_its_period_on(board, north, work):
    before = text(north, f"ratings/dea/?period={Q1}")
    branch = Branch.objects.get(code="B")
    branch.region = Region.objects.get(code="South")
    save_edit(row=branch, changed=["region"], by=None, effective_from=Q2)
    work()

    assert (list(scores(north, Q1)), list(scores(north, Q2))) == (["A", "B"], ["A"])
    assert text(north, f"ratings/dea/?period={Q1}") == before
    assert [exported(board, f"ratings/dea/?period={each}", "results")[1]["Region"] for each in (Q1, Q2)] == [
        "North",
        "South",
    ]
    assert (list(scores(board, Q1, region="North")), list(scores(board, Q2, region="North"))) == (["A", "B"], ["A"])
    assert north.get(f"/admin/ratings/branches/{branch.pk}/?period={Q1}").status_code == 200
    assert north.get(f"/admin/ratings/branches/{branch.pk}/?period={Q2}").status_code == 404


def test_a_survivor_is_measured_against_the_sum_of_its_parts(board, work):
    """B, C, D and E had 40 employees and 2,800 of loans, which is 0.7 of A's 100 each. Merged, they make 0.75."""
    settings = {"inputs": ["staff"], "outputs": ["loans_issued"], "malmquist": True}
    revise_methodology(method="dea", settings=settings, by=None, effective_from=Q3)
    survivor, published = Branch.objects.get(code="E"), Publication.objects.filter(method="dea").count()
    record_merger(survivor=survivor, absorbed=list(Branch.objects.filter(code__in="BCD")), first=Q3, by=None)
    work()
    assert Publication.objects.filter(method="dea").count() == published
    store({"A": {"staff": 10, "loans_issued": 1000}, "E": {"staff": 40, "loans_issued": 3000}}, period=Q3)
    work()

    row = exported(board, f"ratings/dea/?period={Q3}", "results")[1]
    assert [float(row[key]) for key in ("Efficiency", "Change", "Malmquist index")] == pytest.approx(
        [0.75, 0.05, 75 / 70]
    )
    assert row["Places gained"] == ""
    assert open_suspects(current_run("dea", Q3)) == []
    card = text(board, f"ratings/branches/{survivor.pk}/")
    assert "sum of its parts" in card
    assert "0.750 ▲ 0.050" in card
    assert audit.verify(current_run("dea", Q3)) == []
