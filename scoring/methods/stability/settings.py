"""The methodology of the stability rating."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, field_validator, model_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings, added
from scoring.methods.frames import Floats
from scoring.methods.own_lists import refuse_repeats, with_codes
from scoring.methods.stability.own import FEWEST_RATIOS, MOST_RATIOS, OwnRatio, Scale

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
OWN_TERMS = {"L": Message("poor"), "M": Message("fair"), "H": Message("good")}
"""For own ratios, where "high" would mislead if less is better."""
LEVELS: dict[Level, Message] = {
    "low": Message("Low"),
    "below_medium": Message("Below medium"),
    "medium": Message("Medium"),
    "above_medium": Message("Above medium"),
    "high": Message("High"),
    "very_high": Message("Very high"),
}
RULE_BASES = {
    "complete": Message("Complete: a rule for every combination"),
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
        description=Message("A letter for each ratio: L for low, M for medium, H for high."),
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
    def _letters(cls, text: str) -> str:
        terms = "".join(text.upper().split())
        if not FEWEST_RATIOS <= len(terms) <= MOST_RATIOS or set(terms) - set(TERMS):
            raise BadInput(Message("“%(text)s” is not a rule. Write a Latin L, M or H for each ratio.", text=text))
        return terms


class InputTerms(Settings):
    ratio: Ratio | str = Field(
        title=Message("Ratio"),
        description=Message("The ratio that these terms describe."),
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
    ratios: Annotated[list[OwnRatio], BeforeValidator(with_codes)] = added(
        [],
        max_length=30,
        title=Message("Own ratios"),
        description=Message(
            "From 2 to 8, such as capital adequacy or the share of bad loans. If there are any, they replace "
            "Kromonov’s six, and the complete rules follow their weights."
        ),
    )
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
        self._check_ratios()
        _check_terms(self.output_centres, self.output_widths, len(LEVELS), 100, NARROWEST_OUTPUT)
        for names in ([rule.terms for rule in self.own_rules], [str(terms.ratio) for terms in self.input_terms]):
            if len(set(names)) < len(names):
                raise BadInput(Message("“%(name)s” is listed more than once.", name=max(names, key=names.count)))
        if self.rules == "custom" and not any(rule.weight for rule in self.own_rules):
            raise BadInput(NO_RULES)
        if self.inference == "monotone" and (self.rules == "tuned" or self.input_terms or self.output_widths):
            raise BadInput(FIXED_TERMS)
        return self

    def _check_ratios(self) -> None:
        refuse_repeats(each.code for each in self.ratios)
        if self.ratios and not FEWEST_RATIOS <= len(self.own) <= MOST_RATIOS:
            raise BadInput(Message("From 2 to 8 ratios must have a weight, not %(count)s.", count=len(self.own)))
        if self.ratios and self.rules in ("published", "tuned"):
            raise BadInput(
                Message("The published and the tuned rules are for Kromonov’s six. Choose the complete ones.")
            )
        codes = list(self.scale.titles)
        if unknown := [terms.ratio for terms in self.input_terms if terms.ratio not in codes]:
            raise BadInput(Message("Terms are given for ratios that are not in use: %(codes)s.", codes=unknown))
        if odd := next((rule.terms for rule in self.own_rules if len(rule.terms) != len(codes)), None):
            raise BadInput(
                Message(
                    "“%(text)s” is not a rule for %(count)s ratios. Correct or drop the own rules first.",
                    text=odd,
                    count=len(codes),
                )
            )

    @property
    def own(self) -> list[OwnRatio]:
        """The own ratios that are not switched off."""
        return [each for each in self.ratios if each.weight]

    @property
    def scale(self) -> Scale:
        if not self.ratios:
            titles = {str(code): title for code, title in RATIOS.items()}
            return Scale(titles, np.array(self.ideals, float), np.zeros(len(RATIOS)), np.array(self.weights, float))
        ideals, worsts, weights = np.array([(each.ideal, each.worst, each.weight) for each in self.own], float).T
        return Scale({each.code: each.title for each in self.own}, ideals, worsts, 100 * weights / weights.sum())

    @property
    def dispensable(self) -> list[str]:
        """Those of Kromonov's six that a bank may lack: they have no weight, so no rule's outcome depends on them."""
        if self.ratios or self.own_rules or self.rules == "published":
            return []
        return [code for code, weight in zip(RATIOS, self.weights, strict=True) if not weight]

    def shares(self, ratios: Floats) -> Floats:
        """What the fuzzy model reads: how far (banks, ratios) are from their worst values to their ideals, 0 to 1."""
        return np.clip(self.scale.progress(ratios), 0, 1)


def check_revision(before: StabilitySettings, after: StabilitySettings) -> None:
    """A rule's letters go by position, so they must not pass to other ratios unnoticed."""
    if (
        after.own_rules
        and after.own_rules == before.own_rules
        and list(after.scale.titles) != list(before.scale.titles)
    ):
        raise BadInput(Message("The own rules were written for other ratios. Drop them first, on the page of rules."))
