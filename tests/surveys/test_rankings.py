import numpy as np
import pytest
from scipy.stats import friedmanchisquare

from infrastructure.messages import BadInput
from surveys.chains.notation import Chain, Scale
from surveys.chains.rankings import Rankings, agreement, chain_weights


def rankings(*texts):
    return Rankings.of(map(Scale("ABCD", 2).read, texts), 4)


def test_items_left_out_share_the_last_places():
    assert rankings("C > A", "D ≥ C >> B > A").places().tolist() == [[2, 3.5, 1, 3.5], [4, 3, 2, 1]]


def test_agreement_is_friedmans_test_with_ties():
    random = np.random.default_rng(1)
    chains = [Chain(random.permutation(9)[:size].tolist(), [1] * (size - 1)) for size in random.integers(4, 10, 14)]
    scores = [[chain.items.index(item) if item in chain.items else 99 for chain in chains] for item in range(9)]
    expected = friedmanchisquare(*scores)
    found = agreement(Rankings.of(chains, 9))
    assert (found.chi_squared, found.p_value) == pytest.approx((expected.statistic, expected.pvalue))
    assert found.w == pytest.approx(expected.statistic / (14 * 8))


def test_agreement_runs_from_opposite_to_unanimous():
    assert agreement(rankings("A > B > C > D", "D > C > B > A")).w == 0
    assert agreement(rankings("B > A", "B >> A", "B ≥ A")).w == pytest.approx(1)
    assert agreement(rankings("B > A")) is None


def test_a_chain_of_plain_signs_gives_fishburns_weights():
    assert chain_weights(rankings("B > A > D > C")) == pytest.approx([0.3, 0.4, 0.1, 0.2])


def test_weights_are_averaged_by_the_experts_weights():
    first, second = np.array([4, 2, 2, 1]) / 9, np.full(4, 0.25)
    found = chain_weights(rankings("A >> B ≥ C > D", "D ≥ C ≥ B ≥ A"), [3, 1])
    assert found == pytest.approx(0.75 * first + 0.25 * second)


def test_weights_need_every_item():
    with pytest.raises(BadInput, match="every item"):
        chain_weights(rankings("A > B > C"))
