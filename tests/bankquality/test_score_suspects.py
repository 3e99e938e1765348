import json
from statistics import median

import openpyxl
import pandas as pd
import pytest

import bankquality
from bankquality.score import main
from tests.cases import case

SLIP = "branch,period,staff,Profit,loans_issued\nA,2025-Q1,5,1,100\nA,2025-Q2,5,90,1000\n"
FIGURES = ("--inputs", "staff", "--outputs", "loans_issued,Profit")
REASON = "loans_issued: 1000 is far above its usual 100."


@pytest.fixture
def score(capsys):
    def command(*arguments):
        assert main(["dea", *map(str, arguments)]) == 0
        return capsys.readouterr()

    return command


@pytest.mark.parametrize(
    ("name", "code"), [("extra-zero", "B07"), ("closed-branch", "Merged"), ("no-complaints", "Idle")]
)
def test_a_false_leader_is_a_suspect_until_it_is_not_a_peer(name, code):
    path = case(f"misleading/{name}.csv")

    assert bankquality.rate("dea", path).suspects[["branch", "figure"]].to_numpy().tolist() == [[code, None]]
    assert code not in set(bankquality.rate("dea", path, not_peers=[code]).suspects["branch"])


def test_the_flag_may_be_repeated_and_mends_the_others_scores(score):
    path = case("misleading/closed-branch.csv")
    found = json.loads(score(path, "--not-peer", "Merged", "--not-peer", "Y,Z", "--format", "json").out)

    assert median(row["score"] for row in found["results"] if "not_peer" not in row) == pytest.approx(0.96, abs=0.005)
    assert "Named as not peers, but not among the branches: Y, Z." in found["notes"]


def test_every_format_shows_them(score, tmp_path):
    path = tmp_path / "slip.csv"
    path.write_text(SLIP)

    found = json.loads(score(path, *FIGURES, "--period", "2025-Q2", "--scores-only", "--format", "json").out)
    assert found["suspects"] == [{"branch": "A", "period": "2025-Q2", "figure": "loans_issued", "reason": REASON}]
    text = score(path, *FIGURES).out
    assert "Check the suspects" in text.splitlines()[0]
    assert f"Suspects: 1\n- A (2025-Q2): {REASON}" in text
    assert score(path, *FIGURES, "--format", "csv").err.startswith("Suspects: 1\n")
    score(path, *FIGURES, "--output", tmp_path / "out.xlsx")
    assert ("A", "2025-Q2", "loans_issued", REASON) in openpyxl.load_workbook(tmp_path / "out.xlsx")["Suspects"].values


def test_banks_are_judged_too():
    ratios = {f"k{number}": 0.5 for number in range(1, 7)}
    table = pd.DataFrame({"bank": "A", "period": ["2025-Q1", "2025-Q2"], **ratios, "k1": [0.01, 0.5], "k2": [0.5, 5]})

    assert bankquality.rate("stability", table).suspects[["bank", "figure"]].to_numpy().tolist() == [["A", "k2"]]
    assert list(bankquality.rate("stability", table[:1]).suspects) == ["bank", "period", "figure", "reason"]
