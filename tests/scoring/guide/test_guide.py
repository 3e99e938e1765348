import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from scipy.optimize import linprog

from branches import uploads
from branches.lists.directory import plan_directory
from branches.models import Figure, Upload
from scoring.engine.publishing import choose_mode
from scoring.engine.runs import revise_methodology
from scoring.models import Methodology, Publication, Run
from tests.scoring.guide import bank
from tests.scoring.portal import network

GUIDE = "/admin/guide/"


class Guide:
    def __init__(self, client, work):
        self.client, self.work = client, work

    def upload(self, content):
        file = SimpleUploadedFile("report", content.encode() if isinstance(content, str) else content)
        preview = self.client.post(f"{GUIDE}upload/", {"file": file}).url
        self.work()
        upload = self.client.get(preview).context["upload"]
        assert self.client.post(f"/admin/branches/upload/{upload.pk}/apply/", {"digest": upload.digest}).url == preview
        self.work()
        assert self.client.get(preview).url == GUIDE

    def card(self, key):
        return next(card for card in self.client.get(GUIDE).context["cards"] if card.method.key == key)

    def accept(self, key, **answers):
        card = self.card(key)
        return self.client.post(GUIDE, {"method": key, "seen": card.seen, **card.answers, **answers})

    def settings(self, key, **answers):
        assert self.accept(key, **answers).status_code == 302
        return Methodology.objects.current(key).configured()

    def results(self, key):
        self.accept(key)
        self.work()
        rows = self.client.get(f"/api/v1/results/{key}/?period=2025-Q2").json()["results"]
        return {row["branch"]: row for row in rows}


@pytest.fixture
def guide(client, analyst, work):
    client.force_login(analyst)
    return Guide(client, work)


@pytest.fixture
def own_bank(guide):
    plan_directory(bank.directory()).store(None)
    guide.upload(bank.reports())
    guide.upload(bank.plans())
    return bank.figures().query("period == '2025-Q2'").set_index("code")


def small_report(profit=5):
    rows = [f"B{at},2025-Q2,{4 + at % 3},{100 + 7 * at},{profit + at}" for at in range(12)]
    return "\n".join(["branch,period,staff,Fee income,Net result", *rows])


@pytest.mark.slow
def test_the_proposals_give_what_independent_calculations_give(guide, own_bank):
    sales, dea, kpi = map(guide.results, ("sales", "dea", "kpi"))
    assert len(sales) == len(dea) == len(kpi) == 40
    small = own_bank[own_bank["format"] == "Міні"]
    products = [f"{product}_шт_" for product in bank.PER_EMPLOYEE if product != "Іпотека"]

    cuts, points = [0.65, 0.75, 0.85, 0.95, 1.05, 1.15, 1.25, 1.35], [0.1, 0.3, 0.3, 0.5, 0.5, 0.7, 0.7, 0.9]
    scores = np.mean([np.interp(small[f"{each}Факт"] / small[f"{each}План"], cuts, points) for each in products], 0)
    assert [sales[code]["score"] for code in small.index] == pytest.approx(scores)

    used, made = small[[bank.STAFF, bank.COSTS]].to_numpy(float), small[[bank.FEES, bank.LOANS]].to_numpy(float)
    for code, inputs, outputs in zip(small.index, used, made, strict=True):
        sides = np.block([[-inputs[:, None], used.T], [np.zeros((2, 1)), -made.T]])
        assert dea[code]["score"] == pytest.approx(linprog([1] + [0] * 16, sides, [0, 0, *-outputs]).fun)

    def rating(*indicators):
        return np.mean([1 + 4 * (each - each.min()) / (each.max() - each.min()) for each in indicators], axis=0)

    staff, fees, loans = small[bank.STAFF], small[bank.FEES], small[bank.LOANS]
    groups = [
        rating(*(small[f"{each}Факт"] / staff for each in products)),
        rating(fees / staff, loans / staff, fees / small[bank.COSTS]),
        rating(-small[bank.OVERDUE] / loans),
    ]
    distances = np.linalg.norm(5 - np.array(groups), axis=0)
    assert [kpi[code]["distance"] for code in small.index] == pytest.approx(distances)


@pytest.mark.slow
def test_the_banks_headers_are_understood_and_known_the_next_time(guide, own_bank, work):
    assert [upload.findings["problems"] for upload in Upload.objects.all()] == [[], []]
    assert Figure.objects.get(name__startswith="Штат в").kind == "stock"
    for content in bank.reports(), bank.plans():
        upload = uploads.receive(content=content, name="again.xlsx", by=None)
        work()
        counts = Upload.objects.get(pk=upload.pk).findings["counts"]
        assert (counts["new"], counts["changed"], counts["same"]) in [(0, 0, 768), (0, 0, 288)]


def test_it_says_what_each_rating_lacks(guide):
    assert guide.client.get(GUIDE).context["cards"] == []
    guide.upload(small_report())
    lacks = {card.method.key: " ".join(card.proposal.lacks) for card in guide.client.get(GUIDE).context["cards"]}
    assert (lacks["dea"], lacks["kpi"]) == ("", "")
    assert "has a plan" in lacks["sales"]
    assert "balance sheets" in lacks["stability"]
    assert "survey" in lacks["quality"]
    assert "something changed" in guide.accept("sales").text


def test_the_range_model_follows_a_negative_figure(guide):
    guide.upload(small_report(profit=-3))
    fees, result = (Figure.objects.get(name=name).code for name in ("Fee income", "Net result"))
    for outputs, expected in ([fees], "radial"), ([fees, result], "range"), ([fees], "radial"):
        settings = guide.settings("dea", outputs=outputs)
        assert (settings.model, settings.intervals) == (expected, expected == "radial")


def test_a_bad_choice_is_refused_and_stays_ticked(guide):
    guide.upload(small_report())
    page = guide.accept("dea", outputs=["not_offered"])
    assert "Choose at least one input and one output" in page.text
    assert 'value="staff" checked' in page.text
    assert "something changed" in guide.accept("dea", seen="0/").text
    assert Methodology.objects.current("dea").version == 1


def test_what_was_set_elsewhere_stays(guide):
    guide.upload(small_report())
    chosen = guide.settings("dea").model_dump(mode="json") | {"minimum_age_months": 6, "intervals": False}
    revise_methodology(method="dea", settings=chosen, by=None)
    settings = guide.settings("dea", outputs=chosen["outputs"][:1])
    assert (len(settings.outputs), settings.minimum_age_months, settings.intervals) == (1, 6, False)


def test_it_does_not_restate_what_managers_may_have_read(guide, make_user):
    guide.upload(small_report())
    guide.results("dea")
    make_user("manager", whole_network=True)
    published = list(Publication.objects.all())
    assert "It will hold from Q3 2025" in guide.client.get(GUIDE).text
    guide.accept("dea", outputs=guide.card("dea").answers["outputs"][:1])
    guide.work()
    assert (Methodology.objects.current("dea").effective_from, list(Publication.objects.all())) == (
        "2025-Q3",
        published,
    )


def test_an_installation_that_publishes_by_hand_does_so_in_the_guide(guide):
    choose_mode(mode="by_hand", by=None)
    guide.upload(small_report())
    guide.results("dea")
    page = guide.client.get(f"{GUIDE}results/")
    assert (page.context["published"], Publication.objects.count()) == (False, 0)
    guide.client.post(f"{GUIDE}publish/", {"run": [run.pk for run in page.context["publishable"]]})
    assert guide.client.get(f"{GUIDE}results/").context["published"]
    assert Publication.objects.get().run == Run.objects.current().get(method="dea", period="2025-Q2")


def test_a_slip_leads_to_the_review(guide):
    guide.upload(small_report().replace(",107,", ",10700,"))
    guide.results("dea")
    page = guide.client.get(GUIDE)
    assert (page.context["publishable"], page.context["review"]) == ([], "/admin/review/?period=2025-Q2")


def test_standard_figures_keep_the_standard_indicators(guide):
    network.store([network.Q1, network.Q2], 20)
    Upload.objects.update(periods=["2025-Q1", "2025-Q2"])
    assert guide.settings("kpi").indicators == []
    assert guide.card("kpi").is_done
    assert guide.settings("stability").inference == "monotone"
    assert guide.settings("dea").outputs[:2] == ["loans_issued", "deposits_attracted"]
    assert len(guide.settings("sales").products) == 6


def test_a_directory_among_the_figures_stays_within_the_guide(guide, work):
    preview = guide.client.post(f"{GUIDE}upload/", {"file": SimpleUploadedFile("a.xlsx", bank.directory())}).url
    work()
    assert f"{GUIDE}directory/from-upload/" in guide.client.get(preview).text
