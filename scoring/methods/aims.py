"""From what a rating says a figure could be, to a target that a branch can meet in one period."""

import math
from dataclasses import dataclass
from decimal import Decimal

SMALLEST_STEP = 0.01
"""A smaller share of the figure is lost in its ordinary movement."""
SIGNIFICANT_DIGITS = 3


@dataclass(frozen=True)
class Aim:
    """A figure that a branch controls, and the value that would put it among the best."""

    figure: str
    actual: float
    best: float


def step_towards(aim: Aim, unit: str, share: float, largest: float) -> float | None:
    """The round value ``share`` of the way to the best, and within the share ``largest`` of the actual one.

    None where there is no such step: from zero, of floor area, or of less than one person.
    """
    if unit == "area" or aim.actual == 0:
        return None
    sign = math.copysign(1, aim.best - aim.actual)
    furthest = min(abs(aim.best - aim.actual), largest * abs(aim.actual))
    wanted = aim.actual + sign * min(share * abs(aim.best - aim.actual), furthest)
    exponent = math.floor(math.log10(abs(wanted or aim.actual))) + 1 - SIGNIFICANT_DIGITS
    exponent = max(exponent, 0) if unit == "count" else exponent
    count = round(wanted / 10.0**exponent)
    for candidate in (count, count - int(sign)):  # rounding may overshoot
        value = float(Decimal(candidate).scaleb(exponent))
        step = sign * (value - aim.actual)
        if step <= furthest * (1 + 1e-6):
            return value if step >= SMALLEST_STEP * abs(aim.actual) and (value or unit != "count") else None
    return None
