"""How well a signal foretold the failures of banks."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from branches.periods import Period
from scoring.methods.ranks import TOLERANCE
from scoring.methods.stability.watch import percentiles

SIGNALS = {"score": -1, "kromonov": -1, "interest_payout": 1}
"""The keys of a result row, each with the direction in which it is taken to warn."""
FEWEST_FOR_INTERVAL = 3


@dataclass(frozen=True)
class Foresight:
    """``auc`` is the share of its date's survivors than which a failing bank looked worse, on average.

    0.5 is chance. ``low`` and ``high`` are its 95% interval. The counts after ``failures`` are of banks on dates.
    """

    auc: float | None
    low: float | None
    high: float | None
    failures: int
    hits: int
    misses: int
    false_alarms: int
    quiet: int


def outcomes(rows: pd.DataFrame, today: date) -> pd.DataFrame:
    """Add the ``day`` that each report is dated, and whether the bank ``fails`` within a year of it.

    ``rows`` has ``bank``, ``period`` and ``failed_on``. Reports of a bank that had already failed are dropped, and so
    are those whose year has not yet passed.
    """
    ends = {code: Period.parse(code).end for code in rows["period"].unique()}
    day, failed = pd.to_datetime(rows["period"].map(ends)) + pd.Timedelta(days=1), pd.to_datetime(rows["failed_on"])
    horizon = day + pd.DateOffset(years=1)
    return rows.assign(day=day, fails=failed <= horizon)[~(failed <= day) & (horizon <= pd.Timestamp(today))]


def foresight(
    rows: pd.DataFrame, signal: str, *, alarm_from: float = 80, fewest: int = 10, draws: int = 4000, seed: int = 0
) -> Foresight:
    """``rows`` come from `outcomes`. An alarm is a percentile over ``alarm_from`` among ``fewest`` banks or more.

    The interval resamples whole banks, as a bank's reports are not independent, and keeps the number that failed.
    """
    rows = rows.assign(risk=SIGNALS[signal] * rows[signal].astype(float)).dropna(subset="risk")
    banks, codes = pd.factorize(rows["bank"], sort=True)
    won, pairs = np.zeros((2, len(codes), len(codes)))
    risk, fails, places = rows["risk"].to_numpy(), rows["fails"].to_numpy(bool), np.full(len(rows), np.nan)
    for same_day in rows.groupby("period").indices.values():
        failing, surviving = same_day[fails[same_day]], same_day[~fails[same_day]]
        cells, lead = np.ix_(banks[failing], banks[surviving]), risk[failing, None] - risk[surviving]
        weight = 1 / max(len(surviving), 1)  # a failure counts the same however many banks there were then
        won[cells] += weight * np.where(np.abs(lead) <= TOLERANCE, 0.5, lead > 0)
        pairs[cells] += weight
        places[same_day] = percentiles(pd.Series(risk[same_day]), fewest)

    failures, low, high = len(set(banks[fails])), None, None
    if failures >= FEWEST_FOR_INTERVAL and pairs.any():
        random, counts = np.random.default_rng(seed), np.zeros((draws, len(codes)))
        failed = np.isin(np.arange(len(codes)), banks[fails])
        for group in failed, ~failed:
            if size := int(group.sum()):
                counts[:, group] = random.multinomial(size, np.full(size, 1 / size), draws)
        wins, chances = ((counts @ table * counts).sum(axis=1) for table in (won, pairs))
        low, high = np.quantile(wins[chances > 0] / chances[chances > 0], [0.025, 0.975]).tolist()
    alarm, calm = places > alarm_from + TOLERANCE, places <= alarm_from + TOLERANCE
    tally = (int((raised & truth).sum()) for truth in (fails, ~fails) for raised in (alarm, calm))
    return Foresight(float(won.sum() / pairs.sum()) if pairs.any() else None, low, high, failures, *tally)
