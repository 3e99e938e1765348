"""A bank sets itself up through the guide alone."""

import email
import email.policy
import os
import re

import pytest
from aiosmtpd.controller import Controller
from playwright.sync_api import expect

from tests.installation import Installation, eventually, free_port
from tests.scoring.guide import bank

PASSWORD = "tram-lilac-42-window"
MOST_CLICKS = 25


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def mailbox():
    letters = Mailbox()
    server = Controller(letters, hostname="127.0.0.1", port=free_port())
    server.start()
    letters.url = f"smtp://127.0.0.1:{server.port}"
    yield letters
    server.stop()


class Analyst:
    """Counts clicks, and notes every page. Choosing a file takes two: the field, and the file."""

    def __init__(self, page, folder):
        self.page, self.folder, self.clicks, self.visited = page, folder, 0, []
        page.on("framenavigated", lambda frame: self.visited.append(frame.url))

    def click(self, words, within="body"):
        look(self.page, words)
        self.clicks += 1
        area = self.page.locator(within)
        with self.page.expect_navigation():
            area.get_by_role("button", name=words).or_(area.get_by_role("link", name=words)).first.click()

    def upload(self, step, name, content):
        (self.folder / name).write_bytes(content)
        self.page.set_input_files(f"{step} [type=file]", self.folder / name)
        self.clicks += 2
        self.click("Завантажити й перевірити", step)
        self.page.get_by_role("button", name="Застосувати").wait_for()
        self.click("Застосувати")
        self.page.wait_for_selector(f"{step} h2.done")


def look(page, what):
    """With SCREENSHOTS set to a folder, every screen is kept there."""
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=f"{folder}/{len(os.listdir(folder)):02} {what}.png", full_page=True)


def sign_in(page, name):
    page.fill("[name=username]", name)
    page.fill("[name=password]", PASSWORD)


@pytest.mark.slow
@pytest.mark.processes
def test_from_an_empty_installation_to_a_managers_scorecard(open_page, mailbox, tmp_path):
    settings = {"EMAIL_URL": mailbox.url, "BANKQUALITY_LANGUAGE": "uk", "DJANGO_SUPERUSER_PASSWORD": PASSWORD}
    with Installation(tmp_path / "home", **settings) as site:
        site.start().run("createsuperuser", "--no-input", "--username", "olena", "--email", "olena@bank.example")
        page = open_page(locale="uk")
        page.goto(site.url)
        analyst = Analyst(page, tmp_path)
        sign_in(page, "olena")  # the only typing that the analyst does
        analyst.click("Увійти")

        analyst.upload("#directory", "Довідник.xlsx", bank.directory())
        analyst.upload("#figures", "Звіт.xlsx", bank.reports())
        expect(page.locator("#rating-sales")).to_contain_text("Жоден продукт не має плану")
        analyst.upload("#figures", "План.xlsx", bank.plans())
        for key in "sales", "dea", "kpi":
            analyst.click("Розрахувати рейтинг", f"#rating-{key}")
        for key in "quality", "stability":
            expect(page.locator(f"#rating-{key}")).to_contain_text("Бракує даних")
            analyst.click("Вимкнути", f"#rating-{key}")
        page.wait_for_selector("#live h2.done", timeout=120_000)
        analyst.click("Запросити керівників", "#managers")
        analyst.click("Запросити", "main")
        expect(page.locator("h2.done")).to_have_count(5)
        look(page, "done")

        assert analyst.clicks <= MOST_CLICKS
        assert [url for url in analyst.visited if not re.match(f"{site.url}/admin/(guide/|$)", url)] == []
        formats = dict(zip(bank.figures()["code"], bank.figures()["format"], strict=True))
        assert site.query(
            "SELECT method FROM scoring_publication WHERE period_id = '2025-Q2' GROUP BY 1 ORDER BY 1"
        ) == [
            ("dea",),
            ("kpi",),
            ("sales",),
        ]
        for key in "sales", "dea", "kpi":
            answer = page.request.get(f"{site.url}/api/v1/results/{key}/?period=2025-Q2").json()
            assert [run["draft"] for run in answer["runs"]] == [False]
            assert {row["branch"]: row["peer_group"] for row in answer["results"]} == formats
            assert {row["peer_group"] for row in answer["results"] if row["rank"] == 1} == set(bank.FORMATS)

        def invitation():
            bodies = (letter.get_content() for letter in mailbox if letter["To"] == "branch33@bank.example")
            return next(filter(None, (re.search(r"http\S+token=\S+", body) for body in bodies)), None)

        manager = open_page(locale="uk")
        manager.goto(eventually(invitation)[0])
        look(manager, "password")
        for field in "new_password1", "new_password2":
            manager.fill(f"[name={field}]", PASSWORD)
        manager.get_by_role("button", name="Встановити пароль").click()
        sign_in(manager, "branch33@bank.example")
        look(manager, "sign in")
        manager.get_by_role("button", name="Увійти").click()
        manager.wait_for_selector("main.sheet")
        look(manager, "overview")
        manager.locator("a[href='/admin/branches/branch/']").click()
        manager.get_by_role("link", name="Картка результатів").click()
        expect(manager.locator(".scales li > a")).to_have_text(["Продажі", "Ефективність (DEA)", "KPI"])
        expect(manager.locator(".scales li").filter(has_text="Міні")).to_have_count(3)
        look(manager, "scorecard")
