"""Saying why months or running totals give no figures for a period."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from branches.catalogue import FigureSpec
from branches.periods import Period
from branches.tables.running import lacking_parts, own_figures
from infrastructure.messages import Message

NAMED = 10


def gaps_by_subject(
    rows: pd.DataFrame, period: Period, catalogue: Iterable[FigureSpec], *, key: str
) -> dict[str, Message]:
    """For each that reported a part of the period, or a running total with nothing to subtract from it."""
    found: dict[str, Message] = {}
    if period.months > 3:
        catalogue = list(catalogue)
        own = own_figures(rows, [period], catalogue, key=key)
        given = (
            own[own["period"] == str(period)].dropna(axis=1, how="all").dropna()[key]
            if str(period) in set(own["period"])
            else ()
        )
        for quarter in reversed(period.quarters):
            found |= gaps_by_subject(rows[~rows[key].isin(given)], quarter, catalogue, key=key)
        return found
    for code, months, earlier in lacking_parts(rows, period, catalogue, key=key).itertuples():
        found[code] = _lacks_earlier(period) if earlier else _lacks_months(period, months)
    return found


def gaps_in_words(gaps: dict[str, Message], subjects: int) -> list[Message]:
    """One sentence for each cause. It names those concerned, unless they are all the ``subjects``."""
    concerned = defaultdict(list)
    for code, gap in gaps.items():
        concerned[gap].append(code)
    return [
        gap
        if len(codes) >= subjects
        else Message("%(cause)s It concerns: %(codes)s.", cause=gap, codes=codes[:NAMED] + ["…"] * (len(codes) > NAMED))
        for gap, codes in concerned.items()
    ]


def _named(periods: Iterable[str]) -> list[Message]:
    return [Message("%(period)s", period=code) for code in periods]


def _lacks_months(period: Period, months: list[str]) -> Message:
    return Message("%(period)s is incomplete: it lacks %(months)s.", period=str(period), months=_named(months))


def _lacks_earlier(period: Period) -> Message:
    if period.start.month == 7:
        earlier = Message("the half-year %(period)s", period=str(Period(period.year, "half", 1)))
    else:
        earlier = Message("the total through %(period)s", period=str(period.previous))
    return Message(
        "The flows run from the start of the year, and %(period)s cannot be worked out without what came before it: "
        "%(earlier)s.",
        period=str(period),
        earlier=earlier,
    )
