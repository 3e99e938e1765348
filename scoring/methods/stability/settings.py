"""The methodology of the stability rating."""

from itertools import pairwise
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings, added
from scoring.methods.frames import Floats

Ratio = Literal["k1", "k2", "k3", "k4", "k5", "k6"]
Level = Literal["low", "below_medium", "medium", "above_medium", "high", "very_high"]

RATIOS: dict[Ratio, Message] = {
    "k1": Message("General reliability"),
    "k2": Message("Instant liquidity"),
    "k3": Message("Cross ratio"),
    "k4": Message("General liquidity"),
    "k5": Message("Capital protection"),
    "k6": Message("Capitalised profit"),
}
TERMS = {"L": Message("low"), "M": Message("medium"), "H": Message("high")}
LEVELS: dict[Level, Message] = {
    "low": Message("Low"),
    "below_medium": Message("Below medium"),
    "medium": Message("Medium"),
    "above_medium": Message("Above medium"),
    "high": Message("High"),
    "very_high": Message("Very high"),
}
RULE_BASES = {
    "complete": Message("Complete: all 729 rules"),
    "published": Message("Published: 30 rules"),
    "tuned": Message("Complete, tuned to Kromonov’s index"),
    "custom": Message("Only the rules listed here"),
}
INFERENCES = {
    "mamdani": Message("Mamdani’s, as published"),
    "monotone": Message("Monotone: a better ratio never lowers the score"),
}
NO_RULES = Message("The methodology needs at least one rule with a weight above zero.")
FIXED_TERMS = Message("Monotone inference has fixed terms, so it cannot be tuned or given other terms or widths.")
NARROWEST_INPUT, NARROWEST_OUTPUT = 0.03, 2.0


def _labels(labels: dict[Any, Message]) -> dict[str, Any]:
    return {"labels": dict(labels)}


def _check_terms(centres: list[float], widths: list[float], count: int, top: float, narrowest: float) -> None:
    rising = all(low < high for low, high in pairwise(centres))
    if centres and not (len(centres) == count and rising and centres[0] >= 0 and centres[-1] <= top):
        raise BadInput(
            Message("Give centres in rising order from 0 to %(top)s. Numbers needed: %(count)s.", top=top, count=count)
        )
    if widths and (len(widths) != count or min(widths) < narrowest):
        raise BadInput(
            Message("Give widths of %(least)s or more. Numbers needed: %(count)s.", least=narrowest, count=count)
        )


class Rule(Settings):
    terms: str = Field(
        title=Message("If the ratios are"),
        description=Message("Six letters for k1 to k6: L for low, M for medium, H for high."),
    )
    level: Level = Field(
        title=Message("Then stability is"),
        description=Message("The level that the rule concludes."),
        json_schema_extra=_labels(LEVELS),
    )
    weight: float = Field(
        default=1,
        ge=0,
        le=1,
        title=Message("Weight"),
        description=Message("From 0, which switches the rule off, to 1."),
    )

    @field_validator("terms")
    @classmethod
    def _six_letters(cls, text: str) -> str:
        terms = "".join(text.upper().split())
        if len(terms) != len(RATIOS) or set(terms) - set(TERMS):
            raise BadInput(Message("“%(text)s” is not a rule. Write six Latin letters L, M or H.", text=text))
        return terms


class InputTerms(Settings):
    ratio: Ratio = Field(
        title=Message("Ratio"),
        description=Message("The ratio that these terms describe."),
        json_schema_extra=_labels(RATIOS),
    )
    centres: list[float] = Field(
        default=[],
        title=Message("Centres"),
        description=Message("Of low, medium and high, as shares of the ideal. The standard is 0, 0.5 and 1."),
    )
    widths: list[float] = Field(
        default=[],
        title=Message("Widths"),
        description=Message("Of low, medium and high. The standard is 0.17 for each."),
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_terms(self.centres, self.widths, len(TERMS), 1, NARROWEST_INPUT)
        return self


class StabilitySettings(Settings):
    rules: Literal["complete", "published", "tuned", "custom"] = Field(
        default="complete",
        title=Message("Rule base"),
        description=Message("The published rules leave most banks uncovered; the complete base covers all."),
        json_schema_extra=_labels(RULE_BASES),
    )
    inference: Literal["mamdani", "monotone"] = added(
        "mamdani",
        title=Message("Inference"),
        description=Message("Mamdani’s score can fall when a ratio rises. The monotone one needs the complete rules."),
        json_schema_extra=_labels(INFERENCES),
    )
    ideals: list[float] = Field(
        default=[1, 1, 3, 1, 1, 3],
        title=Message("Ideal ratios"),
        description=Message("The values of k1 to k6 in an ideally reliable bank."),
    )
    weights: list[float] = Field(
        default=[45, 20, 10, 15, 5, 5],
        title=Message("Weights of ratios"),
        description=Message("The points of k1 to k6 in Kromonov’s index. They add up to 100."),
    )
    own_rules: list[Rule] = Field(
        default=[],
        title=Message("Own rules"),
        description=Message("Each replaces the base’s rule for the same terms, or is added to the base."),
    )
    input_terms: list[InputTerms] = Field(
        default=[],
        title=Message("Terms of ratios"),
        description=Message("A ratio that is not listed keeps the terms of the rule base."),
    )
    output_centres: list[float] = Field(
        default=[],
        title=Message("Centres of levels"),
        description=Message("Six scores. Leave empty for those of the rule base; the standard is 0 to 100 by 20."),
    )
    output_widths: list[float] = Field(
        default=[],
        title=Message("Widths of levels"),
        description=Message("Six widths. Leave empty for those of the rule base; the standard is 8.49."),
    )
    low_coverage: float = Field(
        default=0.1,
        ge=0,
        le=1,
        title=Message("Low coverage"),
        description=Message("A score carries a warning if no rule fires at least this strongly."),
    )
    advice_step: float = Field(
        default=0.1,
        gt=0,
        le=1,
        title=Message("Step of advice"),
        description=Message("Advice compares raising each ratio by this share of its ideal."),
    )
    watch_from: float = added(
        80,
        ge=50,
        lt=100,
        title=Message("Watch list from percentile"),
        description=Message("A bank is on the watch list if its interest payout is above this percentile."),
    )
    watch_banks: int = added(
        10,
        ge=2,
        title=Message("Banks needed for the watch list"),
        description=Message("With fewer banks that report interest, there is no list."),
    )

    @field_validator("ideals")
    @classmethod
    def _positive(cls, ideals: list[float]) -> list[float]:
        if len(ideals) != len(RATIOS) or min(ideals) <= 0:
            raise BadInput(Message("Give six ideal values above zero."))
        return ideals

    @field_validator("weights")
    @classmethod
    def _hundred(cls, weights: list[float]) -> list[float]:
        if len(weights) != len(RATIOS) or min(weights) < 0 or abs(sum(weights) - 100) > 1e-6:
            raise BadInput(Message("Give six weights, none negative, that add up to 100."))
        return weights

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_terms(self.output_centres, self.output_widths, len(LEVELS), 100, NARROWEST_OUTPUT)
        for names in ([rule.terms for rule in self.own_rules], [str(terms.ratio) for terms in self.input_terms]):
            if len(set(names)) < len(names):
                raise BadInput(Message("“%(name)s” is listed more than once.", name=max(names, key=names.count)))
        if self.rules == "custom" and not any(rule.weight for rule in self.own_rules):
            raise BadInput(NO_RULES)
        if self.inference == "monotone" and (self.rules == "tuned" or self.input_terms or self.output_widths):
            raise BadInput(FIXED_TERMS)
        return self

    def shares(self, ratios: Floats) -> Floats:
        """What the fuzzy model reads: (banks, 6) ratios as shares of their ideals, within [0, 1]."""
        return np.clip(ratios / self.ideals, 0, 1)
