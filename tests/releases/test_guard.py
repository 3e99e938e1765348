"""The guard can fail: each kind of break is reported by name, and additions are not."""

import copy
import sys
from types import SimpleNamespace

import pytest
from branches.messages import Message

from tests.releases import freeze, frozen
from tests.releases.compare import changed_rows, changed_values
from tests.releases.interfaces import schemas, sentences, signatures
from tests.releases.interfaces.breaks import breaks

FIRST = frozen.HERE / "1"


def described(interface):
    return frozen.read(FIRST / "interfaces" / f"{interface}.json")


def without(description, *path):
    doctored = inner = copy.deepcopy(description)
    for key in path[:-1]:
        inner = inner[key]
    if isinstance(inner, list):
        inner.remove(path[-1])
    else:
        del inner[path[-1]]
    return doctored


@pytest.mark.parametrize(
    "path",
    [
        ("commands", "backup"),
        ("commands", "restore", "--replace"),
        ("commands", "score dea", "--super"),
        ("commands", "score dea", "--returns", "value vrs"),
        ("environment", "REDIS_URL"),
        ("method-defaults", "dea", "bootstrap"),
        ("method-settings", "dea", "settings.weight_bounds[].low"),
        ("openapi", "POST /api/v1/runs/"),
        ("openapi", "GET /api/v1/runs/", "query period"),
        ("openapi", "GET /api/v1/runs/", "response 200.results[].status"),
        ("openapi", "POST /api/v1/runs/", "request.method", "value dea"),
        ("python", "scoring.runs"),
        ("python", "branches.periods", "Period.parse"),
        ("routes", "/s/b/<token>/"),
        ("routes", "/s/b/<token>/", "surveys:branch"),
        ("tables", "surveys"),
        ("tables", "surveys", "surveys_response", "column weight"),
        ("tasks", "tasks", "branches.tick"),
        ("tasks", "tasks", "branches.perform", "parameter pk"),
        ("tasks", "queues", "long"),
    ],
    ids=" ".join,
)
def test_whatever_is_dropped_is_named(path):
    interface, *inner = path
    released = described(interface)
    (fault,) = breaks(interface, released, without(released, *inner))
    assert all(name in fault for name in path)


@pytest.mark.parametrize("path", [("commands", "score dea", "--super"), ("routes", "/s/b/<token>/")], ids=" ".join)
def test_an_addition_is_no_break(path):
    interface, *inner = path
    today = described(interface)
    assert breaks(interface, without(today, *inner), today) == []


@pytest.mark.parametrize(
    ("released", "today", "fault"),
    [
        ("(a, b)", "(a)", "parameter b: is gone"),
        ("(a, b)", "(a, c=)", "parameter b: is gone"),
        ("(a, b)", "(b, a)", "parameter a: lost “position 1”"),
        ("(a, b)", "(a, *, b)", "parameter b: lost “position 2”"),
        ("(a, b=)", "(a, b)", "parameter b: is now “required”"),
        ("(a)", "(a, *, b)", "parameter b: is new and required"),
        ("(a, **rest)", "(a)", "**kwargs: is gone"),
        ("()", "exists", "call: is gone"),
        ("(a, b)", "(a, b=, c=, *, d=)", None),
        ("(*, a, b)", "(b, a)", None),
        ("(a, /, **values)", "(b, /, **others)", None),
        ("exists", "(a)", None),
    ],
)
def test_signatures(released, today, fault):
    faults = breaks("python", {"module": {"name": released}}, {"module": {"name": today}})
    assert faults[:1] == ([f"python / module / name / {fault}"] if fault else [])


def test_a_name_counts_wherever_an_import_finds_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "old_home", SimpleNamespace(rate=lambda table, *, period=None: None))
    released = {"old_home": {"rate": "(table)", "gone": "()"}, "no_such_home": {"rate": "(table)"}}
    assert signatures.resolved(released) == {"old_home": {"rate": "(table, *, period=)"}}


TEXT = {"type": "string"}


@pytest.mark.parametrize(
    ("sent", "change", "fault"),
    [
        (True, {"required": ["a"]}, "body.a: is now “required”"),
        (True, {"properties": {"a": TEXT, "b": TEXT}, "required": ["b"]}, "body.b: is new and required"),
        (True, {"properties": {"a": TEXT | {"enum": ["x"]}}}, "body.a: is now “only listed values”"),
        (False, {"properties": {"a": {"type": "integer"}}}, "body.a: lost “string”"),
        (False, {"properties": {"a": TEXT | {"nullable": True}}}, "body.a: is now “may be null”"),
        (True, {"properties": {"a": TEXT, "b": {"properties": {"c": TEXT}, "required": ["c"]}}}, None),
        (False, {"properties": {"a": TEXT, "b": TEXT}, "required": ["a", "b"]}, None),
    ],
)
def test_requests_and_responses(sent, change, fault):
    schema = {"properties": {"a": TEXT}}
    released, today = (schemas.fields(each, {}, "body", sent=sent) for each in (schema, schema | change))
    assert breaks("openapi", released, today) == ([f"openapi / {fault}"] if fault else [])


def test_lost_and_changed_data_is_named():
    released = {"answers": {"columns": ["id", "weight"], "rows": {"1": [1, 1.5]}}}

    def faults(columns, rows):
        return list(changed_rows(released, {"answers": {"columns": columns, "rows": rows}, "later": {}}))

    assert faults(["later", "weight", "id"], {"1": [0, 1.5, 1], "2": [0, 1, 2]}) == []
    assert faults(["id"], {"1": [1]}) == ["column answers.weight: is gone"]
    assert faults(["id", "weight"], {}) == ["row 1 of answers: is gone"]
    assert faults(["id", "weight"], {"1": [1, 2]}) == ["answers.weight of row 1: was 1.5, is 2"]
    assert list(changed_rows(released, {})) == ["table answers: is gone"]


def test_changed_results_are_named():
    def faults(*rows):
        return list(changed_values([{"score": 0.5}], list(rows), "dea"))

    assert faults({"score": 0.5 + 1e-13, "later": 1}) == []
    assert faults({"score": 0.51}) == ["dea / 1 / score: was 0.5, is 0.51"]
    assert faults({}) == ["dea / 1 / score: is gone"]
    assert faults() == ["dea: had 1 items, has 0"]


def test_a_sentence_is_lost_unless_it_is_reworded_with_the_values_that_it_had(monkeypatch):
    new = sentences.todays_wording("People invited: %(count)s.")
    table = {"Invitd: %(count)s of %(all)s.": new, "Some were invited.": new}
    monkeypatch.setattr(sentences, "unpack", lambda stored: Message(table.get(stored["$message"], stored["$message"])))
    assert list(sentences.lost(["Forgotten.", *table])) == [
        "'Forgotten.': it is not in the Ukrainian catalogue",
        f"'Some were invited.': {new!r} needs values that were not stored: count",
    ]
    excused = sentences.reworded([new, *table])
    assert list(changed_values("Invitd: 3 of 4.", "Any other words", "note", excused)) == []
    assert list(changed_values(new, "Any other words", "note", excused))


def test_a_release_is_not_frozen_twice(monkeypatch):
    commit = frozen.read(FIRST / "release.json")["commit"]
    monkeypatch.setattr(freeze, "_git", lambda *arguments: commit.encode())  # a shallow clone lacks the commit
    with pytest.raises(SystemExit, match="already frozen, as release 1"):
        freeze.freeze(commit)
