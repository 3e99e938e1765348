"""The watch list: banks that pay out much of their interest income. And the group that the NBU lists a bank in."""

import pandas as pd

from branches.catalogue import NBU_GROUP
from infrastructure.messages import Message
from scoring.methods.contract import Row
from scoring.methods.frames import plain, records
from scoring.methods.ranks import TOLERANCE, dense_ranks
from scoring.methods.stability.settings import StabilitySettings

INCOME, EXPENSE, GROUP = FIGURES = ("interest_income_ytd", "interest_expense_ytd", NBU_GROUP)
GROUPS = {
    "state": Message("State-owned"),
    "foreign": Message("Of a foreign group"),
    "private": Message("Privately owned"),
    "insolvent": Message("Insolvent"),
}
"""In the order of the figure's values, from 1."""
INSOLVENT = Message("The National Bank lists it as insolvent, whatever its score.")


def percentiles(values: pd.Series, fewest: int) -> pd.Series:
    """100 · (mean ascending rank - 0.5) / n. NaN for a missing value, and for all if under ``fewest`` are known."""
    known = values.dropna()
    if len(known) < fewest:
        return pd.Series(float("nan"), values.index)
    ranks = pd.Series(-dense_ranks(known.to_numpy()), known.index).rank()
    return (100 * (ranks - 0.5) / len(known)).reindex(values.index)


def signals(table: pd.DataFrame, settings: StabilitySettings) -> dict[str, Row]:
    """By bank, the keys that its row gets. ``table`` has the `FIGURES` of one period, indexed by bank."""
    payout = (table[EXPENSE].abs() / table[INCOME]).where(table[INCOME] > 0)
    places = plain(percentiles(payout, settings.watch_banks))
    groups = list(map(dict(enumerate(GROUPS, 1)).get, table[GROUP].tolist()))
    rows = records(
        interest_payout=plain(payout),
        payout_percentile=places,
        watch=[None if place is None else place > settings.watch_from + TOLERANCE for place in places],
        group=groups,
        insolvent=[group and group == "insolvent" for group in groups],
    )
    return dict(zip(table.index.tolist(), rows, strict=True))
