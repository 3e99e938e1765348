import io
from datetime import date

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from branches import uploads
from branches.models import Bank, Branch, Figure, Region, SavedProfile, Upload
from branches.periods import Period
from branches.tables import limits
from branches.tables.export import Sheet, to_xlsx
from tests.branches.uploads.conftest import Q1, Q2, said, values
from tests.cases import case

ACTIONS = ["correct", "apply", "undo", "discard", "cancel", "save_profile"]


def address(name, *arguments):
    return reverse(f"admin:branches_{name}", args=arguments)


@pytest.fixture
def portal(client, analyst):
    client.force_login(analyst)
    return client


@pytest.fixture
def correct(portal, settle):
    def corrected(upload, fields):
        seen = portal.get(address("upload_change", upload.pk)).context["seen"]
        page = portal.post(address("upload_correct", upload.pk), {"seen": seen} | fields, follow=True)
        settle(upload)
        return [str(message) for message in page.context["messages"]]

    return corrected


def column(upload, header):
    return next(at for at, each in enumerate(upload.findings["columns"]) if each["header"].endswith(header))


def test_uploads_are_closed_to_managers_and_strangers(send, client, make_user):
    upload = send("branch,staff\nA,5\n")
    pages = [address(f"upload_{name}", upload.pk) for name in ("change", "original", "progress", *ACTIONS)]
    pages += [address(name) for name in ("upload_add", "upload_changelist", "upload_template")]
    pages += [address("savedprofile_changelist"), address("figure_changelist"), reverse("scoring:completeness")]
    assert {method(page).status_code for page in pages for method in (client.get, client.post)} == {302}
    client.force_login(make_user("manager", whole_network=True))
    assert {method(page).status_code for page in pages for method in (client.get, client.post)} == {403}


def test_a_link_alone_changes_nothing(send, portal):
    upload = send("branch,staff\nA,5\n")
    assert {portal.get(address(f"upload_{name}", upload.pk)).status_code for name in ACTIONS} == {405}


def test_the_original_comes_back_as_a_download(send, portal):
    content = "<table><tr><td>Відділення</td></tr></table>".encode("cp1251")
    response = portal.get(address("upload_original", send(content, name="звіт.html").pk))
    assert response.getvalue() == content
    assert (response["Content-Type"], response["Content-Disposition"][:10]) == (
        "application/octet-stream",
        "attachment",
    )


def test_an_oversize_file_is_cut_short_and_refused_in_words(portal, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", limits.MB)
    page = portal.post(address("upload_add"), {"file": SimpleUploadedFile("big.csv", b"1" * 4 * limits.MB)})
    assert "larger than 1 MB" in page.context["form"].errors["file"][0]
    assert page.context["form"].files["file"].size < 1.1 * limits.MB
    assert not Upload.objects.exists()


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("subject", ["branch", "region", "bank"])
def test_every_column_of_a_filled_template_is_read(portal, send, subject, language):
    region = Region.objects.create(code="007", name="=1+1")
    Branch.objects.create(code="007", name="=1+1", region=region)
    Branch.objects.create(code="gone", name="Closed", closed_on=date(2024, 1, 1))
    Bank.objects.create(code="007", name="=1+1")
    asked = {"subject": subject, "period": "2 кв. 2025"}
    response = portal.get(address("upload_template"), asked, headers={"accept-language": language})
    book = openpyxl.load_workbook(io.BytesIO(response.getvalue()))
    codes = (
        Figure.objects.filter(subject=subject)
        .exclude(code__in=["perceived_quality", "expectations_met"])
        .order_by("pk")
    )
    expected = {figure.code: 100 + at for at, figure in enumerate(codes)}
    for at, value in enumerate(expected.values(), book.active.max_column - len(expected) + 1):
        book.active.cell(2, at, value)
    book.save(filled := io.BytesIO())
    upload = send(filled.getvalue(), period=None, create_branches=False)
    assert (upload.state, upload.problems, upload.findings["amended"], upload.rows) == ("applied", [], [], 1)
    assert upload.reports.values_list(f"{subject}__code", "period", "figures").get() == ("007", "2025-Q2", expected)


def test_the_readers_questions_are_answered_on_the_page(send, correct, portal):
    upload = send("branch\tdate\tprofit\nA\t15.02.2025\t1,234\n", period=None)
    topics = [question["topic"] for question in upload.findings["questions"]]
    assert (upload.state, sorted(topics)) == ("needs_answers", ["decimal", "period"])
    assert "closes no quarter" in portal.get(address("upload_change", upload.pk)).text
    answers = {"decimal": ",", "period": "2025-Q1"}
    correct(upload, {f"answer-{at}": answers[topic] for at, topic in enumerate(topics)})
    assert (upload.state, upload.findings["sample"]["rows"]) == ("ready", [["A", "", "2025-Q1", 1.234]])


def test_columns_are_summed_scaled_dated_and_ignored(send, correct):
    upload = send("branch,rent,wages,last,staff,area\nA,10,200,7,3,50\nB,20,700,9,1,80\n", apply=False)
    expenses = {"meaning-1": "operating_expenses", "meaning-2": "operating_expenses", "scale-2": "1000"}
    correct(upload, expenses | {"meaning-4": ":ignore", "adopt": "on", "meaning-3": "profit", "period-3": "2024 Q4"})
    correct(upload, {"period-2": "", "scale-1": "0.01", "kind-0": "stock", "unit-0": "count"})
    sample = upload.findings["sample"]
    read = {(row[0], row[2]): dict(zip(sample["figures"], row[3:], strict=True)) for row in sample["rows"]}
    assert read["A", "2025-Q1"] == {"operating_expenses": 200_000.1, "area": 50, "profit": None}
    assert read["B", "2024-Q4"]["profit"] == 9
    assert [(each["code"], each["kind"], each["unit"]) for each in upload.findings["new_figures"]] == [
        ("area", "stock", "count")
    ]


def test_one_click_makes_one_figure_of_a_column_per_year(send, correct):
    upload = send("branch,Zipcode,2023 Fees,2024 Fees\nA,43240,5,6\nB,10583,9,7\n", period=None)
    assert upload.state == "needs_answers"
    correct(upload, {"adopt": "on"})
    assert (upload.state, upload.figures, upload.periods) == ("ready", ["Fees"], ["2023", "2024"])


def test_sheets_can_be_chosen(send, correct):
    sheets = [Sheet(name, ["branch", "staff"], [["A", staff]]) for name, staff in (("Draft", 4), ("Final", 5))]
    upload = send(to_xlsx(sheets))
    assert upload.state == "refused"
    assert correct(upload, {"choose_sheets": ""}) == ["Choose at least one sheet."]
    correct(upload, {"choose_sheets": "", "sheet-1": "on"})
    assert upload.findings["sample"]["rows"] == [["A", "", "2025-Q1", 5]]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"seen": "earlier"}, "has changed"),
        ({"period": "soon"}, "not a period"),
        ({"scale-1": "-3"}, "column B"),
        ({"meaning-1": ":nonsense"}, "column B"),
        ({"header_row": "top"}, "not valid"),
        ({"match-0": "Nowhere"}, "Nowhere"),
    ],
)
def test_a_bad_correction_is_refused_in_words(send, correct, fields, cause):
    upload = send("branch,staff\nA,5\n", create_branches=False)
    assert cause in correct(upload, fields)[0]
    assert (upload.state, upload.profile) == ("needs_answers", {})


def test_a_doubtful_code_can_be_matched_while_the_rest_are_added(send, correct, portal):
    Branch.objects.create(code="007", name="Kyiv")
    upload = send("branch,staff\n7,5\n8,3\n")
    assert 'name="match-0"' in portal.get(address("upload_change", upload.pk)).text
    correct(upload, {"match-0": "kyiv", "create_branches": ["0", "1"]})
    assert (upload.state, [entry["label"] for entry in upload.findings["unknown"]]) == ("ready", ["8"])


def test_text_from_a_file_stays_text(send, portal):
    upload = send("branch,<i>staff</i>,staff\n<b>A</b>,1,<u>5</u>\n", name="<s>.csv", create_branches=False)
    for page in address("upload_change", upload.pk), address("upload_changelist"):
        text = portal.get(page).text
        assert "&lt;s&gt;" in text
        assert not any(tag in text for tag in ("<i>staff", "<b>A", "<u>5", "<s>"))


def test_a_changed_nbu_mapping_holds_for_the_next_workbook_until_it_is_restored(send, correct, portal, analyst):
    def protected(upload):
        sample = upload.findings["sample"]
        return sample["rows"][0][3 + sample["figures"].index("protected_capital")]

    workbook = case("uploads/nbu-2020-01-01.xlsx").read_bytes()
    upload = send(workbook, period=None, apply=False)
    assert protected(upload) == pytest.approx(6_480_512_760.21 + 3_378_926_566.23)
    correct(upload, {f"meaning-{column(upload, 'Investment property')}": ":ignore"})
    saving = address("upload_save_profile", upload.pk)
    assert "already a profile" in portal.post(saving, {"name": "nbu"}, follow=True).text
    portal.post(saving, {"name": "nbu", "replace": "on"})
    assert protected(send(workbook, period=None, apply=False)) == pytest.approx(6_480_512_760.21)
    form = address("savedprofile_change", SavedProfile.objects.get().pk)
    assert "= Fixed assets and intangible assets</p>" in portal.get(form).text
    portal.post(form, {"text": ""})
    assert SavedProfile.objects.get().rules is None


def test_a_profile_is_written_as_text(portal, send):
    rule = '[[columns]]\nheader = "People"\nfigure = "%s"\n'
    for text, cause in ("[[", "not valid"), (rule % "stuff", "lacks: stuff"):
        assert cause in portal.post(address("savedprofile_add"), {"name": "HR", "text": text}).text
    portal.post(address("savedprofile_add"), {"name": "HR", "text": rule % "staff"})
    send("branch,People\nA,5\n", profile="HR")
    assert values("staff") == {"A": 5}


def test_a_manager_lists_only_their_own_branches_and_regions(client, make_user):
    regions = [Region.objects.create(code=name, name=name) for name in ("Westland", "Northland", "Eastland")]
    mine = [Branch.objects.create(code=f"M{at}", name="Mine", region=regions[at]) for at in (0, 1)]
    other, _ = (Branch.objects.create(code=f"O{at}", name="Theirs", region=regions[at]) for at in (0, 2))
    client.force_login(make_user("manager", branches=mine))
    for page in address("branch_changelist"), address("region_changelist"):
        text = client.get(page).text
        assert ("Westland" in text, "Eastland" in text, "Theirs" in text) == (True, False, False)
    assert [region.count for region in client.get(address("region_changelist")).context["cl"].result_list] == [1, 1]
    assert client.get(address("branch_change", other.pk)).status_code == 302
    assert client.post(address("branch_change", mine[0].pk), {"name": "x"}).status_code == 403


def test_editing_a_branch_is_announced_and_its_used_code_stays(send, portal, announced):
    send("branch,staff\nA,5\n")
    form = address("branch_change", Branch.objects.get().pk)
    announced.clear()
    portal.post(form, {"code": "B", "name": "Alpha"})
    assert (Branch.objects.values_list("code", "name").get(), announced) == (("A", "Alpha"), [("branch", None, [])])
    announced.clear()
    portal.post(form, {"name": "Alpha", "opened_on": "2020-01-01"})
    assert announced == [("branch", None, None)]
    assert "could not tell" in portal.post(address("branch_add"), {"code": "a", "name": "Twin"}).text


def test_the_catalogue_guards_what_stored_values_mean(send, portal, announced):
    fields = {"code": "area", "name": "Floor area", "subject": "branch", "unit": "count", "kind": "flow"}
    for wrong, cause in ({"aliases": "PROFIT"}, "already means"), ({"code": "period"}, "another kind"):
        assert cause in portal.post(address("figure_add"), fields | wrong).text
    portal.post(address("figure_add"), fields)
    area, staff = Figure.objects.get(code="area"), Figure.objects.get(code="staff")
    assert portal.get(address("figure_delete", area.pk)).status_code == 200
    for period in Q1, Q2:
        assert not said(send("branch,Floor area\nA,50\n", period=period))
    announced.clear()
    portal.post(address("figure_change", area.pk), fields | {"code": "size", "subject": "bank", "kind": "stock"})
    assert (values("area", Period.parse("2025-H1")), announced) == ({"A": 50}, [("branch", None, ["area"])])
    portal.post(address("figure_change", staff.pk), {"name": "Employees", "kind": "flow"})
    assert Figure.objects.values_list("name", "kind").get(code="staff") == ("Employees", "stock")
    assert {portal.post(address("figure_delete", each.pk)).status_code for each in (area, staff)} == {403}


def test_the_same_guards_hold_outside_the_forms(send):
    send("branch,staff\nA,5\n")
    staff = {"code": "staff"}
    for model, which, field, value in [
        (Branch, {}, "code", "B"),
        (Figure, staff, "code", "people"),
        (Figure, staff, "kind", "flow"),
        (Figure, staff, "subject", "bank"),
    ]:
        row = model.objects.get(**which)
        setattr(row, field, value)
        with pytest.raises(ValidationError, match=f"{field}.*cannot change"):
            row.full_clean()


def test_a_check_can_be_cancelled_and_started_again(portal, analyst, correct):
    upload = uploads.receive(content=b"branch,staff\nA,5\n", name="a.csv", by=analyst, period=Q1, create_branches=True)
    assert "HX-Refresh" not in portal.get(address("upload_progress", upload.pk))
    portal.post(address("upload_cancel", upload.pk))
    assert "HX-Refresh" in portal.get(address("upload_progress", upload.pk))
    correct(upload, {})
    assert upload.state == "ready"
