"""Telling from their size that flows run from the start of the year, when nothing says so."""

from collections.abc import Collection
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from branches.periods import Period
from branches.tables.profiles import Question
from branches.tables.reading import Findings
from infrastructure.messages import Message

RISING_SHARE, ENOUGH_STEPS, FEWEST_SUBJECTS = 0.9, 12, 3


def query_rising_flows(rows: pd.DataFrame, flows: list[str], findings: Findings, new: Collection[str] = ()) -> None:
    """``rows`` has the flows by subject and period. With ``new``, only steps to or from those periods count."""
    periods = {Period.parse(code) for code in rows.index.unique(1) if code}
    verdicts = {
        _verdict(rows[flows], sorted(each for each in periods if each.kind == kind), new)
        for kind in ("month", "quarter")
    }
    if "likely" in verdicts:
        findings.ask(cumulative_question(Message("The flows rise through the year as running totals do.")))
    elif "possible" in verdicts:
        findings.warn(
            Message(
                "The flows rise as totals from the start of the year would, but are read as each period’s own. "
                "If they are such totals, say that they are cumulative."
            )
        )


def cumulative_question(cause: Message) -> Question:
    choices = (("yes", Message("from the start of the year")), ("no", Message("for each period alone")))
    return Question("cumulative", Message("%(cause)s How are they counted?", cause=cause), choices)


def _verdict(rows: pd.DataFrame, periods: list[Period], new: Collection[str]) -> Literal["likely", "possible", ""]:
    """Growth is not enough: each step must be near what another month or quarter adds to a running total."""
    if len(periods) < 2:
        return ""
    values = {code: part.droplevel(1) for code, part in rows[~rows.index.duplicated()].groupby(level=1)}
    shares, falls, subjects, years = [], [], 0, []
    for before, period in pairwise(periods):
        if new and not {str(before), str(period)} & set(new):
            continue
        earlier, later = values[str(before)].align(values[str(period)], join="inner")
        counted = ((earlier > 0) & (later > 0)).to_numpy()
        steps = np.log(later.to_numpy(float)[counted] / earlier.to_numpy(float)[counted])
        if not len(steps):
            continue
        if period.year == before.year:
            shares.append(steps / np.log(period.number / before.number))
            subjects = max(subjects, int(counted.any(axis=1).sum()))
            years.append(period.year)
        elif period.number < before.number:
            falls.append(float(np.median(steps)) < np.log(period.number / before.number) / 2)
    if not shares or not all(falls):
        return ""
    every = np.concatenate(shares)
    if (every >= 0).mean() < RISING_SHARE or not 0.6 < np.median(every) < 1.5 or min(map(np.median, shares)) <= 0:
        return ""
    if falls or (subjects >= FEWEST_SUBJECTS and (len(every) >= ENOUGH_STEPS or len(years) > len(set(years)))):
        return "likely"
    return "possible" if subjects >= FEWEST_SUBJECTS else ""
