import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import bankquality
from bankquality.demo.network import synthetic_network
from branches.periods import Period
from tests.cases import case
from tests.installation import ROOT

DEA = {"inputs": ["staff"], "outputs": ["loans_issued"]}


@pytest.fixture
def frame():
    """Loans per employee are 10, 5 and 8."""
    return pd.DataFrame({"branch": ["007", "B", "C"], "staff": [10, 20, 10], "loans_issued": [100.0, 100.0, 80.0]})


def scores(rated):
    return dict(zip(rated.results["branch"], rated.results["score"], strict=True))


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("branch"),
        lambda frame: frame.set_index("branch", drop=False),
        lambda frame: frame.set_index("branch").rename_axis(None),
        lambda frame: frame.assign(period=pd.Period("2025Q1")).set_index(["period", "branch"]),
        lambda frame: frame.assign(period=pd.Timestamp("2025-03-31")),
        lambda frame: frame.iloc[::-1, ::-1],
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"staff": "float32", "branch": "category", "loans_issued": object}),
        lambda frame: frame.assign(loans_issued=[1.234, 1.234, 0.9872]),
        lambda frame: frame.assign(loans_issued=["1 234,5", "1 234,5", "987,6"]),
        lambda frame: frame.set_axis(["Код відділення", "Персонал", "Видані кредити, тис. грн"], axis=1),
    ],
)
def test_a_frame_is_read_by_its_labels(frame, reshape):
    given = reshape(frame)
    untouched = given.copy()

    assert scores(bankquality.rate("dea", given, **DEA)) == pytest.approx({"007": 1, "B": 0.5, "C": 0.8})
    pd.testing.assert_frame_equal(given, untouched)


def test_the_parts_of_a_rating(frame):
    rated = bankquality.rate("dea", frame.assign(staff=[10, 20, np.nan]), 2025, super=True, **DEA)

    assert rated.results[["branch", "period", "rank"]].to_numpy().tolist() == [["007", "2025", 1], ["B", "2025", 2]]
    assert rated.results["super_score"].tolist() == pytest.approx([2, 0.5])
    assert rated.results["peers"][1] == pytest.approx({"007": 1})
    assert rated.left_out.to_dict("records") == [{"branch": "C", "period": "2025", "reason": "Missing figures: staff."}]
    assert rated.tables["savings"]["saving"].tolist() == pytest.approx([10])
    assert rated.notes[0].startswith("Too few branches")
    assert list(bankquality.rate("dea", frame, **DEA).left_out) == ["branch", "period", "reason"]


def test_numbers_keep_every_digit_on_their_way_in():
    values = np.exp(np.random.default_rng(1).uniform(-25, 25, 200))
    ratios = pd.DataFrame({"bank": [f"B{at}" for at in range(200)], "k1": values}).assign(k2=1, k3=3, k4=1, k5=1, k6=3)

    assert sorted(bankquality.rate("stability", ratios).results["k1"]) == sorted(values)


def test_published_ratios_in_another_order():
    ratios = pd.DataFrame(
        {"k6": [1.95], "k5": 0.10, "k4": 0.14, "k3": 1.09, "k2": 0.23, "k1": 0.15}, index=["Uniastrum"]
    )
    index = 45 * 0.15 + 20 * 0.23 + 10 * 1.09 / 3 + 15 * 0.14 + 5 * 0.10 + 5 * 1.95 / 3

    assert bankquality.rate("stability", ratios).results["kromonov"].tolist() == pytest.approx([index])


def test_answers_are_rated():
    chain = "Z6 ≥ Z7 > Z8 > Z4 ≥ Z5 ≥ Z12 > Z11 ≥ Z10 ≥ Z15 ≥ Z1 > Z3 > Z2 ≥ Z14 ≥ Z9 >> Z13"
    answers = pd.DataFrame({"respondent": [1, 2], "expected": chain, "perceived": chain, "weight": [1.125, 2]})

    assert bankquality.rate("quality", answers).results["expected"].tolist() == pytest.approx([0.311685], abs=1e-6)


@pytest.mark.parametrize("given", [lambda path: path, str, pd.read_csv])
@pytest.mark.slow
def test_kpi_with_its_market_matches_the_known_case(given):
    rated = bankquality.rate("kpi", given(case("kpi/branches.csv")), market=given(case("kpi/market.csv")))
    expected = pd.read_csv(case("kpi/quarters.expected.csv")).set_index(["branch", "period"])["distance"]

    assert rated.results.set_index(["branch", "period"])["distance"].to_dict() == pytest.approx(
        expected.to_dict(), abs=1e-5
    )
    assert len(rated.tables["annual"])


@pytest.mark.parametrize("method", ["sales", "dea", "kpi", "stability"])
@pytest.mark.parametrize("period", ["2025-Q2", "2025-H1"])
def test_a_frame_and_the_same_figures_uploaded_give_the_same_rows(method, period, db):
    from scoring.models import Methodology, Result
    from tests.scoring.portal import network

    quarters = [network.Q2.shifted(-step) for step in (3, 2, 1, 0)]
    tables = synthetic_network(quarters, 12)
    network.store(quarters, 12)
    network.rate(Period.parse(period), [method])
    stored = Result.objects.filter(run__method=method, table="results").order_by("pk")

    table, market = (
        tables.balances if method == "stability" else tables.reports,
        tables.market if method == "kpi" else None,
    )
    rated = bankquality.rate(method, table, period, market, **Methodology.objects.current(method).settings)

    assert len(stored) > 10
    pd.testing.assert_frame_equal(
        rated.results.drop(columns="name"), pd.DataFrame(each.row for each in stored), check_like=True
    )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda frame: bankquality.rate("DEA", frame), "“DEA” is not one of: quality, sales"),
        (lambda frame: bankquality.rate("dea", frame, retruns="vrs"), "retruns"),
        (lambda frame: bankquality.rate("dea", frame), "No column holds: operating_expenses, complaints"),
        (lambda frame: bankquality.rate("dea", frame.assign(staff=[1, "l0", 2]), **DEA), "“l0” is not a number"),
        (lambda frame: bankquality.rate("dea", frame.assign(staff=[1, np.inf, 2]), **DEA), "“inf” is not a number"),
        (lambda frame: bankquality.rate("dea", frame.assign(branch="A"), **DEA), "“A”"),
        (lambda frame: bankquality.rate("dea", frame, market=frame, **DEA), "does not use the market"),
        (lambda frame: bankquality.rate("dea", "absent.csv", **DEA), "Cannot read absent.csv"),
        (
            lambda frame: bankquality.rate("kpi", synthetic_network([Period(2025, "quarter")], 3).reports),
            "needs the market",
        ),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_cause(frame, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(frame)


def test_a_question_about_a_file_is_answered_by_a_profile(tmp_path):
    (tmp_path / "report.csv").write_text("branch\tstaff\tloans_issued\nA\t1\t1,500\nB\t1\t3\n")

    with pytest.raises(ValueError, match=re.escape("profile={'decimal': ','}")):
        bankquality.rate("dea", tmp_path / "report.csv", **DEA)
    assert scores(bankquality.rate("dea", tmp_path / "report.csv", profile={"decimal": ","}, **DEA))[
        "A"
    ] == pytest.approx(0.5)


def test_the_readmes_example_runs_without_django(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    script = f"{example}\nimport sys\nassert 'django' not in sys.modules and bankquality.__version__"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)

    assert printed.splitlines() == [line[2:] for line in example.splitlines() if line.startswith("# ")]
