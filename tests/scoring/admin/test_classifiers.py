"""The sales form with the bank's own products, and the page on which nearly everyone has one level."""

import pytest
from playwright.sync_api import expect

from branches.models import Figure
from scoring.engine.publishing import choose_mode
from scoring.engine.runs import revise_methodology
from scoring.methods.sales import AROUND_PLAN, SalesSettings
from tests.scoring.admin.desk import current_run, in_force, store, submit, url, words

SOLD = range(50, 161, 11)
"""Of a plan of 100. The quintiles are 72, 94, 116 and 138."""
FITTED = [0.72, 0.83, 0.94, 1.05, 1.16, 1.27, 1.38, 1.49]


@pytest.fixture
def cards(db):
    for code, name in (("cards", "Cards"), ("goal", "Cards, plan")):
        Figure.objects.create(code=code, name=name, unit="count")
    store({f"B{sold}": {"cards": sold, "goal": 100} for sold in SOLD})


def drawn(desk, **query):
    return desk.get(url("sales-classifier"), {"figure": "cards", "plan_figure": "goal"} | query).json()


def test_presets_and_the_picture(cards, desk):
    assert list(map(float, drawn(desk, preset="fit")["cuts"])) == FITTED
    around = drawn(desk, preset="around_plan")
    assert tuple(map(float, around["cuts"])) == AROUND_PLAN
    assert (around["picture"].count("<rect"), around["picture"].count("<polygon")) == (11, 5)
    # Very low: 50 and 61 in full, and 72 to 0.3.
    assert "Very low <b>21%</b>" in around["picture"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"figure": "<i>"}, "Choose the product first"),
        ({"cut": ["<i>"] * 8}, "“&lt;i&gt;” is not a number"),
        ({"cut": list("87654321")}, "in rising order"),
        ({"plan_figure": ""}, "Choose the plan of “Cards”. It may be “Cards, plan”"),
        ({"plan_figure": "", "preset": "fit"}, "too short"),
    ],
)
def test_what_cannot_be_drawn_says_why(cards, desk, query, cause):
    answer = drawn(desk, **query)
    assert (cause in answer["picture"], answer["cuts"]) == (True, [])


def test_a_page_with_one_level_says_so_and_offers_the_fit(cards, desk, work, make_user):
    choose_mode(mode="at_once", by=None)
    borrowed = {"figure": "cards", "plan": "goal", "cut_points": SalesSettings().products[3].cut_points}
    revise_methodology(method="sales", settings={"products": [borrowed]}, by=None)
    work()
    fit = f"{url('fit-sales')}?split=quintiles"
    page = desk.get(url("method", "sales"))
    assert ("Nearly everyone has the level “Very low”: 11 of 11" in words(page), fit in page.text) == (True, True)
    assert "standard cut points of another product" in words(desk.get(url("edit-methodology", "sales")))
    submit(desk, fit, {"effective-from": ""})
    work()
    assert in_force("sales").settings["products"][0]["cut_points"] == pytest.approx(FITTED)
    assert len({each.summary["level"] for each in current_run("sales").results.filter(table="results")}) == 5
    assert "Nearly everyone" not in words(desk.get(url("method", "sales")))


def test_an_analyst_replaces_a_product_and_fits_it_without_seeing_a_number(cards, desk, open_page, live_server):
    page = open_page(base_url=live_server.url)
    page.context.add_cookies([{"name": "sessionid", "value": desk.cookies["sessionid"].value, "url": live_server.url}])
    page.goto(url("edit-methodology", "sales"))
    rows = page.locator("[data-list=products] ol > li")
    expect(rows.locator("svg")).to_have_count(6)
    expect(rows.locator(".series input:visible")).to_have_count(0)
    rows.first.get_by_label("Product", exact=True).select_option(label="Cards")
    expect(rows.first.locator(".series input").first).to_have_value("0.65")
    rows.first.get_by_label("Plan", exact=True).select_option(label="Cards, plan")
    expect(rows.first.locator("rect")).to_have_count(11)
    rows.first.get_by_role("button", name="Fit to our history").click()
    page.get_by_role("button", name="Save as a new version").click()
    page.get_by_text("Saved as version 2").wait_for()
    saved = in_force("sales").configured().products[0]
    assert (saved.figure, saved.plan, saved.cut_points) == ("cards", "goal", FITTED)
