from dataclasses import replace

import numpy as np
import pytest

from infrastructure.messages import BadInput
from scoring.methods.stability import METHOD, StabilitySettings, stability, tune
from scoring.methods.stability.rules import model_of
from scoring.methods.stability.tuning import slopes

IDEAL = np.array([1, 1, 3, 1, 1, 3])
SHARES = np.random.default_rng(2025).random((10_000, 6))
RATIOS = SHARES * IDEAL
TUNED = StabilitySettings(rules="tuned")


def error(settings, aims):
    return np.sqrt(np.mean((stability(RATIOS, settings).scores - aims) ** 2))


def test_the_tuned_base_is_within_two_points_of_the_index_on_unseen_ratios():
    assert error(TUNED, SHARES @ [45, 20, 10, 15, 5, 5]) <= 2.0


def test_tuning_with_the_defaults_reproduces_the_tuned_base():
    # Another processor's rounding can send the solver down a slightly different path, so scores are compared.
    shares = []
    tuning = tune(progress=shares.append)
    assert tuning.error_after <= 2.0 < tuning.error_before
    assert error(tuning.settings, stability(RATIOS, TUNED).scores) < 0.5
    assert (shares, shares[-1]) == (sorted(shares), 1)


def test_slopes_match_finite_differences():
    model = model_of(StabilitySettings(rules="published"))
    random = np.random.default_rng(0)
    model = replace(model, rule_weights=random.uniform(0.5, 1, 30), input_widths=random.uniform(0.15, 0.3, (6, 3)))
    columns = []
    for part in ("input_centres", "input_widths", "output_centres", "output_widths", "rule_weights"):
        values = getattr(model, part)
        for nudge in 1e-7 * np.eye(values.size).reshape(-1, *values.shape):
            up, down = (replace(model, **{part: values + sign * nudge}).infer(SHARES[:20])[0] for sign in (1, -1))
            columns.append((up - down) / 2e-7)
    assert slopes(model, SHARES[:20]) == pytest.approx(np.column_stack(columns), abs=1e-3)


@pytest.mark.parametrize("rule_weights", [False, True])
def test_tuning_to_an_analysts_scores(rule_weights):
    start, aims = StabilitySettings(rules="published"), SHARES @ [30, 30, 5, 5, 5, 5]
    tuning = tune(start, RATIOS[:200], aims[:200], rule_weights=rule_weights, steps=15)
    assert (tuning.fitted, tuning.held_out) == (150, 50)
    assert error(tuning.settings, aims) < 0.6 * error(start, aims)
    assert bool(tuning.settings.own_rules) == rule_weights
    assert METHOD.configure(tuning.settings.model_dump(mode="json")) == tuning.settings
    assert tune(start, RATIOS[199::-1], aims[199::-1], rule_weights=rule_weights, steps=15) == tuning


def test_the_reported_error_is_not_flattered_by_overfitting():
    noise = np.random.default_rng(0).uniform(20, 80, 40)
    tuning = tune(None, RATIOS[:40], noise, steps=30)
    overall = np.sqrt(np.mean((stability(RATIOS[:40], tuning.settings).scores - noise) ** 2))
    assert tuning.error_after > overall


@pytest.mark.parametrize(("scores", "cause"), [([50] * 5, "Too few banks"), ([150] * 20, "from 0 to 100")])
def test_unusable_scores_are_refused(scores, cause):
    with pytest.raises(BadInput, match=cause):
        tune(None, RATIOS[: len(scores)], scores)
