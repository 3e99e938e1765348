"""The methodology of the quality rating."""

from typing import Any

from pydantic import Field, field_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings
from surveys.chains.outline import Outline
from surveys.chains.shipped import SHIPPED, SOFTWARE


class QualitySettings(Settings):
    questionnaire: Outline = Field(
        default=SOFTWARE,
        title=Message("Questionnaire"),
        description=Message("Used for files whose rows name none. In the portal each campaign has its own."),
        json_schema_extra={"files_only": True},
    )
    enough_respondents: int = Field(
        default=10,
        ge=1,
        title=Message("Enough respondents"),
        description=Message("A result that rests on fewer answers carries a warning."),
    )
    detail_from: int = Field(
        default=3,
        ge=2,
        title=Message("Fewest respondents for detail"),
        description=Message(
            "With fewer answers, indicators’ positions and intervals are withheld: they would give answers away."
        ),
    )
    confidence: float = Field(
        default=0.95,
        ge=0.5,
        le=0.99,
        title=Message("Confidence of intervals"),
        description=Message("How often an interval should hold the true gap, for example 0.95."),
    )
    resamples: int = Field(
        default=1000,
        ge=100,
        le=10_000,
        title=Message("Bootstrap resamples"),
        description=Message("More resamples give steadier intervals and take longer."),
    )
    seed: int = Field(
        default=0,
        ge=0,
        title=Message("Random seed"),
        description=Message("The same seed and answers always give the same intervals."),
    )
    least_pull: float = Field(
        default=1,
        gt=0,
        title=Message("Least pull towards the mean"),
        description=Message("For ranks by expectations met, a branch gets at least this many average answers added."),
        json_schema_extra={"files_only": True},
    )
    most_pull: float = Field(
        default=50,
        gt=0,
        title=Message("Greatest pull towards the mean"),
        description=Message("It gets this many where branches differ no more than chance would make them."),
        json_schema_extra={"files_only": True},
    )

    @field_validator("questionnaire", mode="before")
    @classmethod
    def _complete(cls, value: Any) -> Any:
        """A name stands for a shipped questionnaire, and a table without indicators adjusts the default one."""
        if isinstance(value, str):
            return shipped(value)
        if isinstance(value, dict) and "indicators" not in value:
            return SOFTWARE.model_dump() | value
        return value


def shipped(name: str) -> Outline:
    if name not in SHIPPED:
        raise BadInput(Message("There is no questionnaire “%(name)s”. Choose %(names)s.", name=name, names=[*SHIPPED]))
    return SHIPPED[name]
