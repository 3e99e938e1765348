"""A branch's region through time, from all that edits and files have said of it. Regions are codes; "" is none.

The value of an attribute is followed in the same way, and takes the place of the region's code.
"""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

DAY = timedelta(days=1)

Timeline = list[tuple[date, str]]
"""Each region with its first day, oldest first. The first starts on `date.min`, and neighbours differ."""
BLANK: Timeline = [(date.min, "")]


class Statement(NamedTuple):
    """Without ``first_day`` it is for all time. Otherwise it is a file's if it has a ``last_day``, or else a move."""

    region: str
    first_day: date | None = None
    last_day: date | None = None
    upload: int | None = None
    only_blank: bool = False
    """The file may fill in a blank region, but not change one."""


class Difference(NamedTuple):
    first_day: date
    last_day: date
    """`date.min` and `date.max` stand for no bound."""
    old: str
    new: str


def replay(statements: Iterable[Statement]) -> Timeline:
    """A file's region holds from its first day on, but only for its own days if a later day has been spoken of."""
    timeline, filled_by, known_until = BLANK, None, date.min
    for region, first_day, last_day, upload, only_blank in statements:
        if first_day is None:
            timeline = [(date.min, region)]
        elif last_day is None:
            timeline = _with(timeline, region, first_day)
        elif timeline == BLANK:
            timeline, filled_by = [(date.min, region)], upload
        elif only_blank and upload != filled_by:
            continue
        elif len(timeline) > 1 or timeline[0][1] != region:  # else it has always been there
            timeline = _with(timeline, region, first_day, last_day if last_day < known_until else None)
        known_until = max(known_until, last_day or first_day or date.min)
    return timeline


def region_on(timeline: Timeline, day: date) -> str:
    return next(region for first_day, region in reversed(timeline) if first_day <= day)


def differences(before: Timeline, after: Timeline) -> list[Difference]:
    if before == after:
        return []
    days = sorted({day for day, _ in before + after})
    last_days = [day - DAY for day in days[1:]] + [date.max]
    spans = (
        Difference(first, last, region_on(before, first), region_on(after, first))
        for first, last in zip(days, last_days, strict=True)
    )
    return [span for span in spans if span.old != span.new]


def _with(timeline: Timeline, region: str, first_day: date, last_day: date | None = None) -> Timeline:
    steps = [*(step for step in timeline if step[0] < first_day), (first_day, region)]
    if last_day:
        resumed = last_day + DAY
        steps += [(resumed, region_on(timeline, resumed)), *(step for step in timeline if step[0] > resumed)]
    return [step for at, step in enumerate(steps) if not at or step[1] != steps[at - 1][1]]
