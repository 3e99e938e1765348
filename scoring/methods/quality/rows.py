"""The rows of the quality rating. docs/methods/quality.md says what each key means."""

from typing import TypedDict

from scoring.methods.rows import BaseRow


class CriterionLevels(TypedDict):
    expected: float | None
    perceived: float | None
    gap: float | None
    gap_low: float | None
    gap_high: float | None
    expected_triangle: list[float] | None
    perceived_triangle: list[float] | None


class Agreement(TypedDict):
    w: float
    chi_squared: float
    degrees_of_freedom: int
    p_value: float


class CriterionGap(TypedDict):
    criterion: str
    gap: float


class IndicatorGap(TypedDict):
    indicator: str
    gap: float


class Positions(IndicatorGap):
    expected: float
    perceived: float


class BelowExpectation(TypedDict):
    criteria: list[CriterionGap]
    indicators: list[IndicatorGap]


class CriterionChange(TypedDict):
    criterion: str
    change: float


class Movement(TypedDict):
    since: str
    previous_gap: float
    previous_rank: int | None
    change: float
    criteria: list[CriterionChange]


class Shortfall(TypedDict):
    indicator: str
    share: float
    importance: float | None
    priority: float


class QualityRow(BaseRow, total=False):
    audience: str | None
    questionnaire: str
    respondents: int
    expected: float | None
    perceived: float | None
    gap: float | None
    gap_low: float | None
    gap_high: float | None
    rank: int | None
    criteria: dict[str, CriterionLevels]
    agreement: dict[str, Agreement | None]
    indicators: list[Positions]
    below_expectation: BelowExpectation
    moved: Movement | None
    met: float | None
    met_low: float | None
    met_high: float | None
    met_adjusted: float | None
    met_rank: int | None
    met_respondents: int
    met_questionnaire: str
    shortfalls: list[Shortfall]
    criteria_shortfalls: dict[str, float]
    priorities: list[str]


class Item(TypedDict):
    code: str
    name_en: str
    name_uk: str
    definition_en: str
    definition_uk: str


class Criterion(Item):
    key: str
    indicators: list[str]


class QuestionnaireRow(TypedDict):
    questionnaire: str
    name_en: str
    name_uk: str
    min_share: float
    step_base: float
    indicators: list[Item]
    criteria: list[Criterion]
