"""A release's installation, restored and migrated by today's code."""

import shutil
from copy import deepcopy

import pytest

from tests.installation import ROOT, missing
from tests.releases import frozen
from tests.releases.compare import changed_rows, changed_values
from tests.releases.interfaces.sentences import reworded
from tests.releases.sandbox import postgresql_answers, sandbox

pytestmark = pytest.mark.processes


@pytest.fixture(scope="module", params=frozen.DATABASES)
def folder(request, release):
    if request.param == "postgresql" and not (shutil.which("pg_restore") and postgresql_answers()):
        missing("PostgreSQL does not answer, or pg_restore is not on PATH")
    return release / request.param


@pytest.fixture(scope="module")
def seen(folder, tmp_path_factory):
    """seen(step) is what that step of `replay` found. One process does them all."""
    output = tmp_path_factory.mktemp("replay") / "seen.json"
    with sandbox(ROOT, folder.name) as run:
        run("tests.releases.installation.replay.replay", folder, output)
    steps = frozen.read(output)

    def outcome(step):
        assert step in steps, steps[f"{step} crashed"]
        return steps[step]

    return outcome


def test_every_stored_row_and_column_is_kept(folder, seen):
    faults = list(changed_rows(frozen.read(folder / "rows.json.gz"), seen("rows")))
    assert not faults, "\n".join(faults[:50])


def test_the_api_gives_the_old_tokens_what_it_gave(release, folder, seen):
    excused = reworded(frozen.read(release / "interfaces" / "sentences.json"))
    released, today = frozen.read(folder / "api.json.gz"), deepcopy(seen("api"))
    if release.name == "1":
        _allow_for_respondents(released, today)
        _allow_for_publication(released, today)
        _allow_for_new_figures(released, today)
    faults = list(changed_values(released, today, "API", excused))
    assert not faults, "\n".join(faults[:50])


def _allow_for_respondents(released, today):
    """On purpose: a manager gets nothing that rests on under five answers."""
    address = "/api/v1/results/quality/?table=results&page_size=1000"
    for old, new in zip(*(each["regional"][address]["body"]["results"] for each in (released, today)), strict=True):
        # The year's nine clients, less the second half's five, would give the other four away.
        if old["respondents"] < 5 or (old["period"], old["respondents"]) == ("2024", 9):
            assert (new["expected"], new["perceived"], new["gap"], new["rank"], new["moved"]) == (None,) * 5
            kept = {key: old[key] for key in ("branch", "period", "audience", "respondents")}
            old.clear()
            old.update(kept)
        elif old["moved"] and old["moved"]["since"] == "2024-H1":  # it repeats the gap of four answers
            old["moved"] = None


def _allow_for_publication(released, today):
    """On purpose: a manager cannot fetch a run that was never published, such as this replaced one."""
    address = "/api/v1/results/dea/?run=3"
    assert released["regional"].pop(address)["body"]["count"] == 2
    assert today["regional"].pop(address)["body"]["count"] == 0


def _allow_for_new_figures(released, today):
    old, new = (each["analyst"]["/api/v1/figures/?page_size=1000"]["body"] for each in (released, today))
    known = {each["code"] for each in old["results"]}
    new["results"] = [each for each in new["results"] if each["code"] in known]
    new["count"] = len(new["results"])


def test_verify_confirms_every_successful_run(folder, seen):
    runs = frozen.read(folder / "rows.json.gz")["scoring_run"]
    status = runs["columns"].index("status")
    assert seen("verify") == {key: "confirmed" for key, row in runs["rows"].items() if row[status] == "succeeded"}


def test_what_managers_saw_is_published_and_the_choice_is_offered(folder, seen):
    tables = frozen.read(folder / "rows.json.gz")
    if "scoring_publication" in tables:
        return  # a release that had publications keeps them as stored rows
    table, newest = tables["scoring_run"], {}
    for row in table["rows"].values():
        run = dict(zip(table["columns"], row, strict=True))
        if run["status"] == "succeeded":
            rating = run["method"], run["period_id"]
            newest[rating] = max(run["id"], newest.get(rating, 0))
    assert seen("publishing") == {"mode": "at_once", "offered": True, "runs": sorted(newest.values())}


def test_every_page_opens_in_both_languages(seen):
    assert len(seen("pages")) > 200
    faults = [f"{page}: {status}" for page, status in seen("pages").items() if status != 200]
    assert not faults, "\n".join(faults)


def test_passwords_and_tokens_hold(seen):
    accepted = dict.fromkeys(["password", "administrator", "analyst", "manager", "regional"], 200)
    assert seen("credentials") == accepted | {"revoked": 401}


def test_a_run_that_the_release_queued_is_computed(seen):
    assert seen("queued run") == "succeeded"


def test_personal_and_anonymous_links_take_answers(seen):
    thanked = dict.fromkeys(["drafting", "unopened", "anonymous"], "thanked")
    assert seen("links") == thanked | {"draft shown": True, "answers added": 3}
