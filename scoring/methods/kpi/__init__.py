"""KPI: each branch's distance to the ideal branch of its market segment."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.bands import BAND_COLUMNS
from scoring.methods.contract import RESULTS, Column, ExpertWeights, Facts, Lacking, Method
from scoring.methods.kpi.ideal import Distance, distance
from scoring.methods.kpi.indicators import indicators_of, needs
from scoring.methods.kpi.rating import history, rate
from scoring.methods.kpi.rows import AnnualRow, KpiRow, SegmentRow, in_small_segment
from scoring.methods.kpi.settings import GROUP_OF, GROUPS, INDICATORS, KpiSettings
from scoring.methods.mergers import as_merged

__all__ = ["GROUPS", "GROUP_OF", "INDICATORS", "METHOD", "Distance", "KpiSettings", "distance"]

_SEGMENT = Column("segment", Message("Segment"), 0)
_YEAR = Column("year", Message("Year"))
_YES_NO = {True: Message("Yes"), False: Message("No")}


def _lacking(facts: Facts, settings: KpiSettings, period: Period) -> Lacking:
    assert facts.market is not None
    market = facts.market[facts.market["period"] == str(period)].dropna()
    indicators = indicators_of(as_merged(facts, period), facts.market, period, settings, pd.Index(market["region"]))
    return Lacking(indicators.missing, indicators.reasons)


def _weights(settings: KpiSettings, group: str) -> dict[str, float]:
    """An indicator that is switched off is not asked about, and stays off."""
    weights = zip(INDICATORS, settings.weights.tolist(), strict=True)
    return {code: weight for code, weight in weights if weight and GROUP_OF[code] == group}


def _with_weights(settings: KpiSettings, group: str, weights: Mapping[str, float]) -> dict[str, Any]:
    values = settings.model_dump(mode="json")
    values[f"{group}_weights"] |= weights
    return values


METHOD = Method(
    key="kpi",
    title=Message("KPI"),
    subject="branch",
    settings=KpiSettings,
    rate=rate,
    needs=needs,
    history=history,
    columns=lambda settings: [
        _SEGMENT,
        Column("rank", Message("Rank"), 0),
        *BAND_COLUMNS,
        Column("distance", Message("Distance to the ideal"), 3),
        Column("sales", GROUPS["sales"], 2),
        Column("sales_rank", Message("Rank by sales"), 0),
        Column("market", GROUPS["market"], 2),
        Column("market_rank", Message("Rank by market position"), 0),
        Column("efficiency", GROUPS["efficiency"], 2),
        Column("efficiency_rank", Message("Rank by efficiency"), 0),
    ],
    score="distance",
    lower_is_better=True,
    tables={
        "annual": [
            Column("branch", Message("Branch")),
            _YEAR,
            _SEGMENT,
            Column("place_distance", Message("Distance by places"), 3),
            Column("place_distance_rank", Message("Rank by places"), 0),
            Column("mean_distance", Message("Mean distance"), 3),
            Column("mean_distance_rank", Message("Rank by mean distance"), 0),
            Column("quarters", Message("Quarters"), 0),
            Column("provisional", Message("Provisional"), labels=_YES_NO),
        ],
        "segments": [
            Column("region", Message("Region")),
            _YEAR,
            _SEGMENT,
            Column("potential", Message("Market potential"), 0),
            Column("outlets_per_billion", Message("Competition: outlets per billion"), 2),
            Column("overridden", Message("Set by hand"), labels=_YES_NO),
        ],
    },
    lacking=_lacking,
    expert_weights=ExpertWeights(
        {group: Message("KPI indicators: %(group)s", group=title) for group, title in GROUPS.items()},
        _weights,
        _with_weights,
        INDICATORS,
    ),
    has_segments=True,
    table_titles={"annual": Message("Annual rating"), "segments": Message("Market segments")},
    rows={RESULTS: KpiRow, "annual": AnnualRow, "segments": SegmentRow},
    public_tables=("segments",),
    exposes_rivals=in_small_segment,
)
