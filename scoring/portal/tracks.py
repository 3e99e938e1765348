"""One rating over its last few periods, and what in it is more than noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.stored import numbers_of, scores_of
from scoring.portal.units import Unit

PERIODS = 5
"""Of quarters, this reaches the same one of last year."""
FEWEST_CHANGES = 8
"""Fewer tell nothing of how much a score moves by itself."""
FALSE_ALARMS = 0.05
"""The share of lists that would name somebody in a network where nothing but noise moved."""
TRIES_ON_A_CARD = 8
"""Four ratings, each up or down."""
MEDIAN_TO_DEVIATION = 1.4826


def deviation(changes: pd.Series) -> float | None:
    """Their standard deviation, judged by the median so that a few large ones do not hide themselves.

    Those of exactly zero are left out, since a score that stays at the end of its scale cannot show its noise.
    """
    known = changes.dropna()
    if len(known) < FEWEST_CHANGES:
        return None
    moved = known[known.abs() > TOLERANCE]
    sample = moved if len(moved) >= FEWEST_CHANGES else known
    return MEDIAN_TO_DEVIATION * float((sample - sample.median()).abs().median())


@dataclass(frozen=True)
class Track:
    """Its frames and series are by the key of the branch or bank, and hold the whole network."""

    ratings: PeriodRatings
    method: str
    audience: str
    unit: Unit
    units: dict[str, Unit]
    """By period, since each may have had its own methodology."""

    @cached_property
    def runs(self) -> dict[int, Run]:
        """By the number of periods back, oldest first."""
        back = {code: steps for steps, code in enumerate(self.ratings.past[::-1][:PERIODS])}
        return {back[run.period_id]: run for run in self.ratings.trend_runs(self.method) if run.period_id in back}

    @cached_property
    def table(self) -> str:
        return Result.table_for(self.ratings.user, self.method)

    @cached_property
    def now(self) -> pd.DataFrame:
        return self.then(0)

    def then(self, back: int) -> pd.DataFrame:
        """As `scores_of` gives it, with the ``value`` in the familiar unit."""
        if back not in self._frames:
            run = self.runs[back]
            frame, unit = scores_of(run, self.table, self.audience), self.units[run.period_id]
            values = self.numbers(unit.key, back) if unit.key else unit.from_score(frame["score"])
            self._frames[back] = frame.assign(value=values.reindex(frame.index))
        return self._frames[back]

    @cached_property
    def _frames(self) -> dict[int, pd.DataFrame]:
        return {}

    def numbers(self, key: str, back: int = 0) -> pd.Series:
        from_row = self.unit.from_row if key == self.unit.key else None
        return numbers_of(self.runs[back], self.table, self.audience, key, from_row)

    def earlier(self, back: int, column: str = "value") -> pd.Series:
        """For those rated now. NaN for one that has merged since, or had another peer group or segment."""
        if back not in self.runs or self.then(back).empty:
            return pd.Series(np.nan, self.now.index)
        then = self.then(back)
        places = then.index.get_indexer(self.now.index)
        merged = [int(pk) for steps, run in self.runs.items() if steps < back for pk in run.merged]
        same = (places >= 0) & (then["group"].to_numpy()[places] == self.now["group"].to_numpy())
        same &= ~self.now.index.isin(merged)
        return pd.Series(np.where(same, then[column].to_numpy()[places], np.nan), self.now.index)

    def is_comparable(self, back: int) -> bool:
        """Whether all periods since were rated, and in the same way."""
        runs = [self.runs.get(steps) for steps in range(back + 1)]
        return all(run and (run.methodology_id, run.formulas) == self._way for run in runs)

    @property
    def _way(self) -> tuple[object, ...]:
        return self.runs[0].methodology_id, self.runs[0].formulas

    @property
    def sign(self) -> int:
        """Times a value, it makes more better."""
        return -1 if self.unit.lower_is_better else 1

    @cached_property
    def changes(self) -> pd.Series:
        """Of the value, since the previous period. A survivor of a merger is set against the sum of its parts."""
        before = self.earlier(1)
        if not self.unit.key and 1 in self.runs:
            parts = pd.Series({int(pk): score for pk, score in self.runs[0].merged.items()}, dtype=float)
            before = before.fillna(self.unit.from_score(parts))
        return self.now["value"] - before

    @cached_property
    def noise(self) -> float | None:
        """By how much a value usually moves from one period to the next, if that is known."""
        return deviation(self.changes) if self.is_comparable(1) else None

    def interval(self, back: int = 0) -> tuple[pd.Series, pd.Series] | None:
        """The ends of each value's interval, where the method gives one. NaN for a row that has too little for it."""
        score = self.ratings.headline(self.method).score
        keys = {column.key for column in METHODS[self.method].columns(self.ratings.settings(self.method))}
        if self.unit.key or not {f"{score}_low", f"{score}_high"} <= keys:
            return None
        low, high = (self.numbers(f"{score}_{end}", back).reindex(self.now.index) for end in ("low", "high"))
        return self.unit.from_score(low), self.unit.from_score(high)

    @cached_property
    def moves(self) -> pd.Series:
        """The changes that a list may name. Among many branches some large one is to be expected by chance."""
        return self.beyond_noise(int(self.changes.count()))

    @cached_property
    def unusual(self) -> pd.Series:
        """The changes that a branch's own scorecard may name."""
        return self.beyond_noise(min(int(self.changes.count()), TRIES_ON_A_CARD))

    def beyond_noise(self, tries: int) -> pd.Series:
        """The changes that noise would seldom make, even in so many tries."""
        changes = self.changes.dropna()
        if self.noise is None:
            return changes[:0]
        least = max(self.noise * stdtrit(len(changes) - 1, 1 - FALSE_ALARMS / tries), self.unit.least)
        beyond = (changes.abs() > least) & ((changes - changes.median()).abs() > least)
        if beyond.any() and (now := self.interval()) and (then := self.interval(1)):
            beyond &= ((now[0] > then[1]) | (now[1] < then[0]))[changes.index]
        return changes[beyond]

    def has_change(self, key: int) -> bool:
        return not np.isnan(self.changes[key])

    def middle(self, values: pd.Series) -> pd.Series:
        """The median of each one's rivals."""
        return values.groupby(self.now["rivals"]).transform("median")

    @cached_property
    def above_middle(self) -> pd.Series:
        return self.now["value"] - self.middle(self.now["value"])

    @cached_property
    def spread(self) -> pd.Series:
        return self.spread_of("value")

    def spread_of(self, column: str) -> pd.Series:
        """The standard deviation between each one's rivals, or 1 if they do not differ."""
        found = self.now[column].groupby(self.now["rivals"]).transform("std")
        return found.where(found > TOLERANCE, 1)

    @cached_property
    def leads(self) -> pd.Series:
        """How far each is ahead of the middle one of its rivals, or 0 if that is within the noise."""
        above = self.above_middle
        # A change holds the noise of two periods, so this is about 1.4 times that of one.
        beyond = above.abs() > max(self.noise or 0, self.unit.least)
        if interval := self.interval():
            low, high = interval
            middle = self.middle((low + high) / 2)  # not that of the values, beside which all intervals may lie
            beyond &= np.where(above > 0, low > middle, high < middle)
        return (self.sign * above).where(beyond, 0)
