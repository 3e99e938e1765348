"""The market segments of the KPI rating, as the peer groups of any rating."""

from collections.abc import Collection

import pandas as pd

from branches.periods import Period
from scoring.methods import kpi
from scoring.methods.contract import Settings
from scoring.methods.kpi.segments import periods_of, segments_of

DEFINED_BY = kpi.METHOD
"""The method whose methodology says how many segments there are, and which regions are placed by hand."""
FIGURES = ("market_funds", "market_loans", "market_outlets")


def periods_read(periods: Collection[Period]) -> set[Period]:
    """Those whose market figures decide the segments of ``periods``. None of them ends later."""
    last = max((period.end for period in periods), default=None)
    years = {year for period in periods for year in (period.year - 1, period.year)}
    return {each for year in years for each in periods_of(year) if last and each.end <= last}


def segments(rows: pd.DataFrame, market: pd.DataFrame, settings: Settings) -> list[str]:
    """The number of the segment of each row's region in its year, or ""."""
    assert isinstance(settings, kpi.KpiSettings)
    years = {code: Period.parse(code).year for code in rows["period"].unique() if code}
    found = {year: segments_of(market, year, settings)["segment"].to_dict() for year in set(years.values())}
    return [
        str(found[years[code]].get(region, "")) if code else ""
        for code, region in zip(rows["period"], rows["region"], strict=True)
    ]
