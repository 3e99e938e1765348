from datetime import date

import pytest

from branches.closing import close_period
from branches.history import cancel_merger, mergers, record_merger
from branches.models import Branch, Merger
from branches.periods import Period
from infrastructure.messages import BadInput
from infrastructure.models import Change

Q1, Q2, Q3, Q4 = Period(2025).quarters


@pytest.fixture
def merge(db):
    rows = {code: Branch.objects.create(code=code, name=f"Branch {code}") for code in "ABCD"}
    return lambda survivor, absorbed, first: record_merger(
        survivor=rows[survivor], absorbed=[rows[code] for code in absorbed], first=first, by=None
    )


def closing_dates():
    return dict(Branch.objects.exclude(closed_on=None).values_list("code", "closed_on"))


def test_a_merger_closes_its_parts_and_cancelling_restores_them(merge, heard):
    Branch.objects.filter(code="C").update(closed_on=date(2026, 5, 1))
    Branch.objects.filter(code="D").update(closed_on=date(2025, 2, 1))
    before = closing_dates()
    merger = merge("A", "CBD", Q2)
    assert mergers() == [("A", ("B", "C", "D"), Q2, "Branch A, Branch B, Branch C, Branch D")]
    assert closing_dates() == {"B": Q1.end, "C": Q1.end, "D": date(2025, 2, 1)}
    cancel_merger(merger=merger, by=None)
    cancel_merger(merger=merger, by=None)
    assert (mergers(), closing_dates(), Change.objects.count()) == ([], before, 2)
    assert [(each["since"], "Branch" in each["cause"]) for each in heard] == [(Q2, False)] * 2


@pytest.mark.parametrize(
    ("survivor", "absorbed", "first", "cause"),
    [
        ("C", "CD", Q2, "itself"),
        ("C", "", Q2, "at least one"),
        ("C", "D", Period(2025), "is not one"),
        ("C", "B", Q3, "already part of “Branch A”"),
        ("B", "A", Q3, "already part of"),
        ("B", "A", Q2, "already part of"),
        ("B", "A", Q1, "absorbs others from 2025-Q2"),
    ],
)
def test_nonsense_is_refused(merge, survivor, absorbed, first, cause):
    merge("A", "B", Q2)
    with pytest.raises(BadInput, match=cause):
        merge(survivor, absorbed, first)
    assert Merger.objects.count() == 1


def test_a_closed_period_keeps_its_mergers(merge):
    merger = merge("A", "B", Q2)
    close_period(period=Q3, by=None)
    for change in lambda: merge("C", "D", Q2), lambda: cancel_merger(merger=merger, by=None):
        with pytest.raises(BadInput, match="2025-Q3, which is closed"):
            change()
    merge("C", "A", Q4)
    assert [each[0] for each in mergers()] == ["A", "C"]


def test_an_analyst_records_and_cancels_a_merger_and_a_manager_cannot(merge, client, analyst, make_user):
    close_period(period=Q1, by=None)
    keys, address = dict(Branch.objects.values_list("code", "pk")), "/admin/branches/merger/"
    client.force_login(analyst)
    sent = {"survivor": keys["A"], "parts": [keys["B"]], "first": "2025-Q2"}
    assert "cannot absorb itself" in client.post(f"{address}add/", sent | {"parts": [keys["A"]]}).text
    assert "Branch B" in client.post(f"{address}add/", sent, follow=True).text
    merger = Merger.objects.get()
    assert Change.objects.filter(by=analyst).count() == 1
    client.force_login(make_user("manager", whole_network=True))
    assert {client.get(address).status_code, client.post(f"{address}{merger.pk}/cancel/").status_code} == {403}
    client.force_login(analyst)
    client.post(f"{address}{merger.pk}/cancel/")
    assert (mergers(), closing_dates()) == ([], {})
