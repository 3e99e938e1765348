"""KPI: each branch's distance to the ideal branch among its rivals."""

from collections.abc import Mapping
from typing import Any

from infrastructure.messages import Message
from scoring.methods.bands import BAND_COLUMNS
from scoring.methods.contract import RESULTS, Column, ExpertWeights, Method
from scoring.methods.kpi.ideal import Distance, distance
from scoring.methods.kpi.indicators import needs
from scoring.methods.kpi.rating import history, lacking, rate
from scoring.methods.kpi.rows import AnnualRow, KpiRow, SegmentRow, in_small_segment
from scoring.methods.kpi.settings import GROUP_OF, GROUPS, INDICATORS, KpiSettings
from scoring.methods.peer_groups import OPTION, peer_group_columns

__all__ = ["GROUPS", "GROUP_OF", "INDICATORS", "METHOD", "Distance", "KpiSettings", "distance"]

_SEGMENT = Column("segment", Message("Segment"), 0)
_YEAR = Column("year", Message("Year"))
_YES_NO = {True: Message("Yes"), False: Message("No")}
_RANKS = {
    "sales": Message("Rank by sales"),
    "market": Message("Rank by market position"),
    "efficiency": Message("Rank by efficiency"),
}


def _rank_title(group: str) -> Message:
    return _RANKS.get(group) or Message("Rank: %(group)s", group=group)


def _rivals(settings: KpiSettings) -> list[Column]:
    return peer_group_columns(settings.peer_group) or (
        [] if settings.indicators and settings.segments == 1 else [_SEGMENT]
    )


def _columns(settings: KpiSettings) -> list[Column]:
    columns = [*_rivals(settings), Column("rank", Message("Rank"), 0), *BAND_COLUMNS]
    columns.append(Column("distance", Message("Distance to the ideal"), 3))
    for group, title in settings.scheme.groups.items():
        columns += [Column(group, title, 2), Column(f"{group}_rank", _rank_title(group), 0)]
    return columns


def _annual_columns(settings: KpiSettings) -> list[Column]:
    columns = [
        Column("branch", Message("Branch")),
        _YEAR,
        *_rivals(settings),
        Column("place_distance", Message("Distance by places"), 3),
        Column("place_distance_rank", Message("Rank by places"), 0),
        Column("mean_distance", Message("Mean distance"), 3),
        Column("mean_distance_rank", Message("Rank by mean distance"), 0),
        Column("quarters", Message("Quarters"), 0),
        Column("provisional", Message("Provisional"), labels=_YES_NO),
    ]
    for group, title in settings.scheme.groups.items():
        columns.append(Column(f"{group}_place", Message("Mean place: %(group)s", group=title), 2))
        columns.append(Column(f"{group}_place_rank", _rank_title(group), 0, optional=True))
    return columns


def _ranked_groups(settings: KpiSettings) -> dict[str, Message]:
    groups = settings.scheme.groups
    return {group: Message("KPI indicators: %(group)s", group=title) for group, title in groups.items()}


def _weights(settings: KpiSettings, group: str) -> dict[str, float]:
    """An indicator that is switched off is not asked about, and stays off."""
    members = zip(settings.scheme.group_of.items(), settings.weights.tolist(), strict=True)
    return {code: weight for (code, own), weight in members if weight and own == group}


def _with_weights(settings: KpiSettings, group: str, weights: Mapping[str, float]) -> dict[str, Any]:
    values = settings.model_dump(mode="json")
    for indicator in values.get("indicators", ()):
        indicator["weight"] = weights.get(indicator["code"], indicator["weight"])
    if not settings.indicators:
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
    columns=_columns,
    score="distance",
    lower_is_better=True,
    tables={
        "annual": _annual_columns(KpiSettings()),
        "segments": [
            Column("region", Message("Region")),
            _YEAR,
            _SEGMENT,
            Column("potential", Message("Market potential"), 0),
            Column("outlets_per_billion", Message("Competition: outlets per billion"), 2),
            Column("overridden", Message("Set by hand"), labels=_YES_NO),
        ],
    },
    varying_tables={"annual": _annual_columns},
    options=OPTION,
    lacking=lacking,
    expert_weights=ExpertWeights(_ranked_groups, _weights, _with_weights, lambda settings: settings.scheme.titles),
    has_segments=True,
    table_titles={"annual": Message("Annual rating"), "segments": Message("Market segments")},
    rows={RESULTS: KpiRow, "annual": AnnualRow, "segments": SegmentRow},
    public_tables=("segments",),
    exposes_rivals=in_small_segment,
)
