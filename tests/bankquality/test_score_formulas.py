import pandas as pd
import pytest

import bankquality
from tests.bankquality.test_score import scores

HALF_YEAR = """branch;period;Площа, м²;Комісійний дохід;Витрати;Працівники
A;2025-Q1;100;50;10;2
A;2025-Q2;100;90;10;6
B;2025-Q1;50;40;20;1
B;2025-Q2;50;40;20;1
C;2025-Q2;50;30;10;0
"""
FORMULAS = """inputs = ["Площа"]
outputs = ["%s"]
[formulas]
margin = "Комісійний_дохід - Витрати"
per_head = "margin / staff"
growth = "margin / previous(margin)"
unused = "absent * 2"
"""


@pytest.fixture
def dea(rate, file):
    def rated(output, period):
        return rate("dea", file(HALF_YEAR), "--settings", file(FORMULAS % output, "s.toml"), "--period", period)

    return rated


def targets(rating, figure):
    return {row["branch"]: row["targets"][figure] for row in rating["results"]}


def test_a_zero_denominator_leaves_a_branch_out(dea):
    rating = dea("per_head", "2025-Q2")

    assert scores(rating) == {"B": 1, "A": pytest.approx((80 / 6 / 100) / (20 / 50))}
    assert [(row["branch"], row["reason"]) for row in rating["left_out"]] == [("C", "Missing figures: per_head.")]


def test_a_formula_looks_back_beyond_the_period_that_is_asked_for(dea):
    assert targets(dea("growth", "2025-Q2"), "growth") == pytest.approx({"A": 2, "B": 1})


def test_neither_a_formula_nor_floor_area_is_summed_over_quarters(dea):
    rating = dea("per_head", "2025-H1")

    assert targets(rating, "per_head") == pytest.approx({"A": 120 / 4, "B": 40 / 1})
    assert targets(rating, "Площа")["B"] == pytest.approx(50)
    assert "Averaged over quarters, not summed, going by the header: Площа." in rating["notes"]


@pytest.mark.parametrize(
    ("formulas", "said"),
    [
        ('x = "staff +"', "The formula of x. At the end, character 8: a figure"),
        ('x = "y"\ny = "x"', "y → x → y"),
        ('x = "staff / nothing"', "No column holds: nothing."),
        ('x = "staff / market_funds"', "market_funds. Give them as --market FILE."),
        ('x = "1"\nperiod = "1"', "cannot be those of formulas: period"),
    ],
)
def test_bad_formulas_end_the_command(run, file, formulas, said):
    settings = file(f'inputs = ["staff"]\noutputs = ["x"]\n[formulas]\n{formulas}', "s.toml")

    assert said in run("dea", file(HALF_YEAR), "--settings", settings, status=1)


def test_a_title_that_scales_only_some_terms_is_pointed_out(rate, file):
    table = file("Звіт, тис. грн\nbranch;staff;loan_portfolio;bad\nA;1;100;5\nB;1;100;10\n")
    settings = file('inputs = ["staff"]\noutputs = ["good"]\n[formulas]\ngood = "loan_portfolio - bad"', "s.toml")

    assert any("read as they stand: bad." in note for note in rate("dea", table, "--settings", settings)["notes"])


def test_rate_takes_formulas_that_read_the_market():
    table = pd.DataFrame({"branch": ["A", "B"], "region": ["N", "S"], "period": "2025-Q1", "client_funds": 10})
    market = pd.DataFrame({"region": ["N", "S"], "period": "2025-Q1", "market_funds": [100, 400]})
    formulas = {"share": "client_funds / market_funds", "one": "1"}

    rated = bankquality.rate("dea", table, market=market, inputs=["one"], outputs=["share"], formulas=formulas)

    assert rated.results["score"].tolist() == pytest.approx([1, 0.25])


MONTHS = """branch;period;Площа, м²;Комісійний дохід;Витрати;Працівники
A;2025-01;100;10;2;2
A;2025-02;100;20;3;2
A;2025-03;100;30;5;5
B;2025-01;50;10;4;1
B;2025-02;50;10;4;1
B;2025-03;50;16;4;1
C;2025-01;50;10;4;1
C;2025-03;50;10;4;1
"""


def test_a_formula_is_worked_out_from_the_quarter_that_months_make(rate, file):
    rating = rate("dea", file(MONTHS), "--settings", file(FORMULAS % "per_head", "s.toml"))

    # Flows are added up over the months, and staff is that of the last one.
    actual = {(row["branch"], row["period"]): row["actual"]["per_head"] for row in rating["results"]}
    assert actual == pytest.approx({("A", "2025-Q1"): (60 - 10) / 5, ("B", "2025-Q1"): (36 - 12) / 1})
    assert [row["branch"] for row in rating["left_out"]] == ["C"]


def test_a_month_looks_back_at_the_month_before(rate, file):
    rating = rate("dea", file(MONTHS), "--settings", file(FORMULAS % "growth", "s.toml"), "--period", "2025-03")

    assert {row["branch"]: row["actual"]["growth"] for row in rating["results"]} == pytest.approx(
        {"A": 25 / 17, "B": 2}
    )
