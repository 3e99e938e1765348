import pytest

from infrastructure.messages import BadInput, Message
from scoring.methods.dea import METHOD, DeaSettings
from scoring.methods.dea.settings import WeightBound


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"inputs": []}, "at least one input"),
        ({"outputs": ["staff"]}, "Repeated among the inputs and outputs: staff"),
        ({"inputs": ["region"]}, "not figures: region"),
        ({"uncontrollable": ["area"]}, "not among the inputs: area"),
        ({"inputs": ["staff"], "uncontrollable": ["staff"]}, "must be controllable"),
        ({"model": "sbm", "super_efficiency": True}, "needs the radial model"),
        ({"model": "sbm", "bootstrap": 100}, "needs the radial model"),
        ({"model": "sbm", "weight_bounds": ["staff/complaints=1:2"]}, "sets its own weights"),
        ({"bootstrap": 5}, "Too few replicates"),
        ({"weight_bounds": ["staff:complaints"]}, "is not a bound"),
        ({"weight_bounds": ["staff/complaints=:"]}, "is not a bound"),
        ({"weight_bounds": ["staff/area=1:2"]}, "not among the inputs or outputs: area"),
        ({"weight_bounds": ["staff/loans_issued=1:2"]}, "two inputs or two outputs"),
        ({"weight_bounds": ["staff/complaints=3:2"]}, "contradict"),
        (
            {
                "weight_bounds": [
                    "staff/complaints=2:",
                    "complaints/operating_expenses=2:",
                    "staff/operating_expenses=:3",
                ]
            },
            "contradict",
        ),
        ({"weight_bounds": ["staff/complaints=1:2"], "uncontrollable": ["staff"]}, "cannot be traded"),
    ],
)
def test_senseless_settings_are_refused_with_the_reason(values, reason):
    with pytest.raises(BadInput, match=reason):
        METHOD.configure(values)


@pytest.mark.parametrize(("text", "low", "high"), [("0.2:5", 0.2, 5), (" 1e-7 : ", 1e-7, None), (":.5", 0, 0.5)])
def test_a_bound_is_read_from_text_and_survives_storage(text, low, high):
    settings = METHOD.configure({"weight_bounds": ["staff / complaints=" + text]})
    (bound,) = settings.weight_bounds
    assert (bound.numerator, bound.denominator, bound.low, bound.high) == ("staff", "complaints", low, high)
    assert METHOD.configure(settings.model_dump(mode="json")) == settings
    assert METHOD.configure({"weight_bounds": [str(bound)]}) == settings


def test_every_setting_can_be_translated_and_every_flag_sets_one():
    for field in [*DeaSettings.model_fields.values(), *WeightBound.model_fields.values()]:
        assert isinstance(field.title, Message)
        assert isinstance(field.description, Message)
    assert set(METHOD.options.values()) <= set(DeaSettings.model_fields)
