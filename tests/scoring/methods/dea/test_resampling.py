import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.dea import synthetic
from scoring.methods.dea import Model, bootstrap, efficiency, resampling


@pytest.mark.parametrize("returns", ["crs", "vrs"])
@pytest.mark.parametrize("orientation", ["input", "output"])
def test_intervals_of_twenty_branches_lie_between_zero_and_the_score(returns, orientation):
    x, y, _ = synthetic(20, 3, 2)
    x[:3, 0] = 0
    found = bootstrap(x, y, Model(returns, orientation), replicates=40)
    assert (found.low > 0).all()
    assert (found.low < found.corrected).all()
    assert (found.corrected < found.high).all()
    assert (found.high <= efficiency(x, y, returns, orientation).scores + 1e-12).all()


def test_nearly_all_efficient(rate):
    table = {"branch": list("ABCDEFGH"), "in_x": 1.0, "out_y": [1.0] * 7 + [0.8]}
    rating = rate(table, bootstrap=50)
    assert all(0 < row["score_low"] < row["score_high"] <= row["score"] for row in rating.results)
    assert any("Most branches are efficient" in note for note in rating.notes)


def test_all_efficient_gives_no_false_certainty(rate):
    rating = rate({"branch": list("ABC"), "in_x": 1.0, "out_y": 2.0}, bootstrap=50)
    assert {row["score_low"] for row in rating.results} == {None}
    assert any("no intervals" in note for note in rating.notes)


def test_the_seed_decides_and_the_order_of_rows_does_not():
    x, y, _ = synthetic(15, 2, 1)
    shares = []
    first = bootstrap(x, y, replicates=20, progress=shares.append)
    assert_array_equal(bootstrap(x[::-1], y[::-1], replicates=20).low[::-1], first.low)
    assert (bootstrap(x, y, replicates=20, seed=1).low != first.low).all()
    assert shares == [step / 20 for step in range(1, 21)]


def test_finding_each_frontier_first_changes_nothing(monkeypatch):
    x, y, _ = synthetic(40, 2, 2)
    direct = bootstrap(x, y, replicates=20)
    monkeypatch.setattr(resampling, "FEW_BRANCHES", 0)
    assert_allclose(bootstrap(x, y, replicates=20).corrected, direct.corrected, 1e-6)


def test_intervals_mostly_hold_a_known_efficiency():
    held = []
    for seed in range(20):
        x, y, truth = synthetic(40, 1, 1, seed)
        found = bootstrap(x, y, replicates=60, seed=seed)
        held.append((found.low <= truth) & (truth <= found.high))
        assert (found.high - found.low).max() < 0.15
    assert np.mean(held) >= 0.8
