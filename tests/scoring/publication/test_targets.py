"""With loans of 1000, 900, 800, 600 and 500, the best way needs 10, 9, 8, 6 and 5 of the ten employees."""

import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from branches.closing import close_period
from branches.history import record_merger
from branches.models import Branch, ReportingPeriod
from infrastructure.messages import BadInput
from infrastructure.models import Change
from scoring.engine.publishing import choose_mode, publish
from scoring.engine.runs import revise_methodology
from scoring.engine.targets.importing import plan_targets
from scoring.engine.targets.setting import TargetRules, Wanted, from_advice, set_targets
from scoring.models import Publication, Target, TargetNote
from tests.scoring.admin.desk import fields, store, submit, url, words
from tests.scoring.portal.pages import exported, text
from tests.scoring.publication.bank import LOANS, Q2, Q3, report


def key(code):
    return Branch.objects.get(code=code).pk


def in_force(period=Q3):
    codes = dict(Branch.objects.values_list("pk", "code"))
    return {(codes[branch], figure): each.value for (branch, figure), each in TargetRules(period).stored.items()}


def results(client, query=""):
    rows = exported(client, f"ratings/targets/?period={Q3}{query}", "targets")
    return {row["Code"]: row["Result"] for row in rows}


def third_quarter(**staff):
    store({code: {"staff": staff.get(code, 10), "loans_issued": loans} for code, loans in LOANS.items()}, period=Q3)


@pytest.fixture
def targets(bank):
    wanted = [Wanted(key(code), "staff", 9, at_most=True, advised=True) for code in "BCD"]
    set_targets(period=Q3, targets=[*wanted, Wanted(key("A"), "loans_issued", 1000, at_most=False)], by=None)


def test_advice_is_previewed_and_then_set_for_many(desk):
    address = f"{url('advise-targets')}?period={Q2}"
    assert "Branch E South Staff 10 at most 8" in words(desk.get(address))
    assert not in_force()
    submit(desk, address)
    # A third of the way is 9.67, 9.34, 8.68 and 8.35. B's rounds to what it has.
    assert in_force() == {("C", "staff"): 9, ("D", "staff"): 9, ("E", "staff"): 8}
    assert not ReportingPeriod.objects.filter(pk=str(Q3)).exists()

    submit(desk, f"{address}&share=100&largest=50")
    assert in_force() == {("B", "staff"): 9, ("C", "staff"): 9, ("D", "staff"): 9, ("E", "staff"): 8}
    submit(desk, f"{address}&share=100&largest=50&replace=on&q=branch+d")
    assert (in_force()["D", "staff"], in_force()["E", "staff"]) == (6, 8)


def test_advice_comes_from_the_publication_and_spares_closed_branches(bank, work):
    choose_mode(mode="by_hand", by=None)
    report(Q2, E=1000)
    work()
    Branch.objects.filter(code="D").update(closed_on=Q2.end)
    assert {each.branch: each.value for each in from_advice(TargetRules(Q3))} == {key("C"): 9, key("E"): 8}
    with pytest.raises(BadInput, match="No rating that advises targets is published for 2025-Q3"):
        from_advice(TargetRules(Q3.shifted(1)))


def test_what_a_branch_does_not_control_gets_no_target(bank, work):
    choose_mode(mode="at_once", by=None)
    store({code: {"client_funds": 10_000 if code == "A" else 20_000} for code in LOANS}, period=Q2)
    settings = {"inputs": ["staff", "client_funds"], "outputs": ["loans_issued"], "uncontrollable": ["client_funds"]}
    revise_methodology(method="dea", settings=settings | {"orientation": "output"}, by=None)
    work()
    found = {(each.figure, each.value, each.at_most) for each in from_advice(TargetRules(Q3))}
    assert found == {("loans_issued", value, False) for value in (933, 866, 720, 600)}


def test_a_preview_that_is_out_of_date_stores_nothing(desk):
    address = f"{url('advise-targets')}?period={Q2}"
    sent = fields(desk.get(address))
    set_targets(period=Q3, targets=[Wanted(key("E"), "staff", 7, True)], by=None)
    assert "Nothing was stored" in words(desk.post(address, sent))
    assert in_force() == {("E", "staff"): 7}


def test_one_branch_is_filled_from_advice_edited_and_withdrawn(desk):
    address = url("edit-targets", Q3, key("E"))
    submit(desk, f"{address}?advice")
    assert in_force() == {("E", "staff"): 8}
    page = submit(desk, address, {"value_staff": "7.5", "value_loans_issued": "1 200"})
    assert "must be a whole number" in words(page)
    assert fields(page)["value_loans_issued"] == ["1 200"]
    assert in_force() == {("E", "staff"): 8}
    assert "Was: at most 8." in words(submit(desk, f"{address}?period={Q2}", {"value_staff": "7"}))
    submit(desk, address, {"value_staff": "", "value_loans_issued": "1 200"})
    assert in_force() == {("E", "loans_issued"): 1200}
    assert Change.objects.filter(target_name__contains="Branch E", by__username="analyst").count() == 3


def test_only_published_figures_judge(targets, desk, board, work):
    choose_mode(mode="by_hand", by=None)
    third_quarter(B=9, C=8)
    work()
    assert set(results(desk).values()) == {"Not yet published"}
    publish(period=ReportingPeriod.objects.of(Q3), by=None)
    judged = {"A": "Met", "B": "Met", "C": "Met", "D": "Missed"}
    assert results(board) == judged
    assert results(board, "&status=missed") == {"D": "Missed"}
    assert "Targets met 3 of 4 75%" in text(board, "ratings/targets/")
    assert "Staff Missed at most 9 10 10" in text(board, f"ratings/branches/{key('D')}/")

    first = Publication.objects.first().pk
    third_quarter(D=9)
    work()
    assert results(desk) == results(board) == judged
    publish(period=ReportingPeriod.objects.of(Q3), by=None, reason="Recounted.")
    assert results(board) == {"A": "Met", "B": "Missed", "C": "Missed", "D": "Met"}
    assert results(board, f"&publication={first}") == judged


def test_a_missing_figure_or_a_merger_is_no_miss(targets, board, work):
    record_merger(survivor=Branch.objects.get(code="D"), absorbed=[Branch.objects.get(code="E")], first=Q3, by=None)
    staff = {"A": 10, "C": 10, "D": 20}
    choose_mode(mode="at_once", by=None)
    store({code: {"staff": count, "loans_issued": 1100} for code, count in staff.items()}, period=Q3)
    work()
    assert results(board) == {"A": "Met", "B": "No figure reported", "C": "Missed", "D": "Not judged: merged"}
    assert "1 of 2 50%" in text(board, "ratings/targets/")


def test_a_change_after_publication_needs_a_reason_and_shows(targets, board, work):
    third_quarter()
    work()
    late = [Wanted(key("D"), "staff", 10, True), Wanted(key("C"), "staff", None, True)]
    with pytest.raises(BadInput, match="already published"):
        set_targets(period=Q3, targets=late, by=None)
    set_targets(period=Q3, targets=late, by=None, reason="A new desk.")
    set_targets(period=Q3, targets=[Wanted(key("D"), "staff", 11, True)], by=None, reason="Two desks.")
    assert results(board) == {"A": "Met", "B": "Missed", "C": "Withdrawn", "D": "Met"}
    page = text(board, "ratings/targets/")
    assert "Was “at most 9”, and changed after publication: Two desks." in page
    assert "Changed after publication each shows its reason 2" in page
    assert results(board, f"&publication={Publication.objects.first().pk}")["D"] == "Missed"
    close_period(period=Q3, by=None)
    with pytest.raises(BadInput, match="closed"):
        set_targets(period=Q3, targets=late, by=None, reason="Again.")


def test_a_manager_sees_and_annotates_only_their_own(targets, north, desk):
    assert [row["Code"] for row in exported(north, f"ratings/targets/?period={Q2}", "next_targets")] == ["A", "B"]
    note = {"about": str(Q3), "note": "<b>One</b> retires in May."}
    assert north.post(url("branch-targets", key("C")), note).status_code == 404
    assert north.post(url("branch-targets", key("B")), note | {"about": "2030"}).status_code == 404
    assert "up to 1000" in words(north.post(url("branch-targets", key("B")), note | {"note": " "}))
    assert north.post(url("edit-targets", Q3, key("B")), {"value_staff": 20}).status_code == 403
    north.post(url("branch-targets", key("B")), note)
    assert TargetNote.objects.count() == 1
    for address in ("ratings/targets/", f"ratings/branches/{key('B')}/"):
        assert "<b>One</b> retires in May." in text(desk, address)
    desk.post(url("branch-targets", key("C")), note | {"note": "Of the south."})
    assert "Of the south." not in text(north, "ratings/targets/")


@pytest.mark.parametrize(
    "content",
    [
        b"branch,figure,target\nA,loans_issued,1200.5\nBranch B,Staff,9\n",
        "Цілі\n\nКод;Кількість працівників;Видані кредити\nA;;1 200,5\nB;9;-\n".encode("cp1251"),
    ],
)
def test_a_file_is_previewed_and_applied(desk, content):
    address = desk.post(url("targets_import"), {"file": SimpleUploadedFile("targets.csv", content)}).url
    assert "at least 1,200.5" in words(desk.get(address))
    assert not Target.objects.exists()
    submit(desk, address, {"apply": "1", "reason": ""})
    assert in_force() == {("A", "loans_issued"): 1200.5, ("B", "staff"): 9}


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_export_and_the_template_read_back(targets, desk, language):
    desk.cookies["django_language"] = language
    plan = plan_targets(desk.get(url("targets"), {"period": Q2, "export": "next_targets"}).content, period=Q2)
    assert (plan.found.problems, len(plan.entries), plan.changed) == ([], 4, [])
    book, saved = (
        openpyxl.load_workbook(io.BytesIO(desk.get(url("targets_import") + "?template").content)),
        io.BytesIO(),
    )
    book.active["C2"], book.active["D2"] = "staff", 8
    book.save(saved)
    assert plan_targets(saved.getvalue(), period=Q2).wanted == {
        Q3: {(key("A"), "staff"): Wanted(key("A"), "staff", 8, True)}
    }


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Z,staff,9,,", "no branch “Z”"),
        ("B,stuff,9,,", "no figure’s name"),
        ("B,staff,many,,", "not a number"),
        ("B,staff,8.5,,", "whole number"),
        ("B,staff,-1,,", "negative"),
        ("B,loans_issued,110%,,", "not a percentage"),
        ("B,staff,9,about,", "at most"),
        ("A,staff,8,,", "already given"),
        ("B,staff,9,,soon", "not a period"),
    ],
)
def test_a_fault_is_named_with_its_row(bank, row, fault):
    (error,) = plan_targets(f"branch,figure,target,limit,period\nA,staff,9,,\n{row}\n".encode(), period=Q3).found.errors
    assert error.row == 3
    assert fault in error.message


def test_a_file_is_warned_of_thousands_and_refused_for_a_published_period(bank):
    content = b"branch,figure,target\nA,loans_issued,1.1\n"
    assert "Check its unit" in plan_targets(content, period=Q3).found.warnings[0].message
    assert "not a number" in plan_targets(content + b"B,staff,#REF!\n", period=Q3).found.warnings[1].message
    assert "already published" in plan_targets(content, period=Q2).found.errors[0].message
    assert plan_targets(content, period=Q2, reason="Agreed in March.").ok
