"""The two main paths in Chromium. `open_page` fails a test on a console error or a request to another host."""

import csv
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from branches.models import Branch, ReportingPeriod
from scoring.engine.publishing import publish
from scoring.models import Result, Target
from tests.installation import eventually
from tests.scoring.portal import network

expect.set_options(timeout=60_000)


def sign_in(page, url, name):
    page.goto(url)
    page.fill("[name=username]", name)
    page.fill("[name=password]", "secret")
    page.press("[name=password]", "Enter")


def open_from_sidebar(page, title):
    page.locator("#nav-sidebar").get_by_role("link", name=title).click()
    expect(page.locator("h1")).to_have_text(title)


def charts_are_drawn(page):
    assert page.locator("[data-figure]").count()
    expect(page.locator("[data-figure]:not([hidden], :has(.main-svg[viewBox]))")).to_have_count(0)


def test_a_manager_goes_from_the_overview_to_a_scorecard(live_server, open_page, make_user, monkeypatch):
    monkeypatch.setattr("infrastructure.ui.blocks.INLINE_ROWS", 5)
    network.fill(8)
    laggard = Result.objects.filter(run__method="dea", run__period="2025-Q1", table="results").earliest("score")
    name = "<b>x</b> & =1+1"
    Branch.objects.filter(pk=laggard.branch_id).update(name=name)
    for period in ReportingPeriod.objects.exclude(publications=None).order_by("ends_on").distinct():
        publish(period=period, by=None, reason="A new name.")
    make_user("manager", whole_network=True)
    page = open_page(viewport={"width": 1400, "height": 900})
    sign_in(page, live_server.url, "manager")

    page.get_by_label("Period").select_option(label="Q1 2025")
    expect(page.locator("main")).to_contain_text("The network in Q1 2025")
    for title in ("Service quality", "KPI", "Bank stability", "Sales"):
        open_from_sidebar(page, title)
        expect(page.get_by_label("Period")).to_have_value("2025-Q1")
        charts_are_drawn(page)
    expect(page.locator("#heat_map .ytick", has_text=name)).to_be_visible()
    page.locator("#heat_map").get_by_text("Show as a table").click()
    expect(page.locator("#heat_map tbody tr")).to_have_count(8)

    open_from_sidebar(page, "Efficiency (DEA)")
    charts_are_drawn(page)
    page.locator("#matrix .scatterlayer .point").first.click(force=True)
    page.wait_for_url(re.compile(r"/ratings/branches/\d+/\?period=2025-Q1"))

    open_from_sidebar(page, "Overview")
    page.locator("#heat_map").get_by_role("link", name=laggard.branch.region.name).click()
    page.locator("#heat_map").get_by_role("link", name=name).click()
    expect(page.locator("h1")).to_have_text(name)
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1
    page.set_viewport_size({"width": 390, "height": 844})
    page.evaluate("document.querySelectorAll('.notice').forEach(notice => notice.remove())")
    expect(page.locator("#actions li").nth(2)).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 1400, "height": 900})
    expect(page.locator("#dea_trend")).to_be_hidden()
    for link in page.locator("#scales a").all():
        link.click()
    charts_are_drawn(page)
    page.get_by_role("link", name="What if").first.click()
    page.get_by_label("Loans issued").fill("+900%")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#outcome tbody")).to_contain_text(re.compile(rf"{laggard.score:.3f}.*1\.000", re.S))

    sheets = len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))
    assert 1 <= sheets <= 5
    page.set_viewport_size({"width": 700, "height": 900})
    page.emulate_media(media="print")
    expect(page.get_by_role("button", name="Print")).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") <= 700


@pytest.mark.processes
def test_an_analyst_goes_from_an_upload_to_an_export(installation, open_page, tmp_path):
    installation.start().shell(
        "from branches.access import Role, give_role\n"
        "give_role(user=User.objects.create_user('analyst', password='secret'), role=Role.ANALYST)"
    )
    # Alike but for their size, so efficiency is in proportion to loans and deposits: 1, 0.8 and 0.5.
    report = tmp_path / "report.csv"
    report.write_text(
        "branch,period,staff,operating_expenses,complaints,loans_issued,deposits_attracted\n"
        "Port,2025-Q1,10,500,2,1000,2000\nMill,2025-Q1,10,500,2,800,1600\nFord,2025-Q1,10,500,2,500,1000\n"
    )
    page = open_page(viewport={"width": 1400, "height": 900})
    sign_in(page, installation.url, "analyst")
    expect(page.locator("main")).to_contain_text("Upload the branches’ figures")
    page.goto(f"{installation.url}/admin/branches/upload/add/")
    page.set_input_files("[name=file]", report)
    page.get_by_role("button", name="Upload and check").click()
    page.get_by_label("Add the rest to the network").check()
    page.get_by_role("button", name="Continue", exact=True).first.click()
    page.get_by_role("button", name="Apply", exact=True).first.click()
    eventually(lambda: installation.query("SELECT id FROM scoring_result WHERE rank = 3"))

    page.goto(installation.url)
    open_from_sidebar(page, "Efficiency (DEA)")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV: Ranking").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert {row["Branch"]: float(row["Efficiency"]) for row in rows} == pytest.approx(
        {"Port": 1, "Mill": 0.8, "Ford": 0.5}
    )

    open_from_sidebar(page, "Overview")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    assert download.value.suggested_filename == "bankquality-2025-Q1.xlsx"
    with download.value.path().open("rb") as saved:
        assert ("Efficiency (DEA)", "Uploaded file", "report.csv") in openpyxl.load_workbook(saved)["Provenance"].values


def test_a_scorecards_targets_and_header_fit_a_laptop_and_a_phone(live_server, open_page, make_user, three):
    branch = three["A"].pk
    for period in ("2025-Q2", "2025-Q3"):
        Target.objects.create(
            period=period, branch_id=branch, figure="loans_issued", value=38_200_000, at_most=False, baseline=41_755_832
        )
    make_user("manager", whole_network=True)
    page = open_page(locale="uk")
    sign_in(page, live_server.url, "manager")
    page.wait_for_selector("main.sheet")
    page.goto(f"{live_server.url}/admin/ratings/branches/{branch}/")
    for width in (1366, 390):
        page.set_viewport_size({"width": width, "height": 900})
        hidden = page.locator(".limits").evaluate_all("all => all.map(each => each.scrollWidth - each.clientWidth)")
        assert hidden == [0, 0], width
    title, switch = (page.locator(each).bounding_box() for each in ("h1", "#period"))
    assert switch["y"] < title["y"] + title["height"]
