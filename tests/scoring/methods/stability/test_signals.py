"""Monotone inference, the watch list, and how well signals foretold failures."""

import io
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bankquality
from branches.periods import Period
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.stability import METHOD, stability, tune
from scoring.methods.stability.foresight import foresight, outcomes
from tests.cases import case

MONOTONE = METHOD.configure({"inference": "monotone"})
RATIOS = dict.fromkeys(["k1", "k2", "k3", "k4", "k5", "k6"], 0.5)


def test_the_published_bank_under_monotone_inference():
    assert stability([[0.15, 0.23, 1.09, 0.14, 0.10, 1.95]], MONOTONE).scores == pytest.approx([22.0235], abs=1e-4)
    assert stability([[0] * 6, MONOTONE.ideals], MONOTONE).scores == pytest.approx([0, 100])


@pytest.mark.parametrize("seed", range(5))
def test_no_ratios_rise_lowers_a_monotone_score_though_it_lowers_mamdanis(seed):
    random = np.random.default_rng(seed)
    weights = (100 * random.dirichlet(np.ones(6))).tolist() if seed else MONOTONE.weights
    ratios = random.uniform(-0.2, 1.2, (1200, 6)) * MONOTONE.ideals
    raised = ratios + np.eye(6)[np.arange(1200) % 6] * random.uniform(0, 0.4, (1200, 1))

    def worst_change(inference):
        settings = METHOD.configure({"inference": inference, "weights": weights})
        return (stability(raised, settings).scores - stability(ratios, settings).scores).min()

    assert worst_change("monotone") >= -1e-9
    assert worst_change("mamdani") < -0.01


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"rules": "published"}, "all 729"),
        ({"rules": "tuned"}, "fixed terms"),
        ({"own_rules": [{"terms": "HHHHHH", "level": "very_high", "weight": 0.5}]}, "lacks HHHHHH"),
        ({"own_rules": [{"terms": "HHHHHH", "level": "low"}]}, "HHHHHH concludes less"),
    ],
)
def test_rules_that_could_fall_are_refused(given, reason):
    with pytest.raises(BadInput, match=reason):
        METHOD.check(METHOD.configure({"inference": "monotone", **given}))


def test_monotone_inference_is_not_tuned_and_not_the_default():
    with pytest.raises(BadInput, match="fixed terms"):
        tune(MONOTONE)
    assert METHOD.restore({}).inference == "mamdani"


@pytest.fixture(scope="module")
def rated():
    table = pd.read_csv(case("stability/banks-2012-2025.csv"), dtype={"bank": str})
    periods = list(map(Period.parse, table["period"].unique()))
    results = pd.DataFrame(METHOD.rate(Facts(table), METHOD.configure({}), periods, explain=False).results)
    return results.merge(table[["bank", "period", "failed_on", "exit"]])


@pytest.mark.slow
def test_the_watch_list_of_ukraines_banks(rated):
    wanted = pd.read_csv(case("stability/banks-2012-2025.expected.csv"), dtype={"bank": str})
    both = rated.merge(wanted, on=["bank", "period"], suffixes=("", "_wanted"))

    assert len(both) > 5000
    for key in "interest_payout", "payout_percentile", "watch":
        assert both[key].to_numpy(float) == pytest.approx(both[f"{key}_wanted"].to_numpy(), abs=1e-4, nan_ok=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("years", "insolvent_only", "failures", "published"),
    [
        (
            (2012, 2017),
            False,
            94,
            {"score": (0.58, 0.52, 0.64), "kromonov": (0.56,), "interest_payout": (0.70, 0.64, 0.75)},
        ),
        (
            (2018, 2024),
            False,
            13,
            {"score": (0.22, 0.12, 0.35), "kromonov": (0.22,), "interest_payout": (0.64, 0.44, 0.81)},
        ),
        ((2018, 2024), True, 9, {"score": (0.26,), "kromonov": (0.24,), "interest_payout": (0.82, 0.63, 0.95)}),
    ],
)
def test_the_measured_record_of_failures(rated, years, insolvent_only, failures, published):
    rows = outcomes(rated, date(2026, 1, 1))
    rows = rows[rows["day"].dt.year.between(*years)]
    rows = rows[~rows["fails"] | (rows["exit"] != "revoked")] if insolvent_only else rows
    for signal, (auc, *interval) in published.items():
        found = foresight(rows, signal)

        assert found.auc == pytest.approx(auc, abs=0.02)
        assert [found.low, found.high][: len(interval)] == pytest.approx(interval, abs=0.03)
    assert foresight(rows, "score").failures == failures


def test_foresight_by_hand():
    """Of ten banks, the worst and the fifth worst fail: 8 + 5 of 16 pairs. The alarm is for the worst two."""
    rows = pd.DataFrame({"bank": list("ABCDEFGHIJ"), "period": "2020-Q1", "score": range(10), "failed_on": None})
    rows.loc[[0, 4, 9], "failed_on"] = ["2021-04-01", "2020-04-02", "2021-04-02"]
    found = foresight(outcomes(rows, date(2021, 4, 1)), "score")

    assert (found.auc, found.low, found.failures) == (13 / 16, None, 2)
    assert (found.hits, found.misses, found.false_alarms, found.quiet) == (1, 1, 1, 7)
    assert outcomes(rows, date(2021, 3, 31)).empty
    assert "E" not in set(outcomes(rows.assign(period="2020-Q2"), date(2030, 1, 1))["bank"])


def test_a_years_payout_is_that_of_its_last_quarter_and_few_banks_make_no_list():
    quarters = {"period": [f"2024-Q{n}" for n in (1, 2, 3, 4)], "interest_income_ytd": [10, 20, 30, 40]}
    table = pd.DataFrame({"bank": "A", **RATIOS, **quarters, "interest_expense_ytd": [-1, -2, -3, -30]})
    rating = bankquality.rate("stability", table, "2024")

    assert rating.results[["interest_payout", "watch"]].to_numpy().tolist() == [[0.75, None]]
    assert any("at least 10 banks" in note for note in rating.notes)


def test_the_nbus_workbook_gives_interest_and_groups():
    rows = bankquality.rate("stability", case("uploads/nbu-2020-01-01.xlsx")).results.set_index("bank")
    wanted = pd.read_csv(case("stability/banks-2012-2025.expected.csv"), dtype={"bank": str}, index_col="bank")
    wanted = wanted[wanted["period"] == "2019-Q4"]

    assert rows["interest_payout"].to_dict() == pytest.approx(wanted["interest_payout"].to_dict(), abs=1e-4)
    assert rows["group"].value_counts().to_dict() == {"state": 5, "foreign": 20, "private": 50}


@pytest.mark.slow
@pytest.mark.parametrize("results_sheet", ["Фінрез", "Financial_results", "Something else"])
def test_a_bank_under_the_label_of_the_insolvent_is_marked(tmp_path, results_sheet):
    book = openpyxl.load_workbook(case("uploads/nbu-2020-01-01.xlsx"), data_only=True)
    for sheet in book:
        sheet["C14"] = "Неплатоспроможні банки"
    results = book["Financial results"]
    results.title, beyond = results_sheet, results.max_column + 1
    for row in range(5, results.max_row + 1):  # as some editions repeat the codes
        results.cell(row, beyond, results.cell(row, 2).value)
    book.save(content := io.BytesIO())
    (tmp_path / "nbu.xlsx").write_bytes(content.getvalue())
    rows = bankquality.rate("stability", tmp_path / "nbu.xlsx").results

    assert rows["insolvent"].sum() == 20
    assert all("insolvent" in " ".join(notes) for notes in rows.loc[rows["insolvent"], "notes"])
    assert rows["interest_payout"].notna().all() == (results_sheet != "Something else")
