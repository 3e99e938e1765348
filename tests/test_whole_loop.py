"""The product as a newcomer tries it: the demo with its real workers, in a browser."""

import csv
import re

import pytest
from playwright.sync_api import expect

from tests.cases import case
from tests.installation import Installation, eventually

pytestmark = pytest.mark.processes
expect.set_options(timeout=60_000)


class Demo:
    def __init__(self, installation):
        eventually(lambda: "Ctrl-C" in installation.log.read_text(), 600)
        self.printed, self.url = installation.log.read_text(), installation.url
        self.query = Installation(installation.home / "demo").query

    def settle(self):
        active = "WHERE status IN ('queued', 'running')"
        eventually(
            lambda: not self.query(f"SELECT 1 FROM branches_upload {active} UNION SELECT 1 FROM scoring_run {active}"),
            600,
        )


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("home")) as installation:
        yield Demo(installation.start("demo"))
        assert not (installation.home / "bankquality.sqlite3").exists()


@pytest.fixture
def page(demo, open_page):
    page = open_page(base_url=demo.url, viewport={"width": 1400, "height": 900})
    page.goto("/")
    page.fill("[name=username]", "analyst")
    page.fill("[name=password]", re.search(r"Password: (\S+)", demo.printed)[1])
    press(page, "Log in")
    return page


def press(page, words):
    with page.expect_navigation():
        page.get_by_role("button", name=words).first.click()


def upload(page, file, period=""):
    page.goto("/admin/branches/upload/add/")
    page.set_input_files("[name=file]", file)
    page.fill("#id_period", period)
    press(page, "Upload and check")


def test_every_method_has_results(demo, page):
    assert demo.query("SELECT DISTINCT status FROM scoring_run") == [("succeeded",)]
    for method in ("quality", "sales", "dea", "kpi", "stability"):
        page.goto(f"/admin/ratings/{method}/")
        assert page.locator("#results tbody tr").count() == (12 if method == "stability" else 25)


def test_an_answer_changes_its_branchs_quality_unasked(demo, page, open_page):
    link = re.search(r"to try: (\S+)", demo.printed)[1]
    ((branch, period),) = demo.query(
        "SELECT b.code, c.period_id FROM surveys_invitation i JOIN branches_branch b ON b.id = i.branch_id "
        f"JOIN surveys_campaign c ON c.id = i.campaign_id WHERE token = '{link.split('/')[-2]}'"
    )

    def quality():
        address = f"/api/v1/results/quality/?period={period}&branch={branch}&audience=experts"
        return page.request.get(address).json()["results"][0]

    before, phone = quality(), open_page(java_script_enabled=False)
    phone.goto(link)
    phone.get_by_role("link", name="Begin").click()
    press(phone, "Next")
    codes = [f"Z{number}" for number in range(1, 17)]
    for chain in ("K1 > K2 > K3", " >> ".join(codes), " >= ".join(codes)):
        phone.get_by_label("Your chain").fill(chain)
        press(phone, "Next")
    phone.get_by_label("All was well").check()
    press(phone, "Next")
    press(phone, "Send")
    eventually(lambda: quality()["respondents"] == before["respondents"] + 1)
    # The levels of these two chains are 0.502 and 0.251.
    total = before["gap"] * before["respondents"] + 0.251 - 0.502
    assert quality()["gap"] == pytest.approx(total / quality()["respondents"], abs=2e-4)


def test_a_bad_cell_is_refused_with_its_place_and_changes_nothing(demo, page):
    def stored():
        demo.settle()
        return demo.query("SELECT (SELECT count(*) FROM branches_report), (SELECT count(*) FROM scoring_run)")

    before = stored()
    upload(
        page,
        {"name": "staff.csv", "mimeType": "text/csv", "buffer": b"branch,staff\nBR-001,12\nBR-002,l4\n"},
        "2025-Q1",
    )
    expect(
        page.locator("tr", has_text="“l4”").locator("td").filter(has_text=re.compile(r"^\s*(3|B)\s*$"))
    ).to_have_count(2)
    expect(page.get_by_role("button", name="Apply", exact=True)).to_have_count(0)
    assert stored() == before


@pytest.mark.parametrize(("name", "period"), [("branches-17", "2015-Q1"), ("banks-247", "2017-Q1")])
def test_real_banks_come_back_with_their_known_scores(demo, page, name, period):
    file = case(f"dea/{name}.csv")
    upload(page, file, period)
    page.get_by_role("button", name="Continue", exact=True).first.click()
    page.get_by_label("Add the rest to the network").check()
    press(page, "Continue")
    page.get_by_role("button", name="Apply", exact=True).first.click()
    page.get_by_role("button", name="Undo").wait_for()

    page.goto("/admin/methodologies/dea/edit/")
    header = file.read_text().splitlines()[0].split(",")
    for side, prefix in (("inputs", "in_"), ("outputs", "out_")):
        chosen = page.locator(f"[data-list={side}]")
        for place, figure in enumerate(code for code in header if code.startswith(prefix) and code != "out_D"):
            if chosen.locator("select").count() <= place:
                chosen.get_by_role("button", name="Add").click()
            chosen.locator("select").nth(place).select_option(figure)
    page.locator("[name=peer_group]").select_option("")  # these banks have none of the demo's formats
    page.locator("#effective-from").select_option("")
    press(page, "Save as a new version")
    demo.settle()

    rows = csv.DictReader(case(f"dea/{name}.expected.csv").read_text().splitlines())
    expected = {row["branch"]: float(row["crs_in"]) for row in rows}
    page.goto(f"/admin/ratings/dea/?period={period}&results_sort=-rank")
    worst = min(expected, key=expected.get)
    expect(page.locator("#results tbody tr").first).to_contain_text(
        re.compile(rf"{worst}.*{expected[worst]:.3f}", re.S)
    )
    with page.expect_download() as download:
        page.get_by_role("link", name="Download as CSV: Ranking").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert {row["Branch"]: float(row["Efficiency"]) for row in rows} == pytest.approx(expected, abs=1e-6)
