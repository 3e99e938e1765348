"""The rows of the KPI rating. docs/methods/kpi.md says what each key means."""

from typing import Annotated, TypedDict

from scoring.methods.contract import Row
from scoring.methods.rows import BaseRow, Moved, Private, SurvivorRow
from scoring.methods.steps import Step

FEWEST_TO_HIDE_AMONG = 5
"""In a smaller segment, its best and its median would give away the figures of particular branches."""

OfSegment = Annotated[float | None, Private.RIVALS]


def in_small_segment(row: Row) -> bool:
    return row.get("segment_size", FEWEST_TO_HIDE_AMONG) < FEWEST_TO_HIDE_AMONG


class Indicator(TypedDict):
    indicator: str
    group: str
    weight: float
    value: float | None
    scaled: float
    best: OfSegment
    median: OfSegment


class Advice(TypedDict):
    indicator: str
    value: float
    best: OfSegment
    distance: float
    gain: float


class MovedIndicator(Moved):
    indicator: str
    effect: OfSegment


class KpiRow(SurvivorRow, total=False):
    """A bank's own groups are declared by their columns."""

    region: str
    segment: int | None
    segment_size: int
    sales: float | None
    market: float | None
    efficiency: float | None
    sales_rank: int | None
    market_rank: int | None
    efficiency_rank: int | None
    distance: float
    rank: int
    rank_low: int
    rank_high: int
    indicators: list[Indicator]
    advice: list[Advice]
    steps: Annotated[list[Step] | None, Private.RIVALS]
    moved: list[MovedIndicator]


class AnnualRow(BaseRow):
    """Besides its columns."""

    segment: int | None


class SegmentRow(TypedDict):
    region: str
    year: int
    segment: int
    potential: float | None
    competition: float | None
    outlets_per_billion: float | None
    overridden: bool
