import pytest
from django.utils import timezone

from branches import uploads
from branches.closing import close_period
from branches.models import Report, Upload
from branches.periods import Period
from branches.provenance import history_of
from branches.signals import upload_checked
from branches.tables.export import Sheet, to_xlsx
from branches.tables.profiles import ColumnRule, Profile
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.wording import say
from tests.branches.uploads.conftest import Q1, Q2, said, values


def history(code="A", figure="staff", period=Q1, **options):
    return history_of(subject="branch", code=code, period=period, figure=figure, **options)


def places(*arguments):
    return [entry.place for entry in history(*arguments)]


def correct(**changes):
    asked = {
        "subject": "branch",
        "code": "A",
        "period": Q1,
        "figure": "staff",
        "value": 6,
        "reason": "Typo",
        "by": None,
    }
    return uploads.correct_value(**asked | changes)


def test_each_value_of_joined_sheets_knows_its_cell(send):
    one = Sheet("One", ["branch", "staff", "profit"], [["A", 5, None], ["B", 7, 30]])
    two = Sheet("Two", ["branch", "profit", "complaints"], [["B", None, 2], ["A", 10, 1]])
    send(to_xlsx([one, two]))
    assert [places("A", figure) for figure in ("staff", "profit")] == [["One!B2"], ["Two!B3"]]
    assert [places("B", figure) for figure in ("profit", "complaints")] == [["One!C3"], ["Two!C2"]]


def test_sums_and_periods_across_columns_know_their_cells(send):
    rules = tuple(ColumnRule(header=header, figure="profit") for header in ("x", "y"))
    send("Report\n\nbranch,x,staff,y\nA,1,5,2\n", profile=Profile(columns=rules))
    assert places("A", "profit") == ["B4+D4"]
    send("branch,staff 2025-Q1,staff 2025-Q2\nB,1,2\nC,3,4\n", period=None)
    half = history("C", "staff", Period(2025, "half"))
    assert [(each.period, each.place, each.state) for each in half] == [
        ("2025-Q2", "C3", "in_force"),
        ("2025-Q1", "B3", "in_force"),
    ]


def test_an_upload_that_kept_no_rows_tells_its_column(send):
    send("branch,staff\nA,5\n")
    Report.objects.update(sources="")
    assert places() == ["B:B"]


def test_history_is_told_as_things_stood(send, analyst):
    _, second = send("branch,staff\nA,1\n"), send("branch,staff\nA,2\n")
    then = timezone.now()
    uploads.undo(upload=second, by=analyst)
    send("branch,staff,profit\nA,,9\n")
    assert [(each.value, each.state) for each in history()] == [(2, "undone"), (1, "in_force")]
    send("branch,staff\nA,3\n")
    assert [(each.value, each.state, each.by) for each in history(until=then)] == [
        (2, "in_force", analyst),
        (1, "replaced", analyst),
    ]


def test_a_corrected_value_is_an_ordinary_upload(send, analyst, heard, client):
    send("branch,staff,profit\nLviv-7,50,9\n")
    upload = correct(code="Lviv-7", by=analyst)
    assert (upload.state, values("staff"), values("profit")) == ("applied", {"Lviv-7": 6}, {"Lviv-7": 9})
    assert [(each.reason, each.place) for each in history("Lviv-7")] == [("Typo", "C2"), ("", "B2")]
    assert say(Change.objects.first().message).endswith("50 → 6. Reason: Typo")
    assert "Lviv" not in upload.name + heard[-1]["cause"]
    client.force_login(analyst)
    assert "Reason: Typo" in client.get(f"/admin/branches/upload/{upload.pk}/change/").text
    uploads.undo(upload=upload, by=analyst)
    assert values("staff") == {"Lviv-7": 50}
    send(bytes(upload.original.content))
    assert values("staff") == {"Lviv-7": 6}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"reason": " "}, "reason"),
        ({"value": float("nan")}, "not a number"),
        ({"figure": "market_outlets"}, "not a figure"),
        ({"code": "Z"}, "“Z”"),
        ({"period": Q2}, "closed"),
    ],
)
def test_a_bad_correction_is_refused(send, changes, cause):
    send("branch,staff\nA,5\n")
    close_period(period=Q2, by=None)
    with pytest.raises(BadInput, match=cause):
        correct(**changes)
    assert Upload.objects.count() == 1


def test_other_apps_warn_first_and_at_the_cell(send):
    first = "branch,period,staff,profit,odd\nA,2025-Q1,5,10,1\nB,2025-Q1,7,20,2\n"
    send(first)
    calls = []

    def remark(frame, changed_periods, **keywords):
        calls.append((list(frame), changed_periods))
        cells = [("B", "2025-Q2", "profit"), ("A", "2025-Q2", "staff"), ("", "2025-Q2", "")]
        return [(Message("Suspect."), *cell) for cell in cells]

    upload_checked.connect(remark)
    try:
        upload = send(first + "A,2025-Q2,5000,11,3\nB,2025-Q2,7,200,4\n", apply=False)
        send("branch,staff\nA,many\nB,1\n")
    finally:
        upload_checked.disconnect(remark)
    assert calls == [(["branch", "period", "staff", "profit"], [Q2])]
    assert [(each["row"], each["column"]) for each in upload.problems] == [(4, "C"), (5, "D"), (None, ""), (None, "E")]
    assert "jumps from" in said(upload, "warning")[0]


def test_an_approved_file_keeps_its_remarks_and_an_outdated_one_gets_new_ones(send, settle):
    asked = []

    def remark(**keywords):
        asked.append(True)
        return [(Message("Remark %(number)s.", number=len(asked)), "", "", "")]

    send("branch,staff\nA,5\n")
    upload_checked.connect(remark)
    try:
        upload = send("branch,staff\nA,6\n", apply=False)
        send("branch,staff\nA,7\n")
        settle(uploads.apply(upload=upload, by=None))
        assert (upload.state, said(upload, "warning")) == ("ready", ["Remark 3."])
        upload = settle(uploads.apply(upload=upload, by=None))
    finally:
        upload_checked.disconnect(remark)
    assert (upload.state, said(upload, "warning"), upload.findings["outdated"]) == ("applied", ["Remark 3."], False)
    assert values("staff") == {"A": 6}
