"""An analyst's way from a file to stored figures, in Chromium."""

import csv

import pytest
from playwright.sync_api import expect

from branches.models import Bank, Branch, Upload
from branches.periods import Period
from scoring.models import Result
from tests.branches.uploads.conftest import values
from tests.cases import case


class Portal:
    def __init__(self, page, url, settle):
        self.page, self.url, self.settle = page, url, settle

    def upload(self, file, **fields):
        self.page.goto(f"{self.url}/admin/branches/upload/add/")
        self.page.set_input_files("[name=file]", file)
        if "period" in fields:
            self.page.fill("#id_period", fields["period"])
        if "profile" in fields:
            self.page.select_option("#id_profile", fields["profile"])
        self.press("Upload and check")

    def press(self, words):
        """The progress bar shows until the job is done; then the page moves on by itself."""
        self.page.get_by_role("button", name=words, exact=True).first.click()
        self.page.locator("progress").wait_for()
        self.settle(Upload.objects.first())
        self.page.locator(".uploads .notice").first.wait_for()
        self.page.wait_for_load_state()

    def shows(self, words):
        expect(self.page.locator("#main")).to_contain_text(words)


@pytest.fixture
def portal(live_server, open_page, analyst, settle, client, monkeypatch):
    monkeypatch.setattr("infrastructure.jobs._enqueue", lambda job: None)
    client.force_login(analyst)
    page = open_page()
    page.context.add_cookies([{"name": "sessionid", "value": client.session.session_key, "url": live_server.url}])
    page.on("dialog", lambda dialog: dialog.accept())
    return Portal(page, live_server.url, settle)


def test_the_national_banks_workbook_goes_in_untouched_and_every_bank_is_rated(portal, work):
    portal.upload(case("uploads/nbu-2020-01-01.xlsx"))
    portal.shows("Not in the network: 75")
    portal.page.get_by_label("Add the rest to the network").check()
    portal.press("Continue")
    assert not Bank.objects.exists()
    portal.press("Apply")
    portal.shows("Q4 2019")
    work()
    rated = {each.row["bank"]: each.row for each in Result.objects.current().filter(table="results")}
    expected = list(csv.DictReader(case("uploads/nbu-2020-01-01.expected.csv").open()))
    assert len(rated) == len(expected) == 75
    for bank in expected:
        for key in "k1", "k2", "k3", "k4", "k5", "k6", "kromonov":
            assert rated[bank["bank"]][key] == pytest.approx(float(bank[key]), abs=0.01)


def test_a_column_per_year_with_a_disguised_total_is_mapped_saved_and_undone(portal):
    file, page = case("uploads/deposits-5413-branches.csv"), portal.page
    portal.upload(file)
    page.get_by_label("2010 Deposits: Read as").select_option(label="Client funds")
    portal.press("Continue")
    page.get_by_label("Add the rest to the network").check()
    portal.shows("equals the sum of the other rows")
    portal.press("Skip the row")  # takes the tick along
    portal.press("Apply")
    rows = [row for row in csv.DictReader(file.open()) if row["Branch Number"] != "0"]
    for year in 2010, 2016:
        expected = {row["Branch Number"]: float(cell) for row in rows if (cell := row[f"{year} Deposits"])}
        assert values("client_funds", Period(year)) == expected
    assert Branch.objects.count() == 5412

    page.get_by_label("Name of the profile").fill("Deposits")
    page.get_by_role("button", name="Save the profile").click()
    portal.shows("is saved")
    later = b"Branch Name,Branch Number,2017 Deposits\nMain Office,0,30\nVernon Hills Scarsdale Branch,2,400000\n"
    portal.upload({"name": "2017.csv", "mimeType": "text/csv", "buffer": later}, profile="Deposits")
    portal.press("Apply")
    assert values("client_funds", Period(2017)) == {"2": 400000}
    page.get_by_role("button", name="Undo").click()
    portal.shows("Its figures no longer count")
    assert values("client_funds", Period(2017)) == {}


def test_unknown_columns_and_branches_go_in_with_two_answers(portal):
    Branch.objects.create(code="X1", name="K1 <b>old</b>")
    Branch.objects.create(code="K-17", name="Seventeenth")
    page = portal.page
    portal.upload(case("dea/branches-17.csv"))
    portal.press("Continue")
    page.get_by_label("Which period is the file for?").fill("I квартал 2025")
    page.get_by_role("row", name="K17").get_by_role("button", name="Seventeenth (K-17)?").click()
    page.get_by_label("Add the rest to the network").check()
    portal.press("Continue")
    page.get_by_label("in_SQM: Written in").select_option(label="thousands")
    page.get_by_role("button", name="Apply").click()  # held back: the correction has not been checked
    assert Upload.objects.get().state == "ready"
    portal.press("Check again")
    portal.press("Apply")
    assert (values("in_PH")["K1"], values("in_SQM")["K1"], len(values("out_A"))) == (34515, 591000, 17)
    assert "K-17" in values("out_A")


def test_several_files_of_running_totals(portal, tmp_path):
    for size, code in enumerate(("101", "102", "103"), 2):
        profit = ";".join(str(size * total) for total in (100, 190, 310))
        lines = f"Показник;1 кв. 2025;2 кв. 2025;3 кв. 2025\nПрибуток;{profit}\nПерсонал;5;6;6\n"
        (tmp_path / f"{code}.csv").write_text(lines, "cp1251")
    portal.upload(sorted(tmp_path.glob("*.csv")))
    portal.shows("The table has a sheet, a file or a block per branch. It covers Q1 2025 to Q3 2025.")
    portal.page.get_by_role("radio", name="from the start of the year").check()
    portal.page.get_by_label("Add the rest to the network").check()
    portal.press("Continue")
    portal.shows("Its flows run from the start of the year")
    portal.page.get_by_text("Read it another way").click()
    expect(portal.page.get_by_label("Flows are counted")).to_have_value("yes")
    portal.press("Apply")
    assert values("profit", Period.parse("2025-Q3")) == {"101": 240, "102": 360, "103": 480}
