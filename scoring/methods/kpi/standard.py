"""The standard 22 indicators, from a branch's figures and its region's market in two periods."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from branches.formulas.terms import Reading
from branches.periods import Period
from scoring.methods.frames import Floats
from scoring.methods.kpi.settings import INDICATORS, KpiSettings
from scoring.methods.ranks import dense_ranks

Figures = Mapping[str, Floats]

LINES = {"funds": "client_funds", "loans": "loan_portfolio", "income": "non_interest_income"}
PLACES = [f"place_{line}" for line in LINES]
MARKETS = [f"market_{line}" for line in LINES]
OTHERS = ["staff", "operating_income", "operating_expenses", "problem_loans", "largest_borrower", "large_borrowers"]


def _now(*figures: str) -> list[Reading]:
    return [(figure, 0) for figure in figures]


def _both(*figures: str) -> list[Reading]:
    return [(figure, back) for figure in figures for back in (0, 1)]


READS: dict[str, list[Reading]] = {
    "funds_previous": [("client_funds", 1)],
    "funds_change": _both("client_funds"),
    "loans_previous": [("loan_portfolio", 1)],
    "loans_change": _both("loan_portfolio"),
    "income": _now("non_interest_income"),
    "daily_income_change": _both("non_interest_income"),
    **{f"{line}_place": _now(figure) for line, figure in LINES.items()},
    **{
        f"{line}_{measure}": _both(figure, f"market_{line}")
        for line, figure in LINES.items()
        for measure in ("share_change", "growth_lead")
    },
    "business_per_employee": _now("client_funds", "loan_portfolio", "staff"),
    "income_per_employee": _now("non_interest_income", "staff"),
    "profit_per_employee": _now("operating_income", "operating_expenses", "staff"),
    "return_on_expenses": _now("operating_income", "operating_expenses"),
    "sound_loans": _now("loan_portfolio", "problem_loans"),
    "outside_largest_borrower": _now("loan_portfolio", "largest_borrower"),
    "outside_large_borrowers": _now("loan_portfolio", "large_borrowers"),
}
"""What each indicator cannot do without."""


@np.errstate(all="ignore")
def standard_values(
    now: Figures, before: Figures, regions: pd.Series, period: Period | None, settings: KpiSettings
) -> pd.DataFrame:
    """``now`` and ``before`` have a value for each branch of ``regions``, its region's market among the figures."""
    values = _market(now, before, regions, settings) | _sales(now, before, period) | _efficiency(now)
    return pd.DataFrame({code: values[code] for code in INDICATORS}, regions.index)


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    """NaN unless the denominator is positive: a negative one would turn better into worse."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _sales(now: Figures, before: Figures, period: Period | None) -> dict[str, Floats]:
    income = now["non_interest_income"]
    days, days_before = (period.days, period.previous.days) if period else (1, 1)
    return {
        "funds_previous": before["client_funds"],
        "funds_change": now["client_funds"] - before["client_funds"],
        "loans_previous": before["loan_portfolio"],
        "loans_change": now["loan_portfolio"] - before["loan_portfolio"],
        "income": income,
        "daily_income_change": income / days - before["non_interest_income"] / days_before,
    }


def _market(now: Figures, before: Figures, regions: pd.Series, settings: KpiSettings) -> dict[str, Floats]:
    values, neighbours = {}, regions.groupby(regions).indices.values()
    for line, figure in LINES.items():
        own, own_before = now[figure], before[figure]
        whole, whole_before = now[f"market_{line}"], before[f"market_{line}"]
        place = now[f"place_{line}"].copy()
        for members in neighbours if np.isnan(place).any() else ():
            place[members] = np.where(np.isnan(place[members]), dense_ranks(own[members]), place[members])
        values[f"{line}_place"] = settings.first_place_points - settings.place_step * (place - 1)
        values[f"{line}_share_change"] = 100 * (_ratio(own, whole) - _ratio(own_before, whole_before))
        values[f"{line}_growth_lead"] = 100 * (_ratio(own, own_before) - _ratio(whole, whole_before))
    return values


def _efficiency(now: Figures) -> dict[str, Floats]:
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
