"""Which runs new data queues, and what a run keeps."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest

from branches import uploads
from branches.closing import close_period, reopen_period
from branches.models import ReportingPeriod
from branches.periods import Period
from infrastructure import jobs
from infrastructure.messages import BadInput, Message, pack
from scoring.engine import computation, snapshots
from scoring.engine.runs import request_run, revise_methodology
from scoring.engine.storing import packed_json
from scoring.methods.contract import Facts
from scoring.models import Result, Run
from surveys.campaigns.responses import Answer, import_answers
from surveys.campaigns.setup import create_campaign

Q1 = Period.parse("2025-Q1")
HEADER = "branch,period,staff,operating_expenses,complaints,loans_issued,deposits_attracted\n"


def report(period, times=2):
    """B needs ``times`` A's inputs for the same outputs, so its DEA score is 1 / times."""
    return HEADER + f"A,{period},10,100,1,50,70\nB,{period},{10 * times},{100 * times},{times},50,70\n"


def store(text):
    """Apply a file, and leave the runs that it queues waiting."""
    upload = uploads.receive(content=text.encode(), name="report.csv", by=None, apply=True, create_branches=True)
    jobs.perform(type(upload), upload.pk)
    upload.refresh_from_db()
    return upload


def waiting():
    return sorted(Run.objects.filter(status="queued").values_list("method", "period"))


def score_of_b(period="2025-Q1"):
    return Result.objects.current().get(run__method="dea", run__period=period, table="results", branch__code="B").score


def test_a_burst_of_changes_makes_one_run(work):
    for times in (2, 4, 5):
        store(report("2025-Q1", times))
    work()
    assert (Run.objects.filter(method="dea").count(), score_of_b()) == (1, pytest.approx(0.2))


def test_a_change_queues_the_methods_that_read_it_in_the_periods_that_look_back_at_it(work):
    for period in ("2024-Q3", "2025-Q1", "2025-Q3", "2025-Q4"):
        store(report(period))
    work()
    store("branch,period,complaints\nA,2025-Q1,3\n")
    # The fourth quarter reads it only to judge what is suspect.
    assert [run for run in waiting() if "Q" in run[1]] == [("dea", "2025-Q1"), ("dea", "2025-Q3"), ("dea", "2025-Q4")]


def test_a_half_year_follows_its_quarters(work):
    store(report("2025-Q1", 2))
    store(report("2025-Q2", 6))
    work()
    assert score_of_b("2025-H1") == pytest.approx(1 / 4)


def test_a_new_year_is_rated_from_the_answers_that_its_parts_hold(work):
    chain = " > ".join(f"Z{number}" for number in range(1, 9))
    for code in ("2025-Q1", "2025-H2"):
        campaign = create_campaign(name="Panel", period=Period.parse(code))
        import_answers(campaign=campaign, answers=[Answer(chain, chain)])
    work()
    ReportingPeriod.objects.of(Period(2025))
    work()
    assert Result.objects.current().get(run__period="2025", table="results").row["respondents"] == 2


def test_a_change_that_leaves_the_input_alone_leaves_no_run(work):
    store(report("2025-Q1"))
    work()
    before = list(Run.objects.values_list("pk", flat=True))
    close_period(period=Q1, by=None)
    reopen_period(period=Q1, by=None, reason="To check")
    assert waiting()
    work()
    assert list(Run.objects.values_list("pk", flat=True)) == before


def test_a_closed_period_keeps_its_results_and_when_reopened_its_version(work):
    store(report("2025-Q1"))
    work()
    close_period(period=Q1, by=None)
    assert store(report("2025-Q1", 4)).state == "refused"
    revise_methodology(method="dea", settings={"orientation": "output", "returns": "vrs"}, by=None)
    with pytest.raises(BadInput, match="closed"):
        request_run(method="dea", period=Q1, by=None)
    work()
    assert score_of_b() == pytest.approx(0.5)
    reopen_period(period=Q1, by=None, reason="New methodology")
    work()
    assert score_of_b() == pytest.approx(0.5)
    revise_methodology(method="dea", settings={"orientation": "output", "returns": "vrs"}, by=None, effective_from=Q1)
    work()
    assert score_of_b() == pytest.approx(1)  # nobody has greater outputs


def test_a_period_closed_during_a_run_gets_none_of_its_results(work):
    store(report("2025-Q1"))
    close_period(period=Q1, by=None)
    work()
    assert (Run.objects.get(method="dea").status, Result.objects.count()) == ("refused", 0)


def test_an_older_run_that_ends_last_is_not_the_current_one(work, monkeypatch):
    store(report("2025-Q1", 2))
    older, rate = Run.objects.get(method="dea"), computation.rate

    def overtaken(*arguments, **options):
        monkeypatch.setattr(computation, "rate", rate)
        store(report("2025-Q1", 4))
        work()
        return rate(*arguments, **options)

    monkeypatch.setattr(computation, "rate", overtaken)
    jobs.perform(Run, older.pk)
    assert older.results.get(table="results", branch__code="B").score == pytest.approx(0.5)
    assert score_of_b() == pytest.approx(0.25)


def test_a_requested_run_without_data_is_refused_with_the_reason(work):
    run = request_run(method="stability", period=Q1, by=None)
    work()
    run.refresh_from_db()
    assert (run.status, run.error["$message"]) == ("refused", "There is no data for this rating in this period.")


def test_a_run_names_only_the_uploads_that_it_used(work):
    store(report("2025-Q1"))
    replacing, partial = store(report("2025-Q1", 4)), store("branch,period,complaints\nA,2025-Q1,3\n")
    work()
    assert set(Run.objects.current().get(method="dea").uploads.all()) == {replacing, partial}


def test_a_snapshot_keeps_every_bit_whatever_the_order():
    rng = np.random.default_rng(1)
    rows = pd.DataFrame({"branch": [f"{n:03}" for n in range(200)], "period": "2025-Q1"})
    rows["x"] = np.where(rng.random(200) < 0.1, np.nan, rng.normal(size=200) * 10.0 ** rng.integers(-30, 30, 200))
    frozen = snapshots.freeze(Facts(rows))
    assert snapshots.freeze(Facts(rows.sample(frac=1, random_state=1).iloc[:, ::-1])).digest == frozen.digest
    pd.testing.assert_frame_equal(snapshots.thaw(frozen).rows, rows, check_exact=True)
    assert snapshots.freeze(Facts(rows.assign(x=np.nextafter(rows["x"], 0)))).digest != frozen.digest


def test_a_snapshot_has_the_hash_that_the_json_module_gives():
    rng = np.random.default_rng(2)
    texts = {"a": rng.choice(["", "x", "x y", "xy", "≥", "é\x7f", "🏦"], 300), "b": rng.choice(["", "y", '"\\'], 300)}
    texts |= {"c": rng.choice(["A ≥ B", "\\≥", "\b\f\n\r\t\x1f/"], 300), "d": rng.choice(["", "\x7f"], 300)}
    numbers = {f"x{at:02}": rng.uniform(-10, 10, 300).round(at % 17) * 10.0 ** (at - 8) for at in range(30)}
    edges = [0.0, -0.0, np.nan, 1e-4, 1.0, 1e15, 9999999999999998.0]
    rows = pd.DataFrame(texts | numbers | {"y": rng.choice(edges, 300), "z": rng.choice([*edges, 1e16, 1e-7], 300)})
    ordered = rows.sort_values(list(texts)).astype(object)
    columns = ordered.where(ordered.notna(), None).to_dict("list")
    frame = {"text": {name: columns.pop(name) for name in texts}, "numbers": columns}
    text = json.dumps({"format": 1, "rows": frame, "market": None, "questionnaires": {}}, separators=(",", ":"))
    assert snapshots.freeze(Facts(rows)).digest == hashlib.sha256(text.encode()).hexdigest()


@pytest.mark.parametrize("value", [0.1, np.float64(0.1), 10**30, {1: "a"}, np.str_("a"), ("a", Message("Gap")), None])
def test_details_are_written_as_pack_gives_them(value):
    details = {"own": [value], "notes": [Message("%(first)s %(second)s", first=Message("Gap"), second=value)]}
    assert json.loads(packed_json(details)) == json.loads(json.dumps(pack(details)))
