"""Each period's own figures, from months and from totals that run from the start of the year.

A running total is kept as it was reported, in a column of its own such as ``profit:ytd``, under the quarter that it
closes or else under its last month. It is converted whenever it is read, so the order of uploads does not matter.
"""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.catalogue import FigureSpec
from branches.periods import Period

Values = NDArray[np.float64]
_SUFFIX = ":ytd"


def running_code(figure: str) -> str:
    return figure + _SUFFIX


def is_running(code: str) -> bool:
    return code.endswith(_SUFFIX)


def figure_of(code: str) -> str:
    return code.removesuffix(_SUFFIX)


def figures_of(codes: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(figure_of, codes)))


def closing_part(year: int, month: int) -> Period:
    """The period under which a total through this month is kept."""
    return Period(year, "month", month) if month % 3 else Period(year, "quarter", month // 3)


def year_so_far(period: Period) -> list[Period]:
    """All that may bear on a period's flows: the periods of its year that end no later than it."""
    return [each for each in Period(period.year).parts if each.end <= period.end]


def own_figures(
    rows: pd.DataFrame, periods: Collection[Period], catalogue: Iterable[FigureSpec], *, key: str
) -> pd.DataFrame:
    """``rows`` without running totals, and with what they and the months give for ``periods``.

    ``rows`` has one row per ``key`` and ``period``. A quarter's flow is the sum of its months and its stock that of the
    last. A figure given for the period itself wins. Other columns come from the latest row that has them.
    """
    totals = [name for name in rows.columns if is_running(name)]
    rows = rows.reindex(columns=list(dict.fromkeys([*rows.columns, *figures_of(totals)])))
    present = {Period.parse(code) for code in rows["period"].unique() if code}
    if not totals and all(period.kind == "quarter" for period in (*present, *periods)):
        return rows
    kinds = {spec.code: spec.kind for spec in catalogue if spec.code in rows.columns}
    others = [name for name in rows.columns if name not in (*kinds, *totals, key, "period")]
    found = []
    for number in sorted({period.year for period in periods} & {period.year for period in present}):
        year = _Year(rows, number, kinds, key)
        for period in sorted(each for each in set(periods) if each.year == number):
            values = pd.DataFrame(year.own(period), year.subjects, list(kinds)).dropna(how="all")
            if len(values):
                found.append(values.join(year.labels(period, others)).reset_index().assign(period=str(period)))
    rows = rows.drop(columns=totals)
    if not found:
        return rows
    together = pd.concat([rows, *found], ignore_index=True)[rows.columns]
    return together.drop_duplicates([key, "period"], keep="last", ignore_index=True)


def lacking_parts(rows: pd.DataFrame, period: Period, catalogue: Iterable[FigureSpec], *, key: str) -> pd.DataFrame:
    """Why figures that were partly reported give nothing for ``period``, by ``key``.

    ``months`` lists the codes of the months that it lacks. ``earlier`` says that there is a running total, but not the
    one to subtract from it.
    """
    kinds = {spec.code: spec.kind for spec in catalogue if spec.code in figures_of(rows.columns)}
    year = _Year(rows, period.year, kinds, key)
    months = [each for each in period.parts if each.kind == "month"]
    lacks = np.array([np.isnan(year.own(month)) for month in months])
    missing = np.isnan(year.own(period))
    earlier = (missing & ~np.isnan(year.running(period.end.month))).any(axis=1)
    reported = np.array([~np.isnan(year.given(month)) for month in months]).any(axis=0)
    lacks[:-1] &= year.flows  # of a stock only the last month counts
    by_month = (lacks & missing & reported).any(axis=2).T
    codes = [[str(month) for month, lacking in zip(months, row, strict=True) if lacking] for row in by_month]
    return pd.DataFrame({"months": codes, "earlier": earlier}, year.subjects)[earlier | by_month.any(axis=1)]


class _Year:
    """One year's figures as arrays with a row per subject and a column per figure."""

    def __init__(self, rows: pd.DataFrame, year: int, kinds: Mapping[str, str], key: str) -> None:
        self.year, self.codes = year, list(kinds)
        self.flows = np.array([kind == "flow" for kind in kinds.values()], bool)
        rows = rows[rows["period"].isin(list(map(str, Period(year).parts)))]
        self.subjects = pd.Index(rows[key].unique(), name=key)
        self._rows = {code: part.set_index(key) for code, part in rows.groupby("period")}
        self._blank = np.full((len(self.subjects), len(kinds)), np.nan)
        self._given: dict[Period, Values] = {}
        self._through = {0: np.zeros_like(self._blank)}

    def _read(self, period: Period, columns: list[str]) -> Values:
        if str(period) not in self._rows:
            return self._blank
        return np.asarray(self._rows[str(period)].reindex(index=self.subjects, columns=columns).to_numpy(float))

    def given(self, period: Period) -> Values:
        if period not in self._given:
            self._given[period] = self._read(period, self.codes)
        return self._given[period]

    def running(self, month: int) -> Values:
        return self._read(closing_part(self.year, month), list(map(running_code, self.codes)))

    def _stated(self, month: int) -> Values:
        """The total through a month as a report gave it: a running one, or the first quarter, half or whole year."""
        whole = [each for each in Period(self.year).parts if (each.start.month, each.end.month) == (1, month)]
        return _first(self.running(month), *map(self.given, whole))

    def through(self, month: int) -> Values:
        """The flows from January through this month."""
        if month not in self._through:
            last = closing_part(self.year, month)
            alone = Period(self.year, "month", month)
            sums = (self.through(each.start.month - 1) + self.given(each) for each in (last, alone))
            self._through[month] = _first(self._stated(month), *sums)
        return self._through[month]

    def _reported(self, period: Period) -> Values:
        """The flows of a month or a quarter without any subtracting."""
        months = [self.given(each) for each in period.parts if each.kind == "month"]
        return _first(self.given(period), _rounded(np.sum(months, axis=0), np.abs(months).max(axis=0)))

    def _since(self, period: Period, total: Values) -> Values:
        before = self.through(period.start.month - 1)
        return _rounded(total - before, np.maximum(np.abs(total), np.abs(before)))

    def own(self, period: Period) -> Values:
        last, given = period.end.month, self.given(period)
        by_running = self._since(period, self.running(last))
        if period.months > 3:  # the rest follows from its quarters: see `with_derived`
            return _first(given, np.where(self.flows, by_running, np.nan))
        flows = _first(given, by_running, self._reported(period), self._since(period, self.through(last)))
        closing = [each for each in Period(self.year).parts if each.end == period.end]
        # A report for a half-year or a year gives its closing balances only to the quarter that it gives flows to.
        remainder = (np.isnan(_first(by_running, self._reported(period))) & ~np.isnan(flows) & self.flows).any(axis=1)
        stocks = [
            self.given(each) if each.months <= 3 else np.where(remainder[:, None], self.given(each), np.nan)
            for each in closing
        ]
        return np.where(self.flows, flows, _first(given, *stocks))

    def labels(self, period: Period, columns: list[str]) -> pd.DataFrame:
        """The period's own, else those of the last of its months, else of whatever ends with it."""
        ending = [each for each in Period(self.year).parts if each.end == period.end and each.months > period.months]
        order = [*ending, *(each for each in period.parts if each != period), period]
        parts = [self._rows[str(each)][columns] for each in order if str(each) in self._rows]
        labels = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
        return labels.where(labels != "").groupby(level=0).last().reindex(self.subjects).fillna("")


def _first(*choices: Values) -> Values:
    """The first that is not missing."""
    found = choices[0]
    for choice in choices[1:]:
        found = np.where(np.isnan(found), choice, found)
    return found


def _rounded(values: Values, sizes: Values) -> Values:
    """Without the noise of binary arithmetic on numbers of these ``sizes``: 0.3 − 0.1 is 0.2."""
    with np.errstate(all="ignore"):
        factor = 10.0 ** np.clip(13 - np.floor(np.log10(sizes)), 0, 15)
        return np.asarray(np.round(values * factor) / factor)
