"""The proof must catch wrong answers, HiGHS must stand in, and what neither proves must be reported."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scoring.methods.dea import Model, Proof, efficiency, simplex, slacks_based_efficiency, solver, super_efficiency
from scoring.methods.dea.network import Network
from scoring.methods.dea.programmes import Answers
from scoring.methods.dea.proof import prove
from tests.scoring.methods.dea import textbook

X, Y = np.array([[4, 3], [7, 3], [8, 1], [4, 2], [2, 4], [10, 1.0]]), np.ones((6, 1))
SCORES = [6 / 7, 12 / 19, 1, 1, 1, 1]  # Cooper, Seiford and Tone's stores A to F


def solved():
    network = Network.of(X, Y, Model())
    programmes = network.radial(network.technology(np.arange(6)))
    with np.errstate(all="ignore"):
        return programmes, simplex.simplex(programmes)


def gives_up(programmes, **options):
    return Answers.blank(*programmes.limits.shape)


def test_right_answers_pass():
    programmes, answers = solved()
    assert prove(programmes, answers).all()
    assert_allclose(answers.t, SCORES)


@pytest.mark.parametrize(
    ("part", "factor"),
    [("t", 1 + 1e-7), ("t", 1 - 1e-7), ("t", np.inf), ("t", np.nan), ("amounts", 1 - 1e-7), ("amounts", 1 + 1e-7)],
)
def test_slightly_wrong_answers_fail(part, factor):
    programmes, answers = solved()
    getattr(answers, part)[..., 0] *= factor
    with np.errstate(all="ignore"):
        assert prove(programmes, answers).tolist() == [False] + [True] * 5


def test_an_answer_that_overlooks_a_peer_fails():
    programmes, _ = solved()
    network = Network.of(X, Y, Model())
    with np.errstate(all="ignore"):
        answers = simplex.simplex(network.radial(programmes.technology, barred=np.full(6, 3)))
    assert answers.t[0] == pytest.approx(1)
    assert not prove(programmes, answers)[0]


def test_a_peer_with_a_trace_of_an_unused_input_fails():
    network = Network.of([[10, 0], [1, 3], [5, 1e11]], np.ones(3), Model())
    programmes = network.only(np.array([0])).radial(network.technology(np.arange(3)))
    answers = Answers.blank(3, 1)
    answers.t[0], answers.basis[0], answers.amounts[0] = 0.1, 1, programmes.technology.sizes[1]
    answers.prices[:, 0] = 0.1 * network.units[0], 0, 0.1
    assert not prove(programmes, answers)[0]


@pytest.mark.parametrize("returns", ["crs", "vrs"])
def test_highs_stands_in_for_every_model(monkeypatch, returns):
    monkeypatch.setattr(solver, "simplex", gives_up)
    for seed in range(5):
        x, y = textbook.awkward(seed, most=6)
        found, each = efficiency(x * 1e11, y, returns), range(len(x))
        assert (found.proof == Proof.HIGHS).all()
        assert found.furthest.all()
        assert_allclose(found.scores, [textbook.radial(x, y, x[b], y[b], returns) for b in each])
        others = [textbook.radial(np.delete(x, b, 0), np.delete(y, b, 0), x[b], y[b], returns) for b in each]
        assert_allclose(super_efficiency(x, y, returns), others)
        by_slacks = [textbook.slacks_based(x, y, b, returns) for b in each]
        assert_allclose(slacks_based_efficiency(x, y, returns).scores, by_slacks)


def test_blands_rule_alone_reaches_the_optimum(monkeypatch):
    monkeypatch.setattr(simplex, "GREEDY_STEPS_PER_ROW", 0)
    for seed in range(6):
        x, y = textbook.awkward(seed)
        found = efficiency(x, y, "vrs")
        assert not found.proof.any()
        assert_allclose(found.scores, [textbook.radial(x, y, *own, "vrs") for own in zip(x, y, strict=True)])


def test_what_nobody_proves_is_left_out_and_counted(monkeypatch, rate):
    def overstates(solve):
        def wrong_about_store_a(programmes, **options):
            answers = solve(programmes, **options)
            answers.t[
                np.isclose(programmes.direction[0] * 3 * X[:, 0].mean(), programmes.direction[1] * 4 * X[:, 1].mean())
            ] *= 1.01
            return answers

        return wrong_about_store_a

    monkeypatch.setattr(solver, "simplex", overstates(solver.simplex))
    monkeypatch.setattr(solver, "highs", overstates(solver.highs))
    rating = rate({"branch": list("ABCDEF"), "in_1": X[:, 0], "in_2": X[:, 1], "out_1": 1.0}, returns="vrs")
    assert [row["branch"] for row in rating.results] == list("CDEFB")
    assert [(row["branch"], row["reason"][:24]) for row in rating.left_out] == [("A", "No score could be proved")]
    assert rating.tables["proof"] == [{"period": None, "fast": 5, "highs": 0, "unproved": 1}]
    assert rating.notes[-1].endswith("not proved: 1.")


def test_an_unproved_second_phase_keeps_the_score_and_says_so(monkeypatch, rate):
    def radial_only(solve):
        return lambda programmes, **options: (solve if programmes.radial else gives_up)(programmes, **options)

    monkeypatch.setattr(solver, "simplex", radial_only(solver.simplex))
    monkeypatch.setattr(solver, "highs", radial_only(solver.highs))
    rating = rate({"branch": list("ABCDEF"), "in_1": X[:, 0], "in_2": X[:, 1], "out_1": 1.0})
    rows = sorted(rating.results, key=lambda row: row["branch"])
    assert_allclose([row["score"] for row in rows], SCORES)
    assert rows[0]["notes"] == []
    assert "no better ones" in rows[5]["notes"][-1]
