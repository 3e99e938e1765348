"""The 22 indicators of each branch, from its figures and its region's market in two periods."""

from dataclasses import dataclass

import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Needs
from scoring.methods.frames import figures_of, flagged, lacking
from scoring.methods.kpi.settings import INDICATORS, KpiSettings
from scoring.methods.ranks import dense_ranks

_LINES = {"funds": "client_funds", "loans": "loan_portfolio", "income": "non_interest_income"}
_PLACES = [f"place_{line}" for line in _LINES]
_MARKET = [f"market_{line}" for line in _LINES]
_USED_BY = {
    "staff": {"business_per_employee", "income_per_employee", "profit_per_employee"},
    "operating_income": {"profit_per_employee", "return_on_expenses"},
    "operating_expenses": {"profit_per_employee", "return_on_expenses"},
    "problem_loans": {"sound_loans"},
    "largest_borrower": {"outside_largest_borrower"},
    "large_borrowers": {"outside_large_borrowers"},
}
"""Figures that are needed only while one of these indicators has a weight."""


@dataclass(frozen=True)
class Indicators:
    """``values`` (NaN where undefined), ``regions`` and ``own_places`` cover the branches that can be rated."""

    values: pd.DataFrame
    regions: pd.Series
    own_places: pd.DataFrame
    """True for each place that was not given, and so is the rank within the network."""
    negative: dict[str, list[str]]
    missing: pd.DataFrame
    reasons: dict[str, Message]


def needs(settings: KpiSettings) -> Needs:
    used = set(settings.used)
    required = (*_LINES.values(), *(figure for figure, indicators in _USED_BY.items() if indicators & used))
    return Needs(required, tuple(_PLACES), (*_MARKET, "market_outlets"))


def indicators_of(
    rows: pd.DataFrame, market: pd.DataFrame, period: Period, settings: KpiSettings, segmented: pd.Index | None = None
) -> Indicators:
    """Branches outside the ``segmented`` regions, if those are given, are left out."""
    required = list(needs(settings).required)
    table = figures_of(rows, "branch", period, ["region", *required, *_PLACES])
    regions = table["region"].fillna("").astype(str)
    now = table.reindex(columns=[*_LINES.values(), *_USED_BY, *_PLACES]).astype(float)
    before = figures_of(rows, "branch", period.previous, _LINES.values()).reindex(now.index).astype(float)
    market_now, market_before = (
        figures_of(market, "region", when, _MARKET).reindex(regions).set_axis(now.index).astype(float)
        for when in (period, period.previous)
    )

    # A branch with several faults gets the last reason set here, which is the one to mend first.
    reasons: dict[str, Message] = {}
    if segmented is not None:
        for branch, region in regions[~regions.isin(segmented)].items():
            reasons[branch] = Message(
                "The region “%(region)s” has no segment: its market’s funds, loans and outlets are needed.",
                region=region,
            )
    for when, figures in ((period.previous, market_before), (period, market_now)):
        for branch, names in flagged(figures.isna()).items():
            reasons[branch] = Message(
                "The region “%(region)s” lacks market figures for %(period)s: %(figures)s.",
                region=regions[branch],
                period=str(when),
                figures=names,
            )
    for branch, names in flagged(now[_PLACES] < 1).items():
        reasons[branch] = Message("A place must be 1 or more: %(figures)s.", figures=names)
    for branch, names in flagged(before.isna()).items():
        reasons[branch] = Message(
            "Missing figures of the previous period, %(period)s: %(figures)s.",
            period=str(period.previous),
            figures=names,
        )
    reasons |= dict.fromkeys(regions.index[regions == ""], Message("The branch has no region."))
    missing = now[required].isna()
    reasons |= lacking(missing)

    rated = ~now.index.isin(list(reasons))
    now, regions = now[rated], regions[rated]
    values = _market(now, before[rated], market_now[rated], market_before[rated], regions, settings)
    values |= _sales(now, before[rated], period) | _efficiency(now)
    own_places = now[[f"place_{line}" for line in _LINES if f"{line}_place" in settings.used]].isna()
    negative = flagged(now[required] < 0)
    return Indicators(pd.DataFrame(values)[list(INDICATORS)], regions, own_places, negative, missing, reasons)


def _ratio(numerator: pd.Series, denominator: pd.Series) -> pd.Series:
    """NaN unless the denominator is positive: a negative one would turn better into worse."""
    return numerator / denominator.where(denominator > 0)


def _sales(now: pd.DataFrame, before: pd.DataFrame, period: Period) -> dict[str, pd.Series]:
    income = now["non_interest_income"]
    return {
        "funds_previous": before["client_funds"],
        "funds_change": now["client_funds"] - before["client_funds"],
        "loans_previous": before["loan_portfolio"],
        "loans_change": now["loan_portfolio"] - before["loan_portfolio"],
        "income": income,
        "daily_income_change": income / period.days - before["non_interest_income"] / period.previous.days,
    }


def _market(
    now: pd.DataFrame,
    before: pd.DataFrame,
    market_now: pd.DataFrame,
    market_before: pd.DataFrame,
    regions: pd.Series,
    settings: KpiSettings,
) -> dict[str, pd.Series]:
    values = {}
    for line, figure in _LINES.items():
        own, own_before = now[figure], before[figure]
        whole, whole_before = market_now[f"market_{line}"], market_before[f"market_{line}"]
        place = now[f"place_{line}"].fillna(own.groupby(regions).transform(dense_ranks))
        values[f"{line}_place"] = settings.first_place_points - settings.place_step * (place - 1)
        values[f"{line}_share_change"] = 100 * (_ratio(own, whole) - _ratio(own_before, whole_before))
        values[f"{line}_growth_lead"] = 100 * (_ratio(own, own_before) - _ratio(whole, whole_before))
    return values


def _efficiency(now: pd.DataFrame) -> dict[str, pd.Series]:
    loans, staff = now["loan_portfolio"], now["staff"]
    profit = now["operating_income"] - now["operating_expenses"]
    return {
        "business_per_employee": _ratio(now["client_funds"] + loans, staff),
        "income_per_employee": _ratio(now["non_interest_income"], staff),
        "profit_per_employee": _ratio(profit, staff),
        "return_on_expenses": 100 * _ratio(profit, now["operating_expenses"]),
        "sound_loans": 100 - 100 * _ratio(now["problem_loans"], loans),
        "outside_largest_borrower": 100 - 100 * _ratio(now["largest_borrower"], loans),
        "outside_large_borrowers": 100 - 100 * _ratio(now["large_borrowers"], loans),
    }
