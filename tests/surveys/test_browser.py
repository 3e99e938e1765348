"""The respondent's pages in Chromium, and one link under simultaneous requests."""

import re
import threading
import urllib.parse
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from surveys.campaigns.setup import Invitee, create_links, invite
from surveys.campaigns.weights import create_weights_campaign
from surveys.models import Invitation, Response
from tests.surveys.samples import EXPECTED, PERCEIVED

PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True, "is_mobile": True}
pytestmark = pytest.mark.django_db(transaction=True)
expect.set_options(timeout=30_000)


@pytest.fixture(autouse=True)
def _site(live_server, settings):
    settings.SITE_URL = live_server.url


def check(page):
    """No serious obstacle to assistive technology, and nothing wider than the screen."""
    page.wait_for_load_state()
    violations = Axe().run(page).response["violations"]
    assert not [
        (each["id"], each["nodes"][0]["html"]) for each in violations if each["impact"] in ("serious", "critical")
    ]
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def item(page, code):
    return page.locator("#pool button").filter(has=page.get_by_text(code, exact=True))


def onward(page, heading, button="Next"):
    page.get_by_role("button", name=button, exact=True).tap()
    expect(page.locator("h1")).to_have_text(heading)
    page.wait_for_load_state()


def test_an_expert_finishes_by_touch_on_a_phone(open_page, invitation):
    page, referrers = open_page(**PHONE), []
    page.on("request", lambda request: referrers.append(request.headers.get("referer", "")))
    page.goto(invitation.url)
    check(page)
    page.get_by_role("link", name="Begin").tap()
    page.get_by_label("Age", exact=True).select_option("31-40")
    check(page)
    onward(page, "Warm-up: what matters to you")
    for code in ("K3", "K1", "K2"):
        item(page, code).tap()
    onward(page, "The service you expect")

    for code in ("Z2", "Z1", "Z9", "Z3"):
        item(page, code).tap()
    page.get_by_role("button", name="Move up: Fault tolerance").tap()
    page.get_by_role("button", name="Take out: Complete and correct").tap()
    page.get_by_role("group", name="“Fault tolerance” compared with").get_by_label("much better than").tap()
    expect(page.locator("#count")).to_have_text("Chosen: 3. Still needed: 5.")
    expect(page.locator("#saved")).to_have_text("Saved")
    page.reload()
    said = "“Fault tolerance” is much better than “Maturity”. “Maturity” is better than “Availability”."
    expect(page.locator("#sentences")).to_have_text(said)
    page.get_by_role("button", name="Next").tap()
    expect(page.locator("#too-short")).to_contain_text("Add 5 more")
    check(page)
    for code in ("Z4", "Z5", "Z6", "Z7", "Z8"):
        item(page, code).tap()
    page.get_by_role("group", name="“Availability” compared with").get_by_label("slightly better").tap()
    onward(page, "The service you really get")

    page.get_by_text("Type the chain").tap()
    page.get_by_label("Your chain").fill("Z8 >= Z77")
    expect(page.locator("mark")).to_have_text("Z77")
    page.get_by_label("Your chain").fill(PERCEIVED.replace("≥", "=>").replace("Z", "з"))
    expect(page.locator("#order .entry")).to_have_count(8)
    onward(page, "Check and send")
    check(page)
    onward(page, "Thank you!", "Send my answer")
    check(page)

    response = Response.objects.get()
    assert (response.warm_up, response.expected, response.perceived) == ("K3 > K1 > K2", EXPECTED, PERCEIVED)
    assert response.profile == {"age": "31-40"}
    assert not [referrer for referrer in referrers if invitation.token in referrer]


def test_weights_are_ranked_by_keyboard_alone(open_page):
    items = [(name, name, "") for name in ("Loans", "Cards", "<b>Deposits</b>")]
    campaign = create_weights_campaign(name="Products", target="sales", items=items)
    page = open_page()
    page.goto(invite(campaign=campaign, people=[Invitee("Expert")])[0].url)

    def press(target, key="Enter"):
        target.wait_for()
        page.wait_for_load_state()
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return page.keyboard.press(key)
            page.keyboard.press("Tab")
        pytest.fail(f"Tab never reaches {target}")

    press(page.get_by_role("link", name="Begin"))
    for code in ("Z1", "Z2", "Z3"):
        press(item(page, code), "Space")
    press(page.get_by_role("button", name="Move up: <b>Deposits</b>"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_have_text("“<b>Deposits</b>” is now number 1. Chosen: 3. That is enough.")
    press(page.get_by_role("radio", checked=True).first, "ArrowRight")
    check(page)
    press(page.get_by_role("button", name="Next"))
    press(page.get_by_role("button", name="Send my answer"))
    expect(page.locator("h1")).to_have_text("Thank you!")
    assert Response.objects.get().ranking == "Z3 >> Z1 > Z2"


def test_a_client_finishes_in_ukrainian_without_javascript(open_page, client_campaign, branch):
    page = open_page(java_script_enabled=False, locale="uk-UA", viewport=PHONE["viewport"])
    page.goto(create_links(campaign=client_campaign)[0].url)
    page.get_by_role("button", name="Почати").click()
    expect(page.locator("#codes")).to_contain_text("Коротка черга")
    for typed in ("с1 > с2 с3", "с1 > с2 >= с3 > с4 >> с5", "C5>C4>C3>C2>C1."):
        page.get_by_label("Ваш ланцюжок").fill(typed)
        page.get_by_role("button", name="Далі").click()
        if typed.endswith("с3"):
            expect(page.locator("mark")).to_have_text("с2 с3")
    page.get_by_role("button", name="Надіслати відповідь").click()
    expect(page.locator("h1")).to_have_text("Дякуємо!")
    response = Response.objects.get()
    assert (response.branch, response.expected) == (branch, "C1 > C2 ≥ C3 > C4 >> C5")


def test_a_draft_made_offline_is_saved_when_the_connection_returns(open_page, invitation):
    page = open_page(expect_errors=True)
    page.goto(f"{invitation.url}expected/")
    page.context.set_offline(True)
    item(page, "Z7").click()
    expect(page.locator("#unsaved")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    expect(page.locator("#saved")).to_have_text("Saved")
    assert Invitation.objects.get().draft == {"expected": "Z7"}


def test_twenty_simultaneous_submissions_leave_one_response(invitation):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor())
    url = f"{invitation.url}review/"
    token = re.search(r'csrfmiddlewaretoken" value="(\w+)', opener.open(url).read().decode())[1]
    form = {"csrfmiddlewaretoken": token, "warm_up": "K1 > K2 > K3", "expected": EXPECTED, "perceived": PERCEIVED}
    together = threading.Barrier(20)

    def send(_):
        together.wait()
        with opener.open(url, urllib.parse.urlencode(form).encode(), timeout=120) as reply:
            return reply.url

    with ThreadPoolExecutor(20) as pool:
        assert set(pool.map(send, range(20))) == {f"{invitation.url}thanks/"}
    assert Response.objects.count() == 1
