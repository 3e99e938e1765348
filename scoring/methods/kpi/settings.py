"""The methodology of the KPI rating, and the names of its indicators."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from infrastructure.messages import BadInput, Message
from scoring.methods.bands import Draws, Seed, Share, Spread
from scoring.methods.contract import Settings, added
from scoring.methods.frames import Floats
from scoring.methods.kpi.own import GROUPS as GROUPS
from scoring.methods.kpi.own import MOST_INDICATORS, OwnIndicator, Scheme, check_groups
from scoring.methods.own_lists import as_typed, refuse_repeats, with_codes
from scoring.methods.peer_groups import PeerGroup


def _weight(title: Message) -> Any:
    return Field(default=1, ge=0, title=title, description=Message("Weight within the group. 0 switches it off."))


class Weights(Settings):
    """Those of one standard group. With all of them at 0, the group is switched off."""


class SalesWeights(Weights):
    funds_previous: float = _weight(Message("Client funds in the previous period"))
    funds_change: float = _weight(Message("Change in client funds"))
    loans_previous: float = _weight(Message("Loan portfolio in the previous period"))
    loans_change: float = _weight(Message("Change in the loan portfolio"))
    income: float = _weight(Message("Non-interest income"))
    daily_income_change: float = _weight(Message("Change in daily non-interest income"))


class MarketWeights(Weights):
    funds_place: float = _weight(Message("Points for the place by client funds"))
    funds_share_change: float = _weight(Message("Change in market share of client funds, points"))
    funds_growth_lead: float = _weight(Message("Growth of client funds above the market, points"))
    loans_place: float = _weight(Message("Points for the place by loans"))
    loans_share_change: float = _weight(Message("Change in market share of loans, points"))
    loans_growth_lead: float = _weight(Message("Growth of loans above the market, points"))
    income_place: float = _weight(Message("Points for the place by non-interest income"))
    income_share_change: float = _weight(Message("Change in market share of non-interest income, points"))
    income_growth_lead: float = _weight(Message("Growth of non-interest income above the market, points"))


class EfficiencyWeights(Weights):
    business_per_employee: float = _weight(Message("Client funds and loans per employee"))
    income_per_employee: float = _weight(Message("Non-interest income per employee"))
    profit_per_employee: float = _weight(Message("Operating profit per employee"))
    return_on_expenses: float = _weight(Message("Operating profit to expenses, per cent"))
    sound_loans: float = _weight(Message("Loans without problems, per cent"))
    outside_largest_borrower: float = _weight(Message("Loans outside the largest borrower, per cent"))
    outside_large_borrowers: float = _weight(Message("Loans outside large borrowers, per cent"))


_MEMBERS: dict[str, type[Weights]] = {"sales": SalesWeights, "market": MarketWeights, "efficiency": EfficiencyWeights}
GROUP_OF = {code: group for group, weights in _MEMBERS.items() for code in weights.model_fields}
INDICATORS: dict[str, Message] = {
    code: field.title
    for weights in _MEMBERS.values()
    for code, field in weights.model_fields.items()
    if isinstance(field.title, Message)
}
MEMBERSHIP = np.array([[group == own for group in GROUPS] for own in GROUP_OF.values()], dtype=float)
"""(indicators, groups): 1 where the indicator belongs to the group."""


class KpiSettings(Settings):
    indicators: Annotated[list[OwnIndicator], BeforeValidator(with_codes)] = added(
        [],
        max_length=MOST_INDICATORS,
        title=Message("The bank’s own indicators"),
        description=Message(
            "If there are any, they replace the standard 22, and only the figures in their formulas are needed."
        ),
    )
    sales_weights: SalesWeights = Field(
        default=SalesWeights(),
        title=Message("Weights of sales indicators"),
        description=Message("Only their proportions matter."),
    )
    market_weights: MarketWeights = Field(
        default=MarketWeights(),
        title=Message("Weights of market indicators"),
        description=Message("Only their proportions matter."),
    )
    efficiency_weights: EfficiencyWeights = Field(
        default=EfficiencyWeights(),
        title=Message("Weights of efficiency indicators"),
        description=Message("Only their proportions matter."),
    )
    peer_group: PeerGroup = ""
    segments: int = Field(
        default=4,
        ge=1,
        le=100,
        title=Message("Number of segments"),
        description=Message("Regions with like markets form a segment, and branches compete only within it."),
    )
    segment_overrides: dict[str, int] = Field(
        default={},
        title=Message("Segments set by hand"),
        description=Message("A region’s code and the segment to put it in, whatever its market figures say."),
        json_schema_extra={"regions": True},
    )
    scale_worst: float = Field(
        default=1,
        title=Message("Points for the worst value"),
        description=Message("What the segment’s lowest value of an indicator earns."),
    )
    scale_neutral: float = Field(
        default=3,
        title=Message("Neutral points"),
        description=Message("What an indicator earns if it is undefined, or the same throughout the segment."),
    )
    scale_best: float = Field(
        default=5,
        title=Message("Points for the best value"),
        description=Message("What the segment’s highest value earns. The ideal branch has this in every group."),
    )
    first_place_points: float = Field(
        default=200,
        title=Message("Points for first place"),
        description=Message("What the first place in a region earns before scaling."),
    )
    place_step: float = Field(
        default=10,
        gt=0,
        title=Message("Points lost per place"),
        description=Message("How much less each further place earns before scaling."),
    )
    band_spread: Spread = 0.5
    band_draws: Draws = 500
    band_share: Share = 0.9
    seed: Seed = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.scale_worst <= self.scale_neutral <= self.scale_best or self.scale_worst == self.scale_best:
            raise BadInput(Message("The points must rise from the worst value through neutral to the best."))
        refuse_repeats(each.code for each in self.indicators)
        check_groups(each.group for each in self.indicators)
        if not self.scheme.groups:
            raise BadInput(Message("At least one indicator needs a weight above zero."))
        for region, segment in self.segment_overrides.items():
            if not 1 <= segment <= self.segments:
                raise BadInput(
                    Message(
                        "The segment of “%(region)s” must be from 1 to %(last)s.", region=region, last=self.segments
                    )
                )
        return self

    @property
    def own(self) -> list[OwnIndicator]:
        """The bank's own indicators that are not switched off."""
        return [each for each in self.indicators if each.weight]

    @property
    def scheme(self) -> Scheme:
        if self.indicators:
            titles, group_of = (
                {each.code: each.title for each in self.own},
                {each.code: each.group for each in self.own},
            )
            weights, lower = [each.weight for each in self.own], [each.better == "lower" for each in self.own]
        else:
            standard = (self.sales_weights, self.market_weights, self.efficiency_weights)
            titles, group_of = INDICATORS, GROUP_OF
            weights, lower = [weight for group in standard for _, weight in group], [False] * len(INDICATORS)
        weighted = (group for group, weight in zip(group_of.values(), weights, strict=True) if weight)
        groups = {group: GROUPS.get(group) or as_typed(group) for group in weighted}
        return Scheme(titles, group_of, groups, np.array(weights, dtype=float), lower)

    @property
    def weights(self) -> Floats:
        """Those of the scheme's indicators, summing to 1 within each group that has weight."""
        scheme = self.scheme
        return within_groups(scheme.given_weights, scheme.membership)

    @property
    def used(self) -> list[str]:
        """The indicators that are not switched off."""
        return [code for code, weight in zip(self.scheme.titles, self.weights, strict=True) if weight]


def within_groups(weights: Floats, membership: Floats = MEMBERSHIP) -> Floats:
    totals = weights @ membership @ membership.T
    return weights / np.where(totals > 0, totals, 1)
