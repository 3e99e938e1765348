"""Every model against linprog, on seeded networks with zeros, ties and twins, in wild units."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.dea import synthetic
from infrastructure.messages import BadInput
from scoring.methods.dea import Bound, efficiency, slacks_based_efficiency, super_efficiency
from tests.scoring.methods.dea import textbook

SEEDS = range(14)
returns_to_scale = pytest.mark.parametrize("returns", ["crs", "vrs"])
orientations = pytest.mark.parametrize("orientation", ["input", "output"])


def rescaled(x, y, seed):
    units = 10 ** np.random.default_rng(seed).uniform(-6, 12, x.shape[1] + y.shape[1])
    return x * units[: x.shape[1]], y * units[x.shape[1] :], units


@returns_to_scale
@orientations
def test_scores_and_slacks_match_linprog_in_any_units(returns, orientation):
    for seed in SEEDS:
        x, y = textbook.awkward(seed)
        *sides, units = rescaled(x, y, seed)
        found, means = efficiency(*sides, returns, orientation), np.hstack([x, y]).mean(axis=0)
        assert found.furthest.all()
        for branch, slacks in enumerate(found.slacks / units):
            score = textbook.radial(x, y, x[branch], y[branch], returns, orientation)
            point = (x[branch] * score, y[branch]) if orientation == "input" else (x[branch], y[branch] / score)
            assert found.scores[branch] == pytest.approx(score, abs=1e-8)
            total = (slacks[means > 0] / means[means > 0]).sum()
            assert total == pytest.approx(textbook.most_slack(x, y, *point, returns), abs=1e-6)
            target = np.r_[point[0] - slacks[: x.shape[1]], point[1] + slacks[x.shape[1] :]]
            assert_allclose(found.targets[branch] / units, target, atol=1e-6)


@returns_to_scale
@orientations
def test_weights_earn_the_score_and_make_no_branch_better_than_efficient(returns, orientation):
    for seed in range(40):
        x, y = textbook.awkward(seed)
        found = efficiency(x, y, returns, orientation)
        used, made = found.weights[:, : x.shape[1]] @ x.T, found.weights[:, x.shape[1] :] @ y.T
        assert (found.weights >= 0).all()
        assert (made <= used + found.intercepts[:, None] + 1e-8).all()
        if orientation == "input":
            assert_allclose((made.diagonal() - found.intercepts) / used.diagonal(), found.scores)
        else:
            assert_allclose(made.diagonal() / (used.diagonal() + found.intercepts), found.scores)


@returns_to_scale
def test_the_order_of_rows_does_not_matter(returns):
    for seed in SEEDS:
        x, y = textbook.awkward(seed, most=60)
        order = np.random.default_rng(seed).permutation(len(x))
        assert_allclose(efficiency(x[order], y[order], returns).scores, efficiency(x, y, returns).scores[order], 1e-11)


@returns_to_scale
@orientations
def test_super_efficiency_matches_linprog(returns, orientation):
    for seed in SEEDS:
        x, y = textbook.awkward(seed, most=8)
        others = [(np.delete(x, b, axis=0), np.delete(y, b, axis=0), x[b], y[b]) for b in range(len(x))]
        expected = [textbook.radial(*case, returns, orientation) for case in others]
        assert_allclose(super_efficiency(*rescaled(x, y, seed)[:2], returns, orientation), expected, 1e-7)


@returns_to_scale
@pytest.mark.parametrize("orientation", [None, "input", "output"])
def test_slacks_based_scores_match_linprog(returns, orientation):
    for seed in SEEDS:
        x, y = textbook.awkward(seed, most=8)
        expected = [textbook.slacks_based(x, y, branch, returns, orientation) for branch in range(len(x))]
        assert_allclose(slacks_based_efficiency(*rescaled(x, y, seed)[:2], returns, orientation).scores, expected, 1e-7)


@returns_to_scale
def test_bounded_weights_match_linprog(returns):
    for seed in range(24):
        x, y = textbook.awkward(seed, most=8)
        m, ends = x.shape[1], [(0.5, 2), (1, 1), (0, 3), (0.3, None)][seed % 4]
        bounds = [Bound(0, 1, *ends)] * (m > 1) + [Bound(m + 1, m, *ends)] * (y.shape[1] > 1)
        expected = [textbook.multiplier(x, y, branch, bounds, returns) for branch in range(len(x))]
        *sides, units = rescaled(x, y, seed)
        per_unit = [
            Bound(a, b, low * units[b] / units[a], high and high * units[b] / units[a]) for a, b, low, high in bounds
        ]
        assert_allclose(efficiency(*sides, returns, bounds=per_unit).scores, expected, 1e-7)


@returns_to_scale
def test_uncontrollable_inputs_match_linprog_and_are_never_cut(returns):
    for seed in SEEDS:
        x, y = textbook.awkward(seed, most=8)
        x = np.column_stack([np.random.default_rng(seed).integers(0, 4, len(x)), x])
        found = efficiency(x, y, returns, uncontrollable=[0])
        expected = [textbook.radial(x, y, *own, returns, fixed=[0]) for own in zip(x, y, strict=True)]
        assert_allclose(found.scores, expected, 1e-7)
        assert (found.targets[:, 0] == x[:, 0]).all()


@returns_to_scale
def test_a_network_large_enough_for_blocks_and_shortlists(returns):
    x, y, _ = synthetic(5200, 3, 2)
    x[::40, 0] = 0
    found = efficiency(x, y, returns)
    assert not found.proof.any()
    for branch in range(0, len(x), 650 + 20):
        assert found.scores[branch] == pytest.approx(textbook.radial(x, y, x[branch], y[branch], returns), abs=1e-7)
    assert (found.scores[found.peers.indices] == 1).all()


def test_a_single_branch_is_its_own_peer():
    found = efficiency([[2, 0]], [[0, 5]])
    assert found.scores.tolist() == [1]
    assert found.peers.toarray().tolist() == [[1]]
    assert found.peer_counts.tolist() == [0]


@returns_to_scale
def test_three_is_not_zero_beside_a_hundred_billion(returns):
    found = efficiency([[10, 0], [1, 3], [5, 1e11], [20, 0]], [[1], [1], [1], [1]], returns)
    assert_allclose(found.scores, [1, 1, 0.2, 0.5])
    assert found.peers[[3]].toarray().tolist() == [[pytest.approx(1), 0, 0, 0]]


@pytest.mark.parametrize("bad", [[np.nan, 1], [-1, 1], [0, 0], [np.inf, 1]])
def test_unusable_rows_are_refused_by_number(bad):
    with pytest.raises(BadInput, match="Row 2 "):
        efficiency([[1, 1], bad], [[1], [1]])


def test_unknown_options_and_shapes_are_refused():
    with pytest.raises(BadInput, match="crs or vrs"):
        efficiency([[1]], [[1]], returns="variable")
    with pytest.raises(BadInput, match="a row for each branch"):
        efficiency([[1], [2]], [[1]])
