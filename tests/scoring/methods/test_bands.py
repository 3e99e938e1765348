import numpy as np

from scoring.methods.bands import rank_band, varied
from scoring.methods.ranks import dense_ranks


def band(points, weights, spread=0.5, share=0.9):
    points, weights = np.array(points, float), np.array(weights, float)
    ranks = dense_ranks(points @ weights)
    return ranks.tolist(), *rank_band(ranks, lambda trials: trials @ points.T, varied(weights, spread, 4000, 0), share)


def test_a_band_holds_a_swap_only_if_it_happens_in_over_five_per_cent_of_trials():
    # For a and b uniform on [0.5, 1.5], P(b > r·a) = (1.5 − r/2)² / 2r: 6.25% at r = 2, and 3.6% at r = 2.2.
    assert band([[2.0, 0], [0, 1]], [1, 1]) == ([1, 2], [1, 1], [2, 2])
    assert band([[2.2, 0], [0, 1]], [1, 1]) == ([1, 2], [1, 2], [1, 2])


def test_broken_ties_do_not_stretch_the_ranks_below_them():
    assert band([[9, 9], [4, 6], [5, 5], [6, 4], [1, 1]], [1, 1]) == ([1, 2, 2, 2, 3],) * 3


def test_without_variation_the_band_is_the_rank():
    ranks, low, high = band(np.random.default_rng(0).integers(0, 3, (60, 4)), [1, 2, 1, 1], spread=0)
    assert low == ranks == high


def test_bands_are_the_percentiles_of_a_plain_loop():
    points, weights = np.random.default_rng(1).random((30, 5)), np.ones(5)
    places = np.sort([(-points @ trial).argsort().argsort() + 1 for trial in varied(weights, 0.5, 4000, 0)], axis=0)
    _, low, high = band(points, weights)
    assert (low, high) == (places[200].tolist(), places[-201].tolist())
