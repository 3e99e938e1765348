"""What needs the pages' scripts: lists in a form, 729 rules, and live progress."""

import pytest
from playwright.sync_api import expect

from scoring.engine.runs import request_run
from scoring.models import Run
from tests.scoring.admin.desk import Q1, in_force, url


@pytest.fixture
def page(open_page, live_server, desk):
    page = open_page(base_url=live_server.url)
    page.context.add_cookies([{"name": "sessionid", "value": desk.cookies["sessionid"].value, "url": live_server.url}])
    return page


def test_an_analyst_edits_lists_and_rules_and_watches_a_run(page):
    page.goto(url("edit-methodology", "dea"))
    inputs, bounds = page.locator("[data-list=inputs]"), page.locator("[data-list=weight_bounds]")
    inputs.get_by_label("Remove").last.click()
    inputs.get_by_role("button", name="Add").click()
    inputs.locator("select").last.select_option(label="Sales specialists")
    inputs.get_by_label("Move up").last.click()
    inputs.get_by_label("Move down").first.click()
    page.locator("#more > summary").click()
    bounds.get_by_role("button", name="Add").click()
    bounds.get_by_label("Weight of", exact=True).select_option(label="Staff")
    bounds.get_by_label("Relative to").select_option(label="Sales specialists")
    bounds.get_by_label("At most").fill("2,5")
    page.get_by_role("button", name="Save as a new version").click()
    page.get_by_text("Saved as version 2").wait_for()
    settings = in_force("dea").configured()
    assert settings.inputs == ["specialists", "staff", "operating_expenses"]
    assert list(map(str, settings.weight_bounds)) == ["staff/specialists=0.0:2.5"]

    page.goto(url("stability-rules"))
    page.locator("[data-terms=LLLLLL] input").fill("0.25")
    page.get_by_label("General reliability").select_option("H")
    page.get_by_label("Cross ratio").select_option("M")
    expect(page.locator("[data-terms]:visible")).to_have_count(81)
    page.locator("[data-terms=HLMLLL] select").select_option(label="Very high")
    page.get_by_role("button", name="Save as a new version").click()
    page.get_by_text("Saved as version 2").wait_for()
    assert in_force("stability").settings["own_rules"] == [
        {"terms": "LLLLLL", "level": "low", "weight": 0.25},
        {"terms": "HLMLLL", "level": "very_high", "weight": 1},
    ]

    run = request_run(method="dea", period=Q1, by=None)
    page.goto(url("admin:scoring_run_change", run.pk))
    Run.objects.filter(pk=run.pk).update(status="running", progress=0.42)
    page.get_by_text("42%").wait_for()
    page.get_by_role("button", name="Cancel the run").click()
    page.get_by_text("The run is cancelled.").wait_for()
