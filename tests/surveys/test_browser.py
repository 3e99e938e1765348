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

PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}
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


def press(target, key="Enter"):
    page = target.page
    target.wait_for()
    page.wait_for_load_state()
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return page.keyboard.press(key)
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {target}")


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
    onward(page, "What fell short of your expectations?")
    page.get_by_label("Response time").tap()
    check(page)
    onward(page, "Check and send")
    check(page)
    onward(page, "Thank you!", "Send my answer")
    check(page)

    response = Response.objects.get()
    assert (response.warm_up, response.expected, response.perceived) == ("K3 > K1 > K2", EXPECTED, PERCEIVED)
    assert (response.profile, response.fell_short) == ({"age": "31-40"}, "Z4")
    assert not [referrer for referrer in referrers if invitation.token in referrer]


def test_weights_are_ranked_by_keyboard_alone(open_page):
    items = [(name, name, "") for name in ("Loans", "Cards", "<b>Deposits</b>")]
    campaign = create_weights_campaign(name="Products", target="sales", items=items)
    page = open_page()
    page.goto(invite(campaign=campaign, people=[Invitee("Expert")])[0].url)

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


@pytest.fixture
def poster(client_campaign, branch):
    return create_links(campaign=client_campaign)[0].branch.poster


def test_a_client_answers_in_two_taps_and_then_ranks(open_page, poster):
    page = open_page(**PHONE)
    page.goto(poster.url)
    check(page)
    assert len(page.inner_text("body").split()) < 80
    for target in (page.get_by_role("checkbox").nth(4), page.get_by_role("button", name="Send")):
        expect(target).to_be_in_viewport(ratio=1)
    page.get_by_label("All was well").tap()
    onward(page, "Thank you!", "Send")
    check(page)
    assert Response.objects.get().fell_short == "none"

    page.get_by_role("link", name="Rank what matters").tap()
    names = ["Short wait", "Quick service", "Courtesy", "Knowledgeable staff", "Clear terms"]
    for order, following in ((names, "The service you really get"), (names[::-1], "Check and send")):
        for name in order:
            page.locator("#pool").get_by_role("button", name=name).tap()
        check(page)
        assert not re.search(r"C\d|[≥>]", page.inner_text("body"))
        onward(page, following)
    assert not re.search(r"C\d|[≥>]", page.inner_text("body"))
    onward(page, "Thank you!", "Send my answer")
    assert Response.objects.get().perceived == "C5 > C4 > C3 > C2 > C1"


def test_a_client_uses_the_keyboard_and_switches_language_without_losing_a_tap(open_page, poster):
    page = open_page()
    page.goto(poster.kiosk_url)
    press(page.get_by_label("All was well"), "Space")
    press(page.get_by_label("Courtesy"), "Space")
    expect(page.get_by_label("All was well")).not_to_be_checked()
    press(page.get_by_role("link", name="Українська"))
    expect(page.get_by_label("Ввічливість")).to_be_checked()
    press(page.locator("button.primary"))
    press(page.locator("a.primary"))
    press(page.get_by_role("button", name="Ввічливість"), "Space")
    page.get_by_role("link", name="English").click()
    expect(page.locator("#order .entry b")).to_have_text("Courtesy")
    press(page.get_by_role("button", name="Start afresh"))
    expect(page.locator("h1")).to_have_text("How did we serve you?")
    assert Response.objects.get().fell_short == "C3"


def test_the_kiosk_starts_afresh_after_a_pause_and_after_sending(open_page, poster):
    page = open_page(**PHONE)
    page.goto(poster.kiosk_url)
    check(page)
    page.clock.install()
    page.reload()
    page.get_by_label("Courtesy").tap()
    page.clock.run_for(55_000)
    expect(page.get_by_role("status")).to_contain_text("Starting afresh")
    page.clock.run_for(6_000)
    expect(page.get_by_label("Courtesy")).not_to_be_checked()

    page.get_by_label("Privacy").tap()
    onward(page, "Thank you!", "Send")
    last_clients = page.url
    page.clock.run_for(16_000)
    expect(page.locator("h1")).to_have_text("How did we serve you?")
    assert page.request.get(last_clients).status == 404
    assert Response.objects.get().fell_short == "C7"


@pytest.mark.parametrize("way_in", ["url", "kiosk_url"])
def test_a_client_finishes_in_ukrainian_without_javascript(open_page, poster, way_in):
    page = open_page(java_script_enabled=False, locale="uk-UA", viewport=PHONE["viewport"])
    page.goto(getattr(poster, way_in))
    page.get_by_label("Коротка черга").check()
    page.locator("button.primary").click()
    assert page.locator("meta[http-equiv=refresh]").count() == (way_in == "kiosk_url")
    page.locator("a.primary").click()
    for chain in ("C1 C2 C3 C4 C1", "C1 C2 C3 C4 C5", "C5 C4 C3 C2 C1"):
        for place, code in enumerate(chain.split()):
            page.locator("[name=item]").nth(place).select_option(code)
        page.locator("[name=sign]").nth(1).select_option(label="приблизно так само, як")
        page.get_by_role("button", name="Далі").click()
        expect(page.locator(".mistake")).to_have_count(chain.count("C1") - 1)
        assert not re.search(r"C\d", page.inner_text("body"))
    page.get_by_role("button", name="Надіслати відповідь").click()
    expect(page.locator("h1")).to_have_text("Дякуємо!")
    response = Response.objects.get()
    assert (response.branch, response.fell_short, response.expected) == (poster.branch, "C1", "C1 > C2 ≥ C3 > C4 > C5")


def test_an_expert_types_the_chains_without_javascript(open_page, invitation):
    page = open_page(java_script_enabled=False)
    page.goto(f"{invitation.url}expected/")
    page.get_by_label("Your chain").fill("з1 > з2 з3")
    page.get_by_role("button", name="Next").click()
    expect(page.locator("mark")).to_have_text("з2 з3")
    page.get_by_label("Your chain").fill(EXPECTED)
    page.get_by_role("button", name="Next").click()
    expect(page.locator("#codes li")).to_have_count(8)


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
