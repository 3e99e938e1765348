import sys
from datetime import date

import pytest

from branches import uploads
from branches.closing import close_period
from branches.models import Branch, Figure, Original, Region, Report, ReportingPeriod, Upload
from branches.periods import Period
from branches.tables import limits
from branches.uploads import storing, worker
from branches.uploads.limits import memory_cap
from infrastructure.messages import BadInput
from infrastructure.models import Change
from tests.branches.uploads.conftest import Q1, Q2, said, values

FILE = "branch,staff,profit\nA,5,100\nB,7,250\n"


def test_receiving_keeps_the_file_and_reads_nothing(analyst):
    upload = uploads.receive(content=b"\x00not a table", name="a\x00.bin", by=analyst)
    assert (upload.state, upload.name, upload.findings) == ("checking", "a.bin", {})
    assert bytes(Original.objects.get().content) == b"\x00not a table"


def test_empty_and_oversize_files_are_refused_at_once(analyst, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10)
    for content, cause in (b"", "empty"), (b"x" * 11, "larger than"):
        with pytest.raises(BadInput, match=cause):
            uploads.receive(content=content, name="a.csv", by=analyst)
    assert not Original.objects.exists()


def test_a_preview_changes_nothing_until_it_is_applied(send, settle, analyst, announced):
    upload = send(FILE, apply=False)
    assert (upload.state, upload.rows, upload.periods) == ("ready", 2, ["2025-Q1"])
    assert not (Branch.objects.exists())
    assert not (Report.objects.exists())
    assert not (ReportingPeriod.objects.exists())
    assert not announced
    assert uploads.apply(upload=upload, by=analyst).state == "applying"
    assert settle(upload).state == "applied"
    assert values("profit") == {"A": 100, "B": 250}
    assert announced[0] == ("branch", [Q1], ["staff", "profit"])
    assert Change.objects.get().by == upload.applied_by == analyst
    assert uploads.apply(upload=upload, by=analyst).state == "applied"


def test_a_bad_cell_refuses_the_whole_file(send, analyst):
    upload = send("branch,staff,odd\nA,5,1\nB,seven,2\nC,4,3\n", create_figures=True)
    assert upload.state == "refused"
    assert [(each["row"], each["column"]) for each in upload.problems] == [(3, "B")]
    assert not (Branch.objects.exists())
    assert not (Report.objects.exists())
    assert not (Figure.objects.filter(code="odd"))
    with pytest.raises(BadInput, match="no errors"):
        uploads.apply(upload=upload, by=analyst)


def test_a_failure_while_writing_leaves_nothing(send, monkeypatch):
    monkeypatch.setattr(storing, "send_facts_changed", lambda *arguments, **options: 1 / 0)
    assert send(FILE).state == "failed"
    assert not (Branch.objects.exists())
    assert not (Report.objects.exists())
    assert not (Change.objects.exists())


def test_a_missing_period_is_asked_for(send, settle):
    upload = send(FILE, period=None)
    assert (upload.state, upload.findings["lacks_period"]) == ("needs_answers", True)
    assert settle(uploads.correct(upload=upload, period=Q2)).state == "ready"
    assert upload.periods == ["2025-Q2"]


def test_changes_are_listed_and_a_blank_keeps_the_stored_value(send):
    send(FILE)
    upload = send("branch,staff,profit,complaints\nA,5,,3\nB,8,500,\n")
    counts = upload.findings["counts"]
    assert [counts[kind] for kind in ("new", "changed", "same", "kept")] == [1, 2, 1, 1]
    assert [(each["figure"], each["old"], each["new"]) for each in upload.findings["changed"]] == [
        ("profit", 250, 500),
        ("staff", 7, 8),
    ]
    assert values("profit") == {"A": 100, "B": 500}


def test_slips_of_units_are_flagged_once_for_a_column_and_singly_for_a_cell(send):
    send("branch,staff,profit\nA,5,100\nB,7,250\nC,9,300\n")
    upload = send("branch,staff,profit\nA,5,100000\nB,7000,250000\nC,12,310000\n", period=Q2)
    assert [(each["row"], each["column"]) for each in upload.problems] == [(3, "B"), (None, "C")]
    assert "from 7 to 7000" in said(upload, "warning")[0]
    assert "about 1000 times larger" in said(upload, "warning")[1]
    assert not send("branch,staff,profit\nA,6,0\nB,7,-250\nC,18,900\n", period=Q2).problems


def test_what_changed_since_the_preview_is_not_overwritten_unseen(send, settle, analyst):
    send(FILE)
    upload = send("branch,profit\nA,110\n", apply=False)
    seen = upload.digest
    send("branch,profit\nA,120\n")
    settle(uploads.apply(upload=upload, by=analyst, digest=seen))
    assert (upload.state, upload.findings["outdated"], values("profit")["A"]) == ("ready", True, 120)
    with pytest.raises(BadInput, match="has changed"):
        uploads.apply(upload=upload, by=analyst, digest=seen)
    send("branch,profit\nB,300\n")  # no concern of this file's
    assert settle(uploads.apply(upload=upload, by=analyst)).state == "applied"
    assert values("profit") == {"A": 110, "B": 300}


def test_a_check_that_is_overtaken_is_done_again(send, monkeypatch):
    check, rounds = worker.check, []

    def overtaken(upload):
        rounds.append(check(upload))
        Branch.objects.get_or_create(code="a", name="Added meanwhile")
        return rounds[-1]

    monkeypatch.setattr(worker, "check", overtaken)
    assert send(FILE).state == "applied"
    assert (len(rounds), values("staff")) == (2, {"a": 5, "B": 7})


def test_the_same_file_is_recognised(send):
    first = send(FILE)
    again = send(FILE, name="copy.csv")
    assert (again, again.repeated) == (first, True)
    other_period = send(FILE, period=Q2, apply=False)
    assert "as “report.csv”, for 2025-Q1" in said(other_period, "warning")[0]
    send("branch,staff\nA,6\n")
    assert send(FILE) != first
    assert (values("staff")["A"], Original.objects.count()) == (5, 2)


def test_uploads_applied_unseen_take_effect_in_the_order_received(settle, analyst, monkeypatch):
    def receive(staff):
        content = f"branch,staff\nA,{staff}\n".encode()
        return uploads.receive(content=content, name="a.csv", by=analyst, period=Q1, apply=True, create_branches=True)

    first, second, third = receive(1), receive(2), receive(1)
    assert (third.repeated, receive(1)) == (False, third)
    for _ in range(5):
        assert (settle(second).status, second.attempts) == ("queued", 0)
    called = []
    monkeypatch.setattr("infrastructure.jobs.send", called.append)
    settle(first)
    assert (settle(third).status, called[-1]) == ("queued", second)
    assert (settle(second).state, values("staff")) == ("applied", {"A": 2})
    assert (settle(third).state, values("staff")) == ("applied", {"A": 1})


def test_a_closed_period_takes_no_upload_and_no_undo(send, settle, analyst):
    applied, waiting = send(FILE), send("branch,staff\nA,6\n", apply=False)
    close_period(period=Period(2025), by=analyst)
    assert settle(uploads.apply(upload=waiting, by=analyst)).state == "refused"
    assert "closed" in said(waiting)[0]
    with pytest.raises(BadInput, match="closed"):
        uploads.undo(upload=applied, by=analyst)
    assert values("staff")["A"] == 5


def test_undo_restores_earlier_values_in_any_order(send, analyst, announced):
    first, second, third = (send(f"branch,staff\nA,{staff}\n") for staff in (1, 2, 3))
    uploads.undo(upload=second, by=analyst)
    assert values("staff") == {"A": 3}
    announced.clear()
    assert uploads.undo(upload=third, by=analyst).state == "undone"
    assert (values("staff"), announced) == ({"A": 1}, [("branch", [Q1], ["staff"])])
    uploads.undo(upload=first, by=analyst)
    assert (values("staff"), Report.objects.count()) == ({}, 3)
    with pytest.raises(BadInput, match="has been applied"):
        uploads.correct(upload=first, period=Q2)


def test_unknown_branches_get_suggestions_and_are_matched_on_request(send, settle, analyst):
    Branch.objects.create(code="1", name="Кам’янське")
    Branch.objects.create(code="2", name="Львів, Центральне")
    upload = send("name;staff\nКАМ'ЯНСЬКЕ;5\nЛьвів Центр.;7\n", create_branches=False)
    assert upload.state == "needs_answers"
    assert said(upload) == ["There is no branch “Львів Центр.”. Did you mean 2 Львів, Центральне?"]
    settle(uploads.correct(upload=upload, matches={"branch": {"Львів Центр.": "2"}}))
    settle(uploads.apply(upload=upload, by=analyst))
    assert values("staff") == {"1": 5, "2": 7}
    assert Branch.objects.get(code="2").name == "Львів, Центральне"
    uploads.save_profile(upload=upload, name="Sales", by=analyst)
    send("name;staff\nЛьвів Центр.;9\n", period=Q2, profile="Sales", create_branches=False)
    assert values("staff", Q2) == {"2": 9}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("007,1\nKyiv,2", "row 2 are both about “007”"),
        ("Lviv,1", "Several are named"),
        ("7,1", "leading zeros"),
        ("x" * 201 + ",1", "too long"),
        ("007,", "blank"),
    ],
)
def test_doubtful_rows_are_refused_even_when_branches_may_be_added(send, rows, cause):
    for code, name in ("007", "Kyiv"), ("8", "Lviv"), ("9", "Lviv"):
        Branch.objects.create(code=code, name=name)
    upload = send(f"branch,staff\n{rows}\n")
    assert upload.state == "refused"
    assert cause in said(upload)[0]


def details(code="A"):
    return Branch.objects.values_list("name", "region__code", "opened_on", "withdrawn").get(code=code)


def test_a_file_fills_in_the_branch_and_undo_takes_it_back(send, analyst, announced):
    Branch.objects.create(code="A", name="A")
    upload = send("code,name,region,opened_on,staff\nA,Alpha,West,2020-03-15,5\nB,Beta,East,,7\n")
    assert [each["field"] for each in upload.findings["amended"]] == ["name", "region", "opened_on"]
    assert details() == ("Alpha", "West", date(2020, 3, 15), False)
    assert ("branch", None, None) in announced
    Branch.objects.filter(code="A").update(name="By hand")
    uploads.undo(upload=upload, by=analyst)
    assert details() == ("By hand", None, None, False)
    assert [branch.code for branch in Branch.objects.working(Q1)] == ["A"]
    assert send("code,staff\nB,7\n", create_branches=False).state == "needs_answers"
    send("code,staff\nB,7\n")
    assert details("B") == ("B", None, None, False)


def test_undo_leaves_what_a_later_upload_relies_on(send, analyst):
    send("code,region,staff\nA,West,5\n")
    moved = send("code,region,staff\nA,East,5\nB,East,1\n")
    repeated = send("code,region,staff\nA,East,6\nB,East,2\n", period=Q2)
    uploads.undo(upload=moved, by=analyst)
    assert (details()[1], details("B")[3]) == ("East", False)
    uploads.undo(upload=repeated, by=analyst)
    assert (details()[1], details("B")[3]) == ("West", True)


def test_details_give_way_neither_to_an_older_file_nor_to_a_shifted_row(send, settle):
    send("code,name,region,staff\nA,Alpha,West,5\nB,Beta,West,5\n", period=Q2)
    send("code,name,region,opened_on,staff\nA,Old name,East,2020-03-15,5\n")
    assert details() == ("Alpha", "West", date(2020, 3, 15), False)
    upload = send("code,name,region,staff\nA,Beta,East,5\n", period=Q2, apply=False)
    assert "has the name of “B”" in said(upload, "warning")[0]
    assert [each["field"] for each in upload.findings["amended"]] == ["region"]
    assert settle(uploads.correct(upload=upload, keep_details=True)).findings["amended"] == []


def test_market_figures_go_to_regions(send):
    send("branch,region,staff\nA,West,5\n")
    send("region,market_outlets\nwest,200\nEast,300\n")
    assert values("market_outlets", subject="region") == {"West": 200, "East": 300}
    assert Region.objects.count() == 2


def test_new_figures_are_not_added_up_and_take_no_other_figures_name(send):
    send("branch;Площа, тис. грн;X;X;Equity;staff;profit\nA;1,5;1;2;9;3;1\nB;2,5;4;7;8;1;5\n", create_figures=True)
    assert values("Площа") == {"A": 1500, "B": 2500}
    assert (values("X")["B"], values("X_2")["B"], values("Equity_2")["B"]) == (4, 7, 8)
    send("branch;Площа\nA;70\n", period=Q2)
    assert values("Площа", Q2) == {"A": 70}


def test_only_an_upload_that_was_never_applied_can_be_discarded(send, analyst):
    applied, same, other = send(FILE), send(FILE, period=Q2, apply=False), send("nonsense")
    for upload in same, other:
        uploads.discard(upload=upload, by=analyst)
    with pytest.raises(BadInput):
        uploads.discard(upload=applied, by=analyst)
    assert (Upload.objects.get(), Original.objects.get().pk) == (applied, applied.original_id)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_a_check_that_outgrows_the_memory_cap_is_refused(send, monkeypatch):
    monkeypatch.setattr("branches.uploads.limits.WORKER_MEMORY", 50 * limits.MB)
    monkeypatch.setattr(worker, "check", lambda upload: bytes(900 * limits.MB))
    upload = send(FILE)
    assert (upload.state, upload.error["values"]) == ("refused", {"limit": 50})
    assert len(bytes(900 * limits.MB))  # the cap is lifted again


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_overlapping_checks_leave_no_cap_behind():
    import resource

    before, first, second = resource.getrlimit(resource.RLIMIT_DATA), memory_cap(), memory_cap()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert resource.getrlimit(resource.RLIMIT_DATA) != before
    second.__exit__(None, None, None)
    assert resource.getrlimit(resource.RLIMIT_DATA) == before
