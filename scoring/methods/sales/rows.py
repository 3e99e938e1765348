"""The rows of the sales rating. docs/methods/sales.md says what each key means."""

from typing import TypedDict

from scoring.methods.rows import Moved, SurvivorRow
from scoring.methods.steps import Step


class Sold(TypedDict):
    figure: str
    actual: float
    plan: float
    from_norm: bool
    fulfilment: float
    points: float
    weight: float
    contribution: float
    extra: float | None


class Extra(TypedDict):
    figure: str
    extra: float


class Advice(TypedDict):
    level: str
    score: float
    sales: list[Extra]


class MovedProduct(Moved):
    figure: str
    effect: float


class SalesRow(SurvivorRow, total=False):
    score: float
    rank: int
    rank_low: int
    rank_high: int
    level: str
    confidence: dict[str, float]
    products: list[Sold]
    skipped: list[str]
    advice: Advice | None
    of_plan: float
    steps: list[Step]
    moved: list[MovedProduct]
