import tomllib
from dataclasses import replace
from typing import Literal

import pytest
from django.utils import translation
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from pydantic import Field

from bankquality import score
from branches.models import Region
from infrastructure.messages import Message
from infrastructure.ui.numbers import typed, written
from scoring.engine.runs import revise_methodology
from scoring.methods.contract import Needs, Settings
from scoring.methods.registry import METHODS
from scoring.methods.stability import rules_of
from scoring.models import Methodology
from tests.scoring.admin.desk import fields, in_force, scores, store, submit, url, words

THIRD = 1 / 3
UNUSUAL = {
    "quality": {"questionnaire": "branch", "confidence": 2 * THIRD, "seed": 2**60 + 1},
    "sales": {
        "products": [
            {"figure": "pension_cards", "weight": THIRD, "norm": 1.234},
            {"figure": "not_in_the_catalogue", "cut_points": [n / 7 for n in range(8)], "step": 1e-6},
        ]
    },
    "dea": {
        "inputs": ["operating_expenses", "staff"],
        "malmquist": True,
        "weight_bounds": ["staff/operating_expenses=0.00000001:", "loans_issued/deposits_attracted=0.2:5"],
        "profit_threshold": -123456789.01234567,
    },
    "kpi": {"market_weights": {"funds_place": THIRD}, "segment_overrides": {'Київ. "x"': 2, "007": 1}},
    "stability": {
        "own_rules": [{"terms": "LLLLLL", "level": "high", "weight": THIRD}],
        "input_terms": [{"ratio": "k3", "widths": [THIRD, 0.1, 0.2]}],
        "output_widths": [10 * THIRD] * 6,
    },
}


def edit(desk, method, changes=None):
    return submit(desk, url("edit-methodology", method), changes)


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("method", METHODS)
def test_an_untouched_form_changes_nothing(desk, method, language):
    desk.cookies["django_language"] = language
    for values in ({}, UNUSUAL[method]):
        before = revise_methodology(method=method, settings=values, by=None)
        assert edit(desk, method).redirect_chain == [(url("methodology", method), 302)]
        assert in_force(method) == before
    translation.deactivate()


@hypothesis_settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from(["en", "uk"]))
def test_a_number_reads_back_as_itself(value, language):
    with translation.override(language):
        assert typed(written(value)) == value


@pytest.mark.parametrize("method", METHODS)
def test_every_setting_has_a_field_and_a_download_restores_it(desk, method):
    version = revise_methodology(method=method, settings=UNUSUAL[method], by=None)
    form = desk.get(url("edit-methodology", method)).text
    for key in set(version.settings) - {"questionnaire", "own_rules", "least_pull", "most_pull"}:
        assert f'name="{key}' in form

    text = desk.get(url("download-methodology", version.pk)).text
    assert METHODS[method].configure(tomllib.loads(text)) == version.configured()
    shown = words(desk.get(url("admin:scoring_methodology_change", version.pk)))
    assert "What differs from the version before" in shown
    assert not [key for key in version.settings if "_" in key and key in shown]


def test_the_command_line_reads_a_download(desk, rated, tmp_path, capsys):
    (tmp_path / "m.toml").write_bytes(desk.get(url("download-methodology", in_force("dea").pk)).content)
    (tmp_path / "f.csv").write_text("branch,staff,loans_issued\nA,10,400\nB,10,150\n")
    assert score.main(["dea", str(tmp_path / "f.csv"), "--settings", str(tmp_path / "m.toml")]) == 0
    assert "0.375" in capsys.readouterr().out


def test_saving_rates_the_open_periods_again_and_is_told_in_the_history(desk, rated, work):
    store({code: {"complaints": value} for code, value in {"A": 8, "B": 1, "C": 1}.items()})

    changes = {"inputs.0": "complaints", "profit_threshold": "250 000,5", "super_efficiency": "on"}
    text = words(edit(desk, "dea", changes | {"save-comment": "Board’s <i>wish</i>", "effective-from": ""}))
    work()

    assert scores() == pytest.approx({"A": 0.25, "B": 1, "C": 0.5})
    for line in ("Version 3 · analyst", "Board’s <i>wish</i>", "Inputs Staff Complaints", "Super-efficiency No Yes"):
        assert line in text
    assert "quadrants 100000 250000.5" in text


@pytest.mark.parametrize(
    ("method", "changes", "field", "cause"),
    [
        ("dea", {"confidence": "1"}, "confidence", "Enter less than 1."),
        ("dea", {"profit_threshold": "100,000"}, "profit_threshold", "Write either 100000 or 100.000."),
        ("dea", {"profit_threshold": "1e999"}, "profit_threshold", "is not a number"),
        ("dea", {"bootstrap": "20.5"}, "bootstrap", "Enter a whole number."),
        ("dea", {"seed": ""}, "seed", "Enter a number."),
        ("dea", {"inputs.1": "equity"}, "inputs.1", "Choose from the list."),
        ("dea", {"model": "sbm", "super_efficiency": "on"}, None, "it needs the radial model"),
        ("dea", {"inputs": []}, None, "Choose at least one input"),
        ("dea", {"outputs.0": "staff"}, None, "among the inputs and outputs: Staff."),
        ("sales", {"products.2.cut_points.3": "0"}, "products.2.cut_points", "in rising order"),
        ("sales", {"products": ["5", "2"], "products.2.weight": "0"}, "products.2.weight", "Enter more than 0."),
        ("kpi", {"sales_weights.income": "-1"}, "sales_weights.income", "Enter 0 or more."),
        ("stability", {"weights.0": "46"}, "weights", "add up to 100"),
        ("stability", {"output_widths.0": "9"}, "output_widths.1", "Enter a number."),
        ("stability", {"rules": "custom"}, None, "at least one rule"),
    ],
)
def test_a_mistake_is_shown_in_its_place_and_nothing_typed_is_lost(desk, method, changes, field, cause):
    response = edit(desk, method, changes | {"save-comment": "why"})

    assert cause in (response.text.split(f'id="error_{field}">')[1].split("<")[0] if field else words(response))
    kept = fields(response)
    assert all(kept.get(name, []) in (value, [value]) for name, value in changes.items())
    assert kept["save-comment"] == ["why"]
    assert in_force(method).version == 1


def test_a_version_saved_meanwhile_is_not_overwritten(desk):
    address = url("edit-methodology", "dea")
    mine = fields(desk.get(address)) | {"returns": "vrs"}
    theirs = revise_methodology(method="dea", settings={"malmquist": True}, by=None)

    response = desk.post(address, mine)
    assert "someone else has saved a newer version" in words(response)
    assert "Malmquist index No Yes" in words(response)
    assert "someone else" in words(desk.post(address, fields(response)))
    assert in_force("dea") == theirs


def test_products_are_reordered_removed_and_added(desk):
    added = {"products.9.figure": "loans_issued", "products.9.weight": "1", "products.9.step": "0,01"}
    added |= {f"products.9.cut_points.{index}": str(index + 1) for index in range(8)}
    text = words(edit(desk, "sales", {"products": ["2", "9", "0"], "weighting": "fishburn"} | added))

    settings = in_force("sales").configured()
    assert settings.figures == ["pension_cards", "loans_issued", "deposits_attracted"]
    assert settings.weights == pytest.approx([3 / 6, 2 / 6, 1 / 6])
    assert "Products › Loans issued — Cut points: 1; 2; 3; 4; 5; 6; 7; 8" in text
    assert "Products › Order" in text


def test_the_smallest_change_is_told_and_so_are_weights_that_do_not_count(desk):
    assert "does not use them. It uses: Equal weights." in words(
        response := edit(desk, "sales", {"products.0.weight": "0.3333333"})
    )
    assert "Weight 1 ≈ 0.3333" in words(response)
    text = words(edit(desk, "sales", {"products.0.weight": "0.3333334", "weighting": "given"}))
    assert "Weight 0.3333333 0.3333334" in text
    assert "does not use them" not in text


def test_a_region_is_put_into_a_segment_by_name(desk):
    Region.objects.create(code="46", name="Lviv")
    row = {"segment_overrides": ["0"], "segment_overrides.0.key": "46", "segment_overrides.0.value": "2"}
    twice = row | {"segment_overrides": ["0", "1"], "segment_overrides.1.key": "46", "segment_overrides.1.value": "3"}

    assert "already in the list" in words(edit(desk, "kpi", twice))
    assert "Segments set by hand › Lviv — Segment: 2" in words(edit(desk, "kpi", row))
    assert in_force("kpi").settings["segment_overrides"] == {"46": 2}


def test_restoring_adds_a_version(desk):
    first = in_force("dea")
    revise_methodology(method="dea", settings={"bootstrap": 200}, by=None)
    address = url("restore-methodology", first.pk)
    assert "Bootstrap replicates 200 0" in words(desk.get(address))

    seen = fields(desk.get(address))
    revise_methodology(method="dea", settings={"bootstrap": 300}, by=None)
    assert "something changed while you were looking" in words(desk.post(address, seen))

    submit(desk, address)
    restored = in_force("dea")
    assert (restored.version, restored.settings, restored.comment) == (4, first.settings, "Restored version 1.")
    assert "in force already" in words(desk.get(address))


def test_rules_are_changed_switched_off_and_set_back(desk):
    def change(**rules):
        posted = {f"level-{terms}": level for terms, (level, _) in rules.items()}
        posted |= {f"weight-{terms}": weight for terms, (_, weight) in rules.items()}
        return submit(desk, url("stability-rules"), posted)

    assert desk.get(url("stability-rules")).text.count("data-terms") == 729
    assert "from 0 to 1" in words(change(LLLLLL=("low", "2")))
    text = words(change(LLLLLL=("medium", "0,5"), HHHHHH=("", "1")))
    assert "low, low, low, low, low, low — Then stability is: Medium · Weight: 0.5" in text
    rules = {rule.terms: rule for rule in rules_of(in_force("stability").configured())}
    assert (len(rules), rules["LLLLLL"].level, rules["LLLLLL"].weight) == (728, "medium", 0.5)

    change(LLLLLL=("low", "1"))
    assert [rule["terms"] for rule in in_force("stability").settings["own_rules"]] == ["HHHHHH"]
    submit(desk, url("stability-rules"), {"reset": "on"})
    assert in_force("stability").settings == Methodology.objects.get(method="stability", version=1).settings


def test_a_sixth_method_needs_no_form_code(desk, monkeypatch):
    class Loyalty(Settings):
        basis: Literal["all", "active"] = Field("all", json_schema_extra={"labels": {"active": Message("Active")}})
        cap: float | None = Field(None, title=Message("Cap"))
        steps: list[int] = Field([1, 2], title=Message("Steps"))
        tags: dict[str, float] = Field({"a": 1}, title=Message("Tags"))

    loyalty = replace(
        METHODS["sales"], key="loyalty", settings=Loyalty, needs=lambda settings: Needs(), expert_weights=None
    )
    monkeypatch.setitem(METHODS, "loyalty", loyalty)
    text = words(edit(desk, "loyalty", {"basis": "active", "cap": "2.5", "steps": ["1", "0"], "tags.0.value": "3"}))

    assert in_force("loyalty").settings == {"basis": "active", "cap": 2.5, "steps": [2, 1], "tags": {"a": 3}}
    assert "Basis all Active" in text
