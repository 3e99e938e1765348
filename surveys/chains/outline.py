"""A questionnaire as plain data: what the respondent's pages show and the quality method scores. No Django here."""

import math
from collections import Counter
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from infrastructure.messages import BadInput, Message
from surveys.chains.notation import Scale

CODE = r"^[A-Z]{1,3}[0-9]{0,3}$"  # "Z12", "AB"
MOST_INDICATORS = 100
PLAINER = {
    "Завершеність": "Робота без помилок",
    "Практичність": "Зручність користування",
    "Переконаність": "Довіра клієнтів",
}
"""Ukrainian names that release 1 shipped, and today's. Stored questionnaires keep the old ones, and read as these."""


def fewest(min_share: float, items: int) -> int:
    """How many of so many items a chain must hold."""
    return max(2, math.ceil(min_share * items - 1e-9))


class Item(BaseModel):
    """Something to rank. Chains name it by ``code``."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    code: Annotated[str, Field(pattern=CODE)]
    name_en: str = ""
    name_uk: str = ""
    definition_en: str = ""
    definition_uk: str = ""


class Criterion(Item):
    """Results name it by ``key``. ``indicators`` are codes."""

    key: Annotated[str, Field(min_length=1)]
    indicators: tuple[str, ...]


class Outline(BaseModel):
    model_config = Item.model_config

    name_en: str = ""
    name_uk: str = ""
    min_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    step_base: Annotated[float, Field(gt=1, le=10)] = 2
    indicators: tuple[Item, ...]
    criteria: tuple[Criterion, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        codes = [indicator.code for indicator in self.indicators]
        if not 2 <= len(codes) <= MOST_INDICATORS:
            raise BadInput(Message("A questionnaire needs from 2 to %(most)s indicators.", most=MOST_INDICATORS))
        for names in (codes, [each.code for each in self.criteria], [each.key for each in self.criteria]):
            if repeated := [name for name, count in Counter(names).items() if count > 1]:
                raise BadInput(Message("These codes are used twice: %(codes)s.", codes=repeated))
        for criterion in self.criteria:
            if not criterion.indicators:
                raise BadInput(Message("Criterion %(code)s has no indicators.", code=criterion.code))
            if unknown := [code for code in criterion.indicators if code not in codes]:
                raise BadInput(
                    Message(
                        "Criterion %(code)s names unknown indicators: %(codes)s.", code=criterion.code, codes=unknown
                    )
                )
        if loose := [code for code in codes if not any(code in each.indicators for each in self.criteria)]:
            raise BadInput(Message("These indicators belong to no criterion: %(codes)s.", codes=loose))
        return self

    def indicator_scale(self) -> Scale:
        return Scale([item.code for item in self.indicators], fewest(self.min_share, len(self.indicators)))

    def substance(self) -> tuple[object, ...]:
        """Equal for questionnaires whose answers can be pooled: those that differ in title and definitions at most."""
        return (
            self.min_share,
            self.step_base,
            tuple((each.code, each.name_en, PLAINER.get(each.name_uk, each.name_uk)) for each in self.indicators),
            tuple((each.key, frozenset(each.indicators)) for each in self.criteria),
        )
