"""The rows of the stability rating. docs/methods/stability.md says what each key means."""

from typing import TypedDict

from infrastructure.messages import Message
from scoring.methods.rows import BaseRow, Moved
from scoring.methods.stability.settings import Level


class FiredRule(TypedDict):
    terms: str
    level: Level
    text: Message
    strength: float


class Advice(TypedDict):
    figure: str
    target: float
    score: float
    gain: float
    level: Level


class MovedRatio(Moved):
    figure: str
    effect: float


class StabilityRow(BaseRow, total=False):
    """Own ratios are declared by their columns."""

    score: float
    rank: int
    level: Level
    k1: float | None
    k2: float | None
    k3: float | None
    k4: float | None
    k5: float | None
    k6: float | None
    kromonov: float | None
    coverage: float
    rules: list[FiredRule]
    advice: Advice | None
    moved: list[MovedRatio]
    interest_payout: float | None
    payout_percentile: float | None
    watch: bool | None
    group: str | None
    insolvent: bool | None
