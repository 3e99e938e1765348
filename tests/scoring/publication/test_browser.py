import re

import pytest
from playwright.sync_api import expect

from bankquality.processes import COMMANDS
from tests.installation import eventually
from tests.scoring.publication.bank import LOANS

SET_UP = """
from branches.accounts.roles import Role, give_role
from scoring.engine.publishing import choose_mode
from scoring.engine.runs import revise_methodology
for role in ("analyst", "manager"):
    give_role(user=User.objects.create_user(role, password="secret"), role=Role(role))
Scope.objects.create(user=User.objects.get(username="manager"), whole_network=True)
revise_methodology(method="dea", settings={"inputs": ["staff"], "outputs": ["loans_issued"]}, by=None)
choose_mode(mode="by_hand", by=None)
"""


@pytest.mark.processes
def test_a_slip_is_held_corrected_and_published(installation, open_page, tmp_path):
    installation.start().shell(SET_UP)
    analyst, manager = open_page(), open_page()
    for name, page in (("analyst", analyst), ("manager", manager)):
        page.goto(f"{installation.url}/admin/")
        page.fill("[name=username]", name)
        page.fill("[name=password]", "secret")
        page.keyboard.press("Enter")
        page.wait_for_selector("main.sheet")

    def upload(rows):
        (tmp_path / "report.csv").write_text("\n".join(["branch,period,staff,loans_issued", *rows]))
        analyst.goto(f"{installation.url}/admin/branches/upload/add/")
        analyst.set_input_files("[name=file]", tmp_path / "report.csv")
        analyst.get_by_role("button", name="Upload and check").click()

    def apply_and_review():
        analyst.get_by_role("button", name="Apply").click()
        eventually(lambda: not installation.query("SELECT id FROM branches_upload WHERE applied_at IS NULL"))
        analyst.goto(f"{installation.url}/admin/review/?period=2025-Q3")

    def publish():
        analyst.get_by_role("button", name="Publish the ticked ratings").click()
        expect(analyst.get_by_text(re.compile(r"^\s*Published: "))).to_be_visible()

    def managers_pages():
        texts = []
        for address in ("", "ratings/dea/", "ratings/side-by-side/"):
            manager.goto(f"{installation.url}/admin/{address}?period=2025-Q3")
            texts.append(manager.locator("main.sheet").text_content())
        return texts

    installation.shell(
        f"Branch.objects.bulk_create(Branch(code=code, name='Branch ' + code) for code in {list(LOANS)})"
    )
    upload(f"{code},{period},10,{loans}" for code, loans in LOANS.items() for period in ("2025-Q2", "2025-Q3"))
    apply_and_review()
    publish()
    eventually(lambda: len(installation.query("SELECT service FROM branches_pulse")) == len(COMMANDS))
    before = managers_pages()
    assert "76% efficient" in before[0]  # the mean of 1, 0.9, 0.8, 0.6 and 0.5

    upload(["E,2025-Q3,10,5500"])
    expect(analyst.get_by_text("Loans issued: 5,500 is far above its usual 500.")).to_be_visible(timeout=60_000)
    apply_and_review()
    suspect = analyst.locator("form.suspect", has_text="Branch E")
    expect(suspect).to_contain_text("it changes the scores of others (4)", timeout=60_000)
    assert managers_pages() == before

    suspect.get_by_label("Right value").fill("550")
    suspect.get_by_label("Reason").fill("A zero too many.")
    suspect.get_by_role("button", name="Correct the value").click()
    analyst.get_by_text("Corrected.").wait_for()
    analyst.get_by_label("Why the results are restated").fill("Branch E sent late loans.")
    assert managers_pages() == before
    publish()

    overview = managers_pages()[0]
    assert "77% efficient" in overview
    assert "Branch E sent late loans." in overview
    manager.get_by_role("link", name="What changed").click()
    expect(manager.get_by_role("row", name="Branch E")).to_contain_text("0.5000.550")
