import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import bankquality
from scoring.methods import contract
from scoring.methods.dea import Model, chances, efficiency, subsample


def network(seed, count=40):
    random = np.random.default_rng(seed)
    return random.uniform(1, 10, (count, 2)), random.uniform(1, 10, (count, 2))


def test_an_interval_by_hand():
    """27 branches, 3 of them twice as good as the rest. A draw of 9 misses all three 28 times in 100, and every score
    then doubles: so the cap and each 95th percentile are ln 2, κ is 1, and the lower end is θ · 2^(-1.75 · 9/27)."""
    made = np.r_[[2.0] * 3, [1.0] * 24]
    found = subsample(np.ones(27), made)

    assert found.high == pytest.approx(made / 2)
    assert found.low == pytest.approx(made / 2 * 2 ** (-1.75 / 3))


@pytest.mark.parametrize("model", [Model(), Model("vrs"), Model("vrs", "output")])
def test_intervals_end_at_the_score_and_nothing_depends_on_the_order_of_rows(model):
    x, y = network(1)
    order = np.random.default_rng(2).permutation(len(x))
    found, again = subsample(x, y, model, draws=20), subsample(x[order], y[order], model, draws=20)
    odds, odds_again = chances(x, y, model, trials=10), chances(x[order], y[order], model, trials=10)

    assert found.high == pytest.approx(efficiency(x, y, model.returns, model.orientation).scores)
    assert ((found.low > 0) & (found.low <= found.high)).all()
    assert (found.low[order] == again.low).all()
    assert (odds.top[order] == odds_again.top).all()
    assert (odds.top.sum(), odds.bottom.sum()) == pytest.approx((8, 8))


def test_one_that_is_not_a_peer_changes_no_other_interval():
    x, y = network(3)
    found = subsample(np.vstack([x, [1, 1]]), np.vstack([y, [500, 500]]), draws=20, not_peers=np.arange(41) == 40)

    assert found.low[:40] == pytest.approx(subsample(x, y, draws=20).low)
    assert (found.low[40], found.high[40]) == (1, 1)


def test_branches_that_are_all_alike_get_no_interval(rate):
    rating = rate({"branch": list("ABCDE"), "in_x": 1, "out_y": 2}, intervals=True, draws=20)

    assert {row["score_low"] for row in rating.results} == {None}
    assert any("no intervals" in note for note in rating.notes)


def test_a_chance_by_hand():
    """The gap between two branches' log ratios has four errors in it, so its deviation is 2 · 0.05."""
    found = chances(np.ones(5), [1.1, 1, 0.5, 0.4, 0.1], trials=400)

    assert found.top[0] == pytest.approx(norm.cdf(np.log(1.1) / 0.1), abs=0.06)
    assert found.bottom.tolist() == [0, 0, 0, 0, 1]


def test_the_efficient_are_told_apart_and_those_without_a_match_come_first():
    x, y = np.array([[1, 9], [9, 0], [3, 3], [9, 9], [30, 30]]), np.ones(5)

    assert chances(x, y, trials=20).top.tolist() == [0, 1, 0, 0, 0]


def test_only_a_sure_chance_is_called(rate):
    made = [200, 101, 100, 60, 50, 40, 30, 20.1, 20, 5]
    rating = rate({"branch": list("ABCDEFGHIJ"), "in_x": 1, "out_y": made}, chances=True, draws=40)

    assert [row["standing"] for row in rating.results] == ["surely_best", *["too_close"] * 8, "surely_weakest"]


def test_a_long_analysis_says_so(monkeypatch, capsys):
    table = pd.DataFrame({"branch": list("ABC"), "x": 1, "y": [1, 2, 3]})
    for limit, said in ((60, False), (0.01, True)):
        monkeypatch.setattr(contract, "SLOW_SECONDS", limit)
        bankquality.rate("dea", table, inputs=["x"], outputs=["y"], chances=True, draws=20)
        assert ("long analysis" in capsys.readouterr().err) == said
