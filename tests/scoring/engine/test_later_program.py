"""What was stored stays good when the program gains results, rewords a sentence or loses a setting."""

from dataclasses import replace

import pytest
from django.utils import translation

from branches.models import Branch
from infrastructure import rewordings
from infrastructure.messages import Message, pack
from infrastructure.wording import say
from scoring.engine import audit
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Result, Run
from tests.scoring.admin.conftest import desk, rated  # noqa: F401
from tests.scoring.admin.desk import current_run, in_force, store, url, words

pytestmark = pytest.mark.usefixtures("rated")
MISSING, TYPO = "Missing figures: %(figures)s.", "Mising figures: %(figures)s."


@pytest.fixture
def later(monkeypatch):
    """later(change) makes DEA's rating go through ``change``."""

    def install(change):
        method = METHODS["dea"]

        def rate(*arguments, **options):
            change(rating := method.rate(*arguments, **options))
            return rating

        monkeypatch.setitem(METHODS, "dea", replace(method, rate=rate))

    return install


def test_added_keys_tables_and_notes_are_no_difference(later):
    def add(rating):
        rating.notes.insert(0, Message("A new note."))
        rating.tables["suspects"] = [{"branch": "A"}]
        rating.tables["savings"][0]["currency"] = "UAH"
        for row in rating.results:
            row.update(top_chance=0.5, reasons=[Message("New.")], notes=[Message("A new note."), *row["notes"]])

    later(add)

    assert audit.verify(current_run()) == []


@pytest.mark.parametrize(
    ("change", "shown"),
    [
        (lambda rating: rating.results[1].pop("class"), "results / B / class: stored"),
        (lambda rating: rating.results[1]["peers"].update(C=0.1), "results / B / peers / C: stored null"),
        (lambda rating: rating.tables.pop("savings"), "savings: stored, but not among"),
        (lambda rating: rating.tables["savings"].append({}), "savings #2: recomputed, but not among"),
        (lambda rating: rating.notes.pop(0), "notes / 1: stored"),
        (lambda rating: rating.notes[0].values.update(count=4), "notes / 1: stored"),
    ],
)
def test_what_is_lost_or_changed_is_a_difference(later, change, shown):
    later(change)

    (difference,) = audit.verify(current_run())
    assert shown in difference


def test_a_key_that_one_stored_row_has_lost_is_a_difference():
    result = current_run().results.get(table="results", branch__code="B")
    del result.summary["class"]
    result.save()

    assert audit.verify(current_run()) == ['results / B / class: stored null, recomputed "inefficient"']


def test_a_reworded_sentence_is_verified_and_translated_as_todays(work, monkeypatch):
    store({"D": {"staff": 5}})
    work()
    stored = current_run().results.filter(table=Result.LEFT_OUT)
    assert stored.get().row["reason"].template == MISSING
    stored.update(details={"reason": pack(Message(TYPO, figures=["loans_issued"]))})
    assert len(audit.verify(current_run())) == 1

    monkeypatch.setitem(rewordings.REWORDED, TYPO, MISSING)

    assert audit.verify(current_run()) == []
    with translation.override("uk"):
        assert say(stored.get().row["reason"]) == say(Message(MISSING, figures=["loans_issued"]))
        assert "Видані кредити" in say(stored.get().row["reason"])
        assert "figures" not in say(stored.get().row["reason"])


def test_a_retired_note_is_not_missed(monkeypatch):
    Run.objects.filter(pk=current_run().pk).update(notes=pack([Message("No longer said.")]))
    assert len(audit.verify(current_run())) == 1

    monkeypatch.setattr(audit, "RETIRED", ("No longer said.",))

    assert audit.verify(current_run()) == []


def test_an_obsolete_setting_is_ignored_and_named(desk, work):  # noqa: F811
    dea, sales = in_force("dea"), in_force("sales")
    sales.settings["products"][0]["colour"] = "red"
    sales.save()
    Methodology.objects.filter(pk=dea.pk).update(settings=dea.settings | {"solver": "old"})

    for address in (
        "/admin/",
        url("method", "dea"),
        url("branch", Branch.objects.first().pk),
        url("edit-methodology", "dea"),
    ):
        assert desk.get(address).status_code == 200, address
    assert "no longer exist, and have no effect: solver." in words(desk.get(url("methodology", "dea")))
    assert "no longer exist, and have no effect: products.0.colour." in words(desk.get(url("methodology", "sales")))
    assert audit.verify(current_run()) == []

    def revise(**settings):
        return desk.post(
            "/api/v1/methodologies/", {"method": "dea", "settings": settings}, content_type="application/json"
        )

    assert revise(solver="new").status_code == 400
    assert "solver" not in revise(returns="vrs").json()["settings"]
