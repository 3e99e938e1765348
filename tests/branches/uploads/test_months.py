"""Months and running totals in the database: across uploads, corrections, undoing and ratings."""

import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from branches import uploads
from branches.closing import close_period
from branches.figures import stored
from branches.models import Branch, ReportingPeriod, Upload
from branches.periods import Period
from branches.provenance import history_of
from infrastructure.messages import BadInput
from scoring.engine.runs import request_run
from scoring.models import Run
from tests.branches.uploads import layouts
from tests.branches.uploads.conftest import Q1, Q2, said, values

Q3, MARCH = Period.parse("2025-Q3"), Period.parse("2025-03")
DEA = "branch;staff;operating_expenses;complaints;loans_issued;deposits_attracted"


def month(number, profit):
    return f"branch;period;profit;staff\nA;2025-{number:02};{profit};{number}\n"


def to_date(day, profit):
    return f"Наростаючим підсумком, станом на {day};\nbranch;profit\nA;{profit}\n"


@pytest.fixture
def upload(send):
    return lambda content, **options: send(content, **{"period": None} | options)


@pytest.mark.slow
@pytest.mark.parametrize("layout", layouts.LAYOUTS, ids=lambda layout: layout.__name__)
def test_one_panel_in_every_layout_and_container_stores_the_same_quarters(layout, settle, analyst):
    panel = layouts.Panel.random(random.Random(16))
    quarters = Period(panel.months[0].year).quarters
    for container, files in layouts.containers(layout, layout(panel)).items():
        sent = [SimpleUploadedFile(*file) for file in files]
        done = settle(uploads.receive_files(sent, by=analyst, apply=True, create_branches=True))
        assert done.state == "applied", (container, said(done))
        rows, behind = stored(subject="branch", periods=quarters, codes=layouts.FIGURES)
        found = {(code, period): figures for code, period, *figures in rows.to_numpy().tolist()}
        assert (found, behind) == (panel.quarters(), {done.pk}), container
        uploads.undo(upload=done, by=analyst)


def test_months_add_up_across_uploads_and_the_preview_says_what_is_lacking(upload):
    first, second = upload(month(3, 30)), upload(month(1, 10))
    assert said(first, "warning") == ["2025-Q1 is incomplete: it lacks 2025-01, 2025-02."]
    assert said(second, "warning") == ["2025-Q1 is incomplete: it lacks 2025-02."]
    assert (values("profit"), values("staff")) == ({}, {"A": 3})
    third = upload(month(2, 20))
    assert (said(third, "warning"), values("profit")) == ([], {"A": 60})
    upload(month(4, 40))
    assert stored(subject="branch", periods=[Q1], codes=["profit"])[1] == {first.pk, second.pk, third.pk}
    assert [each.period for each in history_of(subject="branch", code="A", period=Q1, figure="profit")] == [
        "2025-02",
        "2025-01",
        "2025-03",
    ]


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)])
def test_running_totals_in_any_order(upload, order):
    files = [to_date("01.04.2025", 10), "Звіт за I півріччя 2025;\nbranch;profit\nA;25\n", to_date("01.10.2025", 30)]
    assert [upload(files[at]).state for at in order] == ["applied"] * 3
    assert [values("profit", period) for period in (Q1, Q2, Q3)] == [{"A": 10}, {"A": 15}, {"A": 5}]
    assert ReportingPeriod.objects.filter(code="2025-Q2").exists()


def test_running_totals_follow_corrections_and_undoing(upload, analyst, announced):
    second = upload(to_date("01.07.2025", 25))
    assert "cannot be worked out" in said(second, "warning")[0]
    assert (values("profit", Q2), second.figures) == ({}, ["profit"])
    first = upload(to_date("01.04.2025", 10))
    assert (values("profit", Q2), announced[-1][1]) == ({"A": 15}, [Q1, Q2])
    assert stored(subject="branch", periods=[Q2], codes=["profit"])[1] == {first.pk, second.pk}
    entries = history_of(subject="branch", code="A", period=Q2, figure="profit")
    assert [(each.value, each.running, each.place) for each in entries] == [(10, False, "B3"), (25, True, "B3")]

    about = {"subject": "branch", "code": "A", "figure": "profit", "reason": "A slip", "by": analyst}
    corrected = uploads.correct_value(period=Q1, value=12, **about)
    assert values("profit", Q2) == {"A": 13}
    uploads.undo(upload=corrected, by=analyst)
    assert values("profit", Q2) == {"A": 15}
    uploads.correct_value(period=Q2, value=7, **about)
    assert values("profit", Q2) == {"A": 7}
    upload(to_date("01.07.2025", 26))
    assert values("profit", Q2) == {"A": 16}
    uploads.undo(upload=first, by=analyst)
    assert values("profit", Q2) == {}


def test_the_later_of_a_half_year_and_its_running_total_holds(upload):
    upload(to_date("01.04.2025", 10))
    for content, half in (
        (to_date("01.07.2025", 25), 25),
        ("branch;period;profit\nA;2025-H1;26\n", 26),
        (to_date("30.06.2025", 27), 27),
    ):
        upload(content)
        assert (values("profit", Period.parse("2025-H1")), values("profit", Q2)) == ({"A": half}, {"A": half - 10})


def test_a_closed_quarter_guards_its_months_and_the_totals_that_it_subtracts(upload, analyst):
    first = upload(to_date("01.04.2025", 10))
    upload(to_date("01.07.2025", 25))
    close_period(period=Q2, by=analyst)
    for content in to_date("01.04.2025", 11), month(5, 1):
        assert "2025-Q2 is closed" in said(upload(content))[0]
    with pytest.raises(BadInput, match="2025-Q2 is closed"):
        uploads.undo(upload=first, by=analyst)


def test_a_date_after_monthly_uploads_is_asked_about_even_under_apply(upload, settle):
    for day in "31.01.2025", "28.02.2025":
        upload(f"branch;date;profit\nA;{day};10\n")
    march = upload("branch;date;profit\nA;31.03.2025;11\n")
    assert (march.state, values("profit")) == ("needs_answers", {})
    upload("branch;date;profit\nA;31.03.2025;11\n", answers={"dating": "month_end"})
    assert values("profit") == {"A": 31}


def test_months_under_a_quarter_that_was_sent_whole_get_a_warning(upload):
    upload("branch;date;profit\nA;31.03.2025;11\n")
    assert "uploaded as a whole" in said(upload(month(1, 10)), "warning")[0]


def test_an_unmarked_file_after_running_totals_is_asked_about(upload):
    upload(to_date("01.04.2025", 10))
    upload(to_date("01.07.2025", 25))
    assert upload("branch;period;profit\nA;2025-Q3;30\n").state == "needs_answers"
    assert upload("branch;period;profit\nA;2025-Q3;5\n").state == "applied"


def test_running_totals_that_come_unmarked_one_at_a_time_are_asked_about(upload):
    def quarter(number):
        return "branch;period;profit\n" + "".join(
            f"B{n};2025-Q{number};{n * (100 * number + n)}\n" for n in range(1, 14)
        )

    assert [upload(quarter(number)).state for number in (1, 2)] == ["applied", "needs_answers"]


def test_a_branch_that_has_the_longer_code_keeps_it(upload):
    Branch.objects.create(code="101.0", name="Old")
    upload("branch;period;profit\n101.0;2025Q1;1\n102.0;2025Q1;2\n")
    assert values("profit") == {"101.0": 1, "102": 2}


def monthly_report(*numbers):
    rows = (
        f"{code};10;100;1;{loans * n};{loans * n};2025-0{n}\n"
        for n in numbers
        for code, loans in (("A", 40), ("B", 30))
    )
    return f"{DEA};period\n" + "".join(rows)


def rated():
    return sorted(Run.objects.current().filter(method="dea").values_list("period", flat=True))


def test_a_month_is_rated_only_when_asked_for_or_chosen(upload, work, analyst, client, make_user):
    upload(monthly_report(1, 2, 3), answers={"cumulative": False})
    work()
    assert (rated(), list(ReportingPeriod.objects.values_list("code", flat=True))) == (["2025-Q1"], ["2025-Q1"])
    run = request_run(method="dea", period=MARCH, by=analyst)
    work()
    assert sorted(run.results.filter(table="results").values_list("score", flat=True)) == pytest.approx([0.75, 1])
    assert rated() == ["2025-03", "2025-Q1"]

    client.force_login(make_user("administrator"))
    client.post(reverse("scoring:rate-months"), {"rated": "1"})
    upload(monthly_report(4), answers={"cumulative": False})
    work()
    assert rated() == ["2025-01", "2025-02", "2025-03", "2025-04", "2025-Q1"]


def test_an_incomplete_quarter_says_which_month_it_lacks(upload, work, analyst, client):
    upload(monthly_report(1, 3))
    run = request_run(method="dea", period=Q1, by=analyst)
    work()
    run.refresh_from_db()
    assert (run.status, run.error["values"]["months"][0]["values"]) == ("refused", {"period": "2025-02"})
    client.force_login(analyst)
    page = client.get(reverse("scoring:completeness"), {"period": "2025-Q1", "method": "dea"})
    assert "Q1 2025 is incomplete: it lacks February 2025." in page.text


def test_the_preview_says_how_it_understood_several_files_and_takes_another_reading(client, analyst, settle):
    client.force_login(analyst)
    files = [SimpleUploadedFile(f"{code}.csv", b"Metric;Q1 2025;Q2 2025\nprofit;10;25\n") for code in ("101", "102")]
    address = client.post(reverse("admin:branches_upload_add"), {"file": files}).url
    sent = settle(Upload.objects.get())
    page = client.get(address)
    assert "The table has a sheet, a file or a block per branch. It covers Q1 2025 to Q2 2025." in page.text
    assert [each["header"] for each in sent.findings["columns"]] == ["branch", "profit / Q1 2025", "profit / Q2 2025"]
    fields = {"seen": page.context["seen"], "cumulative": "yes", "create_branches": "1"}
    fields |= {"choose_sheets": "", "sheet-0": "on", "sheet-1": "on", "scale-1": "1000", "scale-2": "1000"}
    client.post(reverse("admin:branches_upload_correct", args=[sent.pk]), fields)
    settle(sent)
    assert "Profit, from the start of the year" in client.get(address).text
    settle(uploads.apply(upload=sent, by=analyst))
    assert (sent.name, values("profit", Q2)) == ("101+1.zip", {"101": 15_000, "102": 15_000})
