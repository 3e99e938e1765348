"""Losses, undesirable outputs and windows, and the warnings of what would mislead."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import bankquality
from bankquality.score import main
from branches.periods import Period
from infrastructure.messages import BadInput
from scoring.methods.contract import Facts
from scoring.methods.dea import METHOD, Proof, range_efficiency, slacks_based_efficiency
from scoring.methods.rows import declared_part
from tests.cases import case
from tests.scoring.methods.dea import textbook


def by_branch(rating, key="score"):
    return {row["branch"]: row.get(key) for row in rating.results}


def expected(name, column):
    return pd.read_csv(case(f"dea/{name}.expected.csv"), index_col="branch")[column].to_dict()


def all_fast(rating):
    return all(row["highs"] == row["unproved"] == 0 for row in rating.tables["proof"])


def range_by_linprog(x, y, x0, y0):
    reach = np.r_[x0 - np.minimum(x.min(axis=0), x0), np.maximum(y.max(axis=0), y0) - y0]
    rows, convex = np.column_stack([reach, np.vstack([x.T, -y.T])]), [np.r_[0, np.ones(len(x))]]
    found = linprog(np.r_[-1, np.zeros(len(x))], rows, np.r_[x0, -y0], convex, [1])
    return 1 + found.fun if found.success and reach.any() else 1


def test_the_published_losses(rate):
    rating = rate(pd.read_csv(case("dea/losses-15.csv")), model="range")

    assert by_branch(rating) == pytest.approx(expected("losses-15", "range"), abs=1e-6)
    assert all_fast(rating)


@pytest.mark.parametrize("seed", range(30))
def test_the_range_model_agrees_with_linprog_and_its_targets_are_its_peers_mix(seed):
    x, y = textbook.awkward(seed)
    x, y = x - seed % 3, y - 2 * (seed % 2)
    found, figures = range_efficiency(x, y), np.hstack([x, y])

    assert found.scores == pytest.approx([range_by_linprog(x, y, *own) for own in zip(x, y, strict=True)], abs=1e-7)
    assert (found.proof == Proof.FAST).all()
    assert found.peers.sum(axis=1) == pytest.approx(1)
    assert found.targets == pytest.approx(found.peers @ figures, abs=1e-6)
    signs = np.repeat([1, -1], [x.shape[1], y.shape[1]])
    gaps = figures * signs - (figures * signs).min(axis=0)
    assert (figures - found.targets) * signs == pytest.approx(
        (1 - found.scores[:, None]) * gaps + found.slacks, abs=1e-6
    )
    assert range_efficiency(3 * x - 50, y / 7 + 1000).scores == pytest.approx(found.scores, abs=1e-7)


@pytest.mark.parametrize("seed", range(15))
def test_under_the_range_model_the_others_score_as_if_one_that_is_not_a_peer_were_absent(rate, seed):
    x, y = (np.random.default_rng([seed, side]).integers(-5, 9, (7, 1 + side)).astype(float) for side in (0, 1))
    table = {"branch": list("ABCDEFG"), "in_x": x[:, 0], "out_a": y[:, 0], "out_b": y[:, 1]}
    scores = by_branch(rate(table, model="range", not_peers=["A"]))

    assert [scores[code] for code in "ABCDEFG"] == pytest.approx(
        [range_by_linprog(x[1:], y[1:], *own) for own in zip(x, y, strict=True)], abs=1e-7
    )


def test_one_that_is_best_in_everything_leaves_the_others_a_zero_and_a_note(rate):
    rating = rate({"branch": ["A", "B"], "in_x": [1, 2], "out_y": [5, -1]}, model="range")

    assert (by_branch(rating), rating.left_out) == ({"A": 1, "B": 0}, [])
    assert by_branch(rating, "targets")["B"] == {"in_x": 1, "out_y": 5}
    assert any("best in every figure" in note for note in rating.notes)


@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.parametrize("outputs", [["out_good"], ["out_good", "bad"]])
def test_the_published_undesirable_outputs(rate, returns, outputs):
    table = pd.read_csv(case("dea/undesirable-9.csv"))
    rating = rate(table, model="sbm", returns=returns, outputs=outputs, undesirable=["bad"])
    direct = slacks_based_efficiency(table["in_x"], table["out_good"], returns, undesirable=table["bad"])

    assert by_branch(rating) == pytest.approx(expected("undesirable-9", f"sbm_{returns}"), abs=1e-6)
    assert dict(zip(table["branch"], direct.scores, strict=True)) == pytest.approx(by_branch(rating))
    assert all_fast(rating)
    for row in rating.results:
        share = {code: abs(row["targets"][code] / value - 1) for code, value in row["actual"].items()}
        assert row["targets"]["bad"] <= row["actual"]["bad"]
        assert row["score"] == pytest.approx((1 - share["in_x"]) / (1 + (share["out_good"] + share["bad"]) / 2))


def test_the_published_window_and_that_later_data_changes_nothing(rate):
    table = pd.read_csv(case("dea/provinces-malmquist.csv"), dtype={"period": str})
    wanted = pd.read_csv(case("dea/provinces-window.expected.csv"), dtype={"period": str})
    rating = rate(table, *wanted["period"].unique(), window=3)
    figures = table.set_index(["branch", "period"])

    assert {(row["branch"], row["period"]): row["score"] for row in rating.results} == pytest.approx(
        wanted.set_index(["branch", "period"])["window_3_crs_in"].to_dict(), abs=1e-6
    )
    assert all_fast(rating)
    for row in rating.results:
        mix = sum(
            figures.loc[peer, period] * share
            for peer, parts in row["peer_periods"].items()
            for period, share in parts.items()
        )
        assert row["targets"] == pytest.approx(mix.to_dict(), rel=1e-6)
    alone = rate(table[table["period"] <= "2007"], "2007", window=3)
    assert alone.results == [row for row in rating.results if row["period"] == "2007"]


TWO_QUARTERS = {
    "branch": list("ABAB"),
    "period": ["2025-Q1"] * 2 + ["2025-Q2"] * 2,
    "in_x": 10,
    "out_y": [100, 50, 80, 40],
}


def test_in_a_window_a_branch_can_fall_behind_its_own_past(rate):
    rating = rate(TWO_QUARTERS, "2025-Q2", window=3, super_efficiency=True, chances=True, draws=20)

    assert by_branch(rating) == pytest.approx({"A": 0.8, "B": 0.4})
    assert by_branch(rating, "peer_periods")["A"] == {"A": {"2025-Q1": pytest.approx(0.8)}}
    assert by_branch(rating, "peer_count") == {"A": 1, "B": 0}
    assert by_branch(rating, "top_chance") == {"A": 1, "B": 0}
    assert any("2 of 3" in note for note in rating.notes)
    shape = METHOD.shape("results", METHOD.configure({}))
    assert [declared_part(row, shape, (), bool) for row in rating.results] == rating.results


def test_one_that_is_not_a_peer_is_none_in_the_whole_window(rate):
    assert by_branch(rate(TWO_QUARTERS, "2025-Q2", window=2, not_peers=["A"])) == pytest.approx({"A": 1, "B": 0.8})


def test_a_window_needs_periods(rate):
    with pytest.raises(BadInput, match="must name its period"):
        rate({"branch": ["A"], "in_x": [1], "out_y": [1]}, window=2)


def test_a_survivor_is_measured_against_its_parts_under_the_range_model():
    """In Q1 the best values are 1 and 10. The sum (4, 2) meets the line from (1, -2) to (5, 10) at β = 5/17."""
    rows = pd.DataFrame(
        {"branch": list("ABAB"), "period": ["2025-Q1"] * 2 + ["2025-Q2"] * 2, "x": [1, 5, 4, 5], "y": [-2, 10, 3, 10]}
    )
    sums = pd.DataFrame([{"branch": "A", "period": "2025-Q1", "x": 4, "y": 2, "merged_in": "2025-Q2", "parts": "A, C"}])
    settings = METHOD.configure({"inputs": ["x"], "outputs": ["y"], "model": "range"})
    rating = METHOD.rate(Facts(rows, merged=sums), settings, [Period.parse("2025-Q2")])

    assert by_branch(rating, "score_of_parts")["A"] == pytest.approx(1 - 5 / 17)


@pytest.mark.parametrize(
    ("given", "suspected"),
    [
        ({"model": "range", "outputs": ["y", "profit"]}, ["C"]),
        ({"model": "range", "outputs": ["profit"]}, []),
        ({"model": "sbm", "outputs": ["y"], "undesirable": ["bad"]}, ["B", "C"]),
    ],
)
def test_suspects_take_undesirable_outputs_as_inputs_and_pass_over_negative_figures(given, suspected):
    rows = {
        "branch": list("ABC"),
        "period": "",
        "x": 1,
        "y": [10, 11, 100],
        "profit": [900, -5, 1],
        "bad": [5, 0.1, 50],
    }
    found = METHOD.suspects(Facts(pd.DataFrame(rows)), METHOD.configure({"inputs": ["x"], **given}), None)

    assert [each.code for each in found] == suspected


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"undesirable": ["bad"]}, "slacks-based model"),
        ({"undesirable": ["bad"], "model": "range"}, "slacks-based model"),
        ({"undesirable": ["bad"], "model": "sbm", "orientation": "input"}, "no orientation"),
        ({"undesirable": ["staff"], "model": "sbm"}, "Repeated"),
        ({"undesirable": ["bad"], "model": "sbm", "malmquist": True}, "Malmquist"),
        ({"model": "range", "orientation": "output"}, "no orientation"),
        ({"model": "range", "uncontrollable": ["staff"]}, "uncontrollable"),
        ({"model": "range", "super_efficiency": True}, "radial model"),
        ({"model": "range", "bootstrap": 20}, "radial model"),
        ({"model": "range", "malmquist": True}, "Malmquist"),
        ({"model": "sbm", "chances": True}, "radial model"),
        ({"window": 2, "malmquist": True}, "window would mix"),
        ({"window": 2, "intervals": True}, "independent"),
        ({"intervals": True, "bootstrap": 20}, "either"),
        ({"intervals": True, "uncontrollable": ["staff"]}, "not calibrated"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(given, reason):
    with pytest.raises(BadInput, match=reason):
        METHOD.configure(given)


@pytest.mark.parametrize(
    ("name", "outputs", "offered", "cure"),
    [
        ("losses", "loans_issued,profit", "--model range", ["--model", "range"]),
        (
            "bad-loans-as-output",
            "loans_issued,problem_loans",
            "--undesirable",
            ["--model", "sbm", "--undesirable", "problem_loans"],
        ),
        ("bad-loans-as-output", "loans_issued,Problem loans", "--undesirable", ["--outputs", "loans_issued"]),
        ("ratio-as-output", "loans_issued,perceived_quality", "--returns vrs", ["--returns", "vrs"]),
        ("extra-zero", "", "--not-peer", ["--not-peer", "B07"]),
        ("closed-branch", "", "--not-peer", ["--not-peer", "Merged"]),
        ("no-complaints", "", "--weight-bounds", ["--weight-bounds", "complaints/staff=0:1"]),
    ],
)
def test_each_trap_gets_a_note_with_the_setting_that_avoids_it(capsys, name, outputs, offered, cure):
    def is_offered(*flags):
        figures = ["--inputs", "staff", "--outputs", outputs] if outputs else []
        assert main(["dea", str(case(f"misleading/{name}.csv")), "--format", "json", *figures, *flags]) == 0
        return any(offered in note for note in json.loads(capsys.readouterr().out)["notes"])

    assert is_offered()
    assert not is_offered(*cure)


def test_a_target_beyond_any_branchs_ratio_is_marked():
    file = case("misleading/ratio-as-output.csv")
    rows = bankquality.rate("dea", file, inputs=["staff"], outputs=["loans_issued", "perceived_quality"]).results
    impossible = rows[[targets["perceived_quality"] > 0.45 + 1e-6 for targets in rows["targets"]]]

    assert len(impossible)
    assert rows["beyond_reach"].dropna().to_dict() == {key: ["perceived_quality"] for key in impossible.index}


def test_a_files_own_figure_is_not_taken_for_a_ratio():
    table = pd.DataFrame({"branch": ["A", "B"], "x": [1, 2], "y": [3, 4]})

    assert not any("ratio" in note for note in bankquality.rate("dea", table, inputs=["x"], outputs=["y"]).notes)
