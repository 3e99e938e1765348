import random

import pytest

from scoring.methods.aims import Aim, step_towards


@pytest.mark.parametrize(
    ("actual", "best", "unit", "target"),
    [
        (9, 4.865, "count", 8),  # a third is 7.62
        (10, 1, "count", 8),  # a third is 7, but a fifth of the staff is the most
        (9, 1, "count", 8),  # 7.2 would round to 7, which is over a fifth
        (3, 1.2, "count", None),  # one person is a third of the staff
        (9, 8.4, "count", None),
        (9.5, 6, "count", 8),  # a mean over quarters
        (1_234_567, 1_534_567, "money", 1_330_000),
        (1_000_000, 9_000_000, "money", 1_200_000),
        (1_000_000, 1_010_000, "money", None),
        (-900, 0, "money", -720),
        (0.8, 0.9, "ratio", 0.833),
        (0, 50, "money", None),
        (120, 60, "area", None),
        (7, 7, "count", None),
    ],
)
def test_a_third_of_the_way_in_round_numbers(actual, best, unit, target):
    assert step_towards(Aim("x", actual, best), unit, 1 / 3, 0.2) == target


def test_a_step_is_round_and_never_too_long():
    rng, steps = random.Random(1), 0
    for _ in range(2000):
        actual, unit = 10 ** rng.uniform(-1, 9), rng.choice(["count", "money"])
        best, largest = actual * rng.uniform(0, 3), rng.uniform(0.01, 1)
        value = step_towards(Aim("x", actual, best), unit, rng.uniform(0.01, 1), largest)
        if value is not None:
            steps += 1
            assert 0 < (value - actual) / (best - actual) < 1.00001
            assert abs(value / actual - 1) < largest + 1e-5
            assert value == float(f"{value:.3g}")
            assert unit == "money" or (value >= 1 and value.is_integer())
    assert steps > 1500
