"""Methods that feed each other."""

import io
import tomllib

import numpy as np
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from branches.models import Bank, Branch
from scoring.engine import audit
from scoring.engine.runs import revise_methodology
from scoring.methods import stability
from scoring.models import Run, Tuning
from surveys.campaigns.responses import Answer, exclude_response, import_answers
from surveys.campaigns.setup import create_campaign
from surveys.models import Campaign
from tests.scoring.admin.desk import Q1, current_run, fields, in_force, scores, store, submit, url, words

FALLING = "Z1 > Z2 > Z3 > Z4 > Z5 > Z6"


def ask(desk, target, *rankings):
    desk.post(url("ask-experts"), {"target": target, "name": "Priorities"})
    campaign = Campaign.objects.first()
    import_answers(campaign=campaign, answers=[Answer(ranking=ranking) for ranking in rankings])
    return campaign, url("adopt-weights", campaign.pk)


def test_unanimous_experts_give_fishburns_weights(desk):
    _, address = ask(desk, "sales", FALLING, FALLING, FALLING)
    text = words(desk.get(address))
    assert "Deposits attracted 16.7 28.6" in text
    assert "Kendall’s W 1.00" in text
    assert "χ²(5) = 15.0" in text
    assert "agree more than chance" in text
    assert "Priorities Sales products 3" in words(desk.get(url("ask-experts")))

    submit(desk, address)
    assert in_force("sales").configured().weights == pytest.approx(np.arange(6, 0, -1) / 21)
    assert "“Priorities”. Experts: 3. Kendall’s W: 1.00." in in_force("sales").comment


def test_a_kpi_group_takes_weights_and_keeps_an_indicator_off(desk):
    revise_methodology(method="kpi", settings={"sales_weights": {"funds_previous": 0}}, by=None)
    _, address = ask(desk, "kpi.sales", "Z1 > Z2 > Z3 > Z4 > Z5", "Z5 > Z4 > Z3 > Z2 > Z1")
    assert "agree no more than chance" in words(desk.get(address))

    submit(desk, address)
    settings = in_force("kpi").configured()
    assert [weight for _, weight in settings.sales_weights] == pytest.approx([0, 0.2, 0.2, 0.2, 0.2, 0.2])
    assert settings.market_weights.funds_place == 1


def test_only_weights_that_were_shown_and_fit_the_methodology_are_adopted(desk):
    campaign, address = ask(desk, "sales")
    assert "No expert has ranked" in words(desk.post(address))

    import_answers(campaign=campaign, answers=[Answer(ranking=FALLING)])
    seen = fields(desk.get(address))
    import_answers(campaign=campaign, answers=[Answer(ranking="Z6 >> Z5 > Z4 > Z3 > Z2 > Z1")])
    assert "something changed while you were looking" in words(desk.post(address, seen))

    products = [{"figure": "loans_issued", "cut_points": list(range(8))}, "pension_cards"]
    revise_methodology(method="sales", settings={"products": products}, by=None)
    assert "did not rank: Loans issued." in words(desk.post(address, seen))
    assert in_force("sales").version == 2


def test_clients_perceived_quality_is_a_dea_output(desk, rated, work):
    campaign = create_campaign(name="Walk-in clients", period=Q1, audience="clients")
    codes = [f"C{number}" for number in range(1, 11)]
    chains = {"A": " ≥ ".join(codes), "B": " >> ".join(codes)}
    answers = [Answer(chains["A"], chain, branch=Branch.objects.get(code=code)) for code, chain in chains.items()]
    import_answers(campaign=campaign, answers=answers * 5)
    submit(desk, url("edit-methodology", "dea"), {"outputs.0": "perceived_quality", "effective-from": ""})
    work()

    quality = current_run("quality")
    level = {each.summary["branch"]: each.summary["perceived"] for each in quality.results.filter(table="results")}
    assert level["A"] < level["B"]
    assert scores() == pytest.approx({"A": level["A"] / level["B"], "B": 1})
    assert current_run().results.get(table="left_out").branch.code == "C"
    assert (
        url("admin:scoring_run_change", quality.pk) in desk.get(url("admin:scoring_run_change", current_run().pk)).text
    )
    assert "Walk-in clients Answers read: 10" in words(desk.get(url("admin:scoring_run_change", quality.pk)))

    answer = campaign.responses.filter(branch__code="B").first()
    exclude_response(response=answer, reason="A joke")
    work()
    assert scores() == {"A": 1}
    assert f"Answer {answer.pk} Q1 2025 Counted in the rating Yes No" in words(
        desk.get(url("compare-runs", quality.pk))
    )
    assert [audit.verify(run) for run in Run.objects.all()] == [[]] * Run.objects.count()


def test_classifiers_are_fitted_after_a_preview(desk, work):
    assert "No period has sales results yet" in words(desk.get(url("fit-sales")))
    revise_methodology(method="sales", settings={"products": ["pension_cards"]}, by=None)
    store({f"B{sold}": {"pension_cards": sold, "pension_cards_plan": 100} for sold in (0, 35, 55, 75, 100)})
    work()

    # All five are below 1.15, the first standard cut point. Equal bins of 0…1 put one into each level.
    text = words(desk.get(url("fit-sales")))
    assert "Those that would change level: 4." in text
    assert "Very low 5 1 1 1 1 1" in text
    assert in_force("sales").version == 2
    assert "Save as" not in words(desk.get(url("fit-sales"), {"bins": "equal"}))

    submit(desk, url("fit-sales"), {"effective-from": ""})
    work()
    assert in_force("sales").configured().products[0].cut_points == pytest.approx(np.arange(2, 10) / 10)
    assert sorted(scores("sales").values()) == pytest.approx([0.1, 0.3, 0.5, 0.7, 0.9])


@pytest.fixture
def opinions(db):
    """Forty banks, and scores by an analyst who is a fifth sterner than Kromonov."""
    shares = np.random.default_rng(3).random((40, 6))
    ratios = (shares * [1, 1, 3, 1, 1, 3]).tolist()
    store({f"{n:03}": dict(zip(stability.RATIOS, row, strict=True)) for n, row in enumerate(ratios)}, subject="bank")
    return {f"{n:03}": round(0.8 * float(row @ [45, 20, 10, 15, 5, 5]), 3) for n, row in enumerate(shares)}


def upload(desk, content, name="scores.csv"):
    return desk.post(url("tune"), {"aim": "file", "file": SimpleUploadedFile(name, content)}, follow=True)


def test_the_model_is_tuned_to_typed_scores_and_adopted(desk, opinions, work):
    entered = {f"score-{bank.pk}-2025-Q1": opinions[bank.code] for bank in Bank.objects.all()}
    assert "Queued" in words(desk.post(url("tune"), {"aim": "typed"} | entered, follow=True))
    work()
    tuning = Tuning.objects.get()
    assert (tuning.fitted, tuning.held_out) == (30, 10)
    assert f"{tuning.error_before:.2f} → {tuning.error_after:.2f}" in words(desk.get(url("tuning", tuning.pk)))
    assert {name: float(fields(desk.get(url("tune")))[name][0]) for name in entered} == entered

    def error():
        results = current_run("stability").results.filter(table="results")
        return np.sqrt(np.mean([(each.score - opinions[each.summary["bank"]]) ** 2 for each in results]))

    before = error()
    submit(desk, url("tuning", tuning.pk), {"effective-from": ""})
    work()
    assert error() < before / 2
    assert "in force already" in words(desk.get(url("tuning", tuning.pk)))

    revise_methodology(method="stability", settings={"low_coverage": 0.3}, by=None)
    assert "would undo those changes" in words(desk.post(url("tuning", tuning.pk)))


def test_scores_come_from_the_downloaded_workbook_or_with_their_own_ratios(desk, opinions):
    book = openpyxl.load_workbook(io.BytesIO(desk.get(url("blank-scores")).content))
    for row in list(book.active.rows)[1:21]:
        row[3].value = opinions[row[0].value]
    book.save(filled := io.BytesIO())
    upload(desk, filled.getvalue(), "scores.xlsx")
    assert {each["bank"]: each["score"] for each in Tuning.objects.get().examples} == dict([*opinions.items()][:20])

    upload(desk, ("k1;k2;k3;k4;k5;k6;Оцінка\n" + "0,5;1;1,125;1;1;3;61,5\n" * 12).encode("cp1251"))
    tuning = Tuning.objects.first()
    assert tuning.examples[0] == {"bank": "", "period": "", "ratios": [0.5, 1, 1.125, 1, 1, 3], "score": 61.5}
    assert "Cancelled" in words(desk.post(url("cancel-tuning", tuning.pk), follow=True))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("001,2025-Q1,101", "row 2, column C: A score is from 0 to 100."),
        ("nobody,2025-Q1,5", "row 2, column A: No balance of “nobody” is stored for Q1 2025."),
        ("001,2025-Q1,5\nBank 001,Q1 2025,6", "row 3, column A: This bank already has a score"),
        ("001,2025-Q1,5", "Too few banks to tune on: 1."),
    ],
)
def test_bad_scores_start_nothing(desk, opinions, rows, cause):
    assert cause in words(upload(desk, f"bank,period,score\n{rows}\n".encode()))
    assert not Tuning.objects.exists()


def test_the_tune_command_prints_the_default_tuning_as_a_methodology(monkeypatch):
    """The method's own tests show that the defaults give the shipped parameters. A short fit stands in for them."""
    short, asked = stability.tune(samples=100, steps=3), []
    monkeypatch.setattr(stability, "tune", lambda **options: asked.append(options) or short)
    call_command("tune", stdout=(output := io.StringIO()))

    assert asked == [{"rule_weights": False}]
    assert stability.METHOD.configure(tomllib.loads(output.getvalue())) == short.settings
    assert f"RMSE on 25 others: {short.error_after:.3f}" in output.getvalue()
