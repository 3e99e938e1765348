"""The pages under settings and figures other than the usual ones."""

import pytest

from branches.models import Bank, Branch, Report
from branches.periods import Period
from scoring.engine.runs import revise_methodology
from scoring.models import Result
from tests.scoring.portal import network
from tests.scoring.portal.network import Q1, Q2
from tests.scoring.portal.pages import addresses, exported, source, text

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("rated_network")]


@pytest.mark.parametrize(
    ("model", "column"),
    [
        ({"returns": "vrs", "super_efficiency": True, "bootstrap": 200}, "Interval from"),
        ({"model": "sbm"}, "Class"),
        ({"orientation": "output", "uncontrollable": ["staff"], "malmquist": True}, "Frontier shift"),
    ],
)
def test_other_models_of_efficiency(board, model, column):
    revise_methodology(method="dea", settings=model, by=None)
    network.rate(Q2, ["dea"])
    assert "rated by another version of the methodology" in text(board, "ratings/dea/")
    assert all(row[column] for row in exported(board, "ratings/dea/?results_sort=scale_direction", "results"))
    ranked = Result.objects.current().filter(run__method="dea", run__period=str(Q2), table="results").order_by("rank")
    for result in (ranked.first(), ranked.last()):
        assert "The methodology changed" in text(board, f"ratings/branches/{result.branch_id}/")


def test_a_half_year(board):
    half, branch = Period.parse("2025-H1"), Branch.objects.earliest("pk")
    network.rate(half)
    source(board, f"?period={half}")
    for address in addresses(branch):
        source(board, address)
    sold = sum(each.figures["loans_count"] for each in branch.reports.filter(period__in=[str(Q1), str(Q2)]))
    grouped = f"{sold:,.0f}".replace(",", "\N{NO-BREAK SPACE}")
    assert f'name="new_loans_count" value="" placeholder="{grouped}"' in source(board, addresses(branch)[-3])
    assert board.get("/admin/ratings/workbook/").status_code == 200


def test_zero_denominators(board):
    bank, branch = Bank.objects.first(), Branch.objects.first()
    for report in Report.objects.filter(bank=bank) | Report.objects.filter(branch=branch, period=str(Q2)):
        zeros = {"demand_liabilities": 0} if report.bank else {"staff": 0, "loan_portfolio": 0, "complaints": 0}
        Report.objects.filter(pk=report.pk).update(figures=report.figures | zeros)
    network.rate(Q2, ["dea", "kpi", "stability"])
    assert "There is no index" in text(board, f"ratings/banks/{bank.pk}/")
    assert "neutral points" in text(board, f"ratings/branches/{branch.pk}/")
    assert exported(board, "ratings/stability/?results_sort=kromonov", "results")[-1]["Bank"] == bank.name
    assert "There is no index" in text(board, "ratings/stability/")
