"""Ratios of the analyst's own choice, and the scale that a methodology's ratios amount to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from pydantic import Field, model_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings
from scoring.methods.frames import Floats
from scoring.methods.own_lists import Code, FormulaText, Name, figures_in, title_of

FEWEST_RATIOS, MOST_RATIOS = 2, 8
_TAKEN = {"bank", "branch", "period", "name", "code", "notes", "reason", "change", "places_gained", "audience"}
_TAKEN |= {"segment", "peer_group", "merged", "score", "rank", "level", "kromonov", "coverage", "rules", "advice"}
_TAKEN |= {"moved", "interest_payout", "payout_percentile", "watch", "group", "insolvent"}
"""A ratio's code is a key of the result rows, so it cannot be one that rows and their tables have already."""


class OwnRatio(Settings):
    name: Name = Field(
        default="", title=Message("Name"), description=Message("If the formula is just a figure, this can stay blank.")
    )
    ideal: float = Field(title=Message("Ideal"), description=Message("The value that earns full marks."))
    worst: float = Field(
        default=0,
        title=Message("Worst"),
        description=Message("The value that earns nothing. Where less is better, it is above the ideal."),
    )
    weight: float = Field(
        default=1,
        ge=0,
        le=1e9,
        title=Message("Weight"),
        description=Message("Only the proportions matter. 0 switches the ratio off."),
    )
    formula: FormulaText
    code: Code = ""

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.ideal == self.worst:
            raise BadInput(Message("The ideal and the worst value must differ. Where less is better, give the worst."))
        if self.code in _TAKEN or not self.code[:1].isalpha() or "__" in self.code:
            raise BadInput(Message("“%(name)s” cannot head a column of the results. Choose another.", name=self.code))
        if market := figures_in([self.formula], of_market=True):
            raise BadInput(Message("A bank has no region, so it has no market figures: %(figures)s.", figures=market))
        return self

    @property
    def title(self) -> Message:
        return title_of(self.name, self.code, self.formula)


@dataclass(frozen=True)
class Scale:
    """The ratios that the model reads. All arrays follow the order of ``titles``."""

    titles: Mapping[str, Message]
    ideals: Floats
    worsts: Floats
    weights: Floats
    """They add up to 100."""

    def progress(self, ratios: Floats) -> Floats:
        """0 at the worst value and 1 at the ideal, with no cap."""
        return (ratios - self.worsts) / (self.ideals - self.worsts)

    def ratios(self, shares: Floats) -> Floats:
        """The reverse of `progress`."""
        return self.worsts + shares * (self.ideals - self.worsts)
