"""The methodology of the sales rating."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from branches.plans import SUFFIX
from infrastructure.messages import BadInput, Message
from scoring.methods.bands import Draws, Seed, Share, Spread
from scoring.methods.contract import Settings, added
from scoring.methods.frames import Floats
from scoring.methods.peer_groups import PeerGroup

LEVELS = {
    "very_low": Message("Very low"),
    "low": Message("Low"),
    "medium": Message("Medium"),
    "high": Message("High"),
    "very_high": Message("Very high"),
}
WEIGHTINGS = {
    "equal": Message("Equal weights"),
    "given": Message("The weights given to the products"),
    "fishburn": Message("By the order of the products (Fishburn)"),
}
UNPLANNED = {
    "leave_out": Message("Leave the branch out"),
    "skip": Message("Skip the product at that branch"),
}
AROUND_PLAN = (0.65, 0.75, 0.85, 0.95, 1.05, 1.15, 1.25, 1.35)
"""The cut points at which sales exactly on plan are medium."""
_PUBLISHED: dict[str, dict[str, Any]] = {
    "deposits_attracted": {"cut_points": [0.99, 1.49, 1.86, 2.36, 2.74, 3.24, 3.62, 4.12], "step": 0.01},
    "loans_count": {"cut_points": [0.84, 1.20, 1.44, 1.84, 2.05, 2.45, 2.65, 3.05]},
    "pension_cards": {"cut_points": [1.15, 1.45, 1.89, 2.19, 2.65, 2.95, 3.39, 3.69]},
    "savings_accounts": {"cut_points": [1.57, 2.17, 2.69, 3.29, 3.80, 4.40, 4.92, 5.52]},
    "training_operations": {"cut_points": [0.64, 0.84, 1.15, 1.35, 1.66, 1.86, 2.16, 2.36]},
    "non_bank_products": {"cut_points": [0.90, 1.20, 1.45, 1.75, 2.01, 2.31, 2.57, 2.87]},
}


def checked_cut_points(points: list[float]) -> list[float]:
    steps = np.diff(points)
    if len(points) != 8 or (steps[::2] <= 0).any() or (steps < 0).any():
        raise BadInput(Message("Give eight cut points in rising order: the start and the end of four fades."))
    return points


def _rising(values: list[float], count: int) -> list[float]:
    if len(values) != count or any(low >= high for low, high in pairwise(values)):
        raise BadInput(Message("Give numbers in rising order. Numbers needed: %(count)s.", count=count))
    return values


CutPoints = Annotated[list[float], AfterValidator(checked_cut_points)]


class Product(Settings):
    figure: str = Field(
        min_length=1,
        title=Message("Product"),
        description=Message("The figure that holds the product’s actual sales."),
        json_schema_extra={"figure": True},
    )
    plan_figure: str = added(
        "",
        title=Message("Plan"),
        description=Message("The figure that holds its plan, if that is not the one linked to it on import."),
        json_schema_extra={"figure": True},
    )
    cut_points: CutPoints = Field(
        title=Message("Cut points"),
        description=Message("Eight values of actual / plan: where each level starts and ends fading into the next."),
    )
    norm: float | None = Field(
        default=None,
        gt=0,
        title=Message("Norm per specialist"),
        description=Message("Sales expected of one specialist in a quarter. Used where a branch has no plan."),
    )
    weight: float = Field(
        default=1,
        gt=0,
        title=Message("Weight"),
        description=Message("Used when the weights are given. Only their proportions matter."),
    )
    step: float = Field(
        default=1,
        ge=1e-6,
        title=Message("Smallest sale"),
        description=Message("Advice is rounded up to a multiple of this: 1 for cards, 0.01 for money."),
    )

    @model_validator(mode="before")
    @classmethod
    def _completed(cls, value: Any) -> Any:
        """A product may be named alone. Without cut points a standard one gets its own, and any other `AROUND_PLAN`."""
        value = {"figure": value} if isinstance(value, str) else value
        if not isinstance(value, dict):
            return value
        given = {"plan_figure" if key == "plan" else key: each for key, each in value.items()}
        return _PUBLISHED.get(str(value.get("figure")), {"cut_points": list(AROUND_PLAN)}) | given

    @classmethod
    def around_plan(cls, figure: str, plan_figure: str = "") -> Self:
        return cls(figure=figure, plan_figure=plan_figure, cut_points=list(AROUND_PLAN))

    @property
    def plan(self) -> str:
        return self.plan_figure or self.figure + SUFFIX


class SalesSettings(Settings):
    products: list[Product] = Field(
        default=[Product.model_validate(figure) for figure in _PUBLISHED],
        title=Message("Products"),
        description=Message("For Fishburn’s weights, list the most important product first."),
    )
    weighting: Literal["equal", "given", "fishburn"] = Field(
        default="equal",
        title=Message("Weights of products"),
        description=Message("How much each product counts in the score."),
        json_schema_extra={"labels": dict(WEIGHTINGS)},
    )
    unplanned: Literal["leave_out", "skip"] = added(
        "leave_out",
        title=Message("Where a branch has no plan for a product"),
        description=Message(
            "A plan that is blank or zero may mean that the branch does not sell the product. If it is skipped, the "
            "weights of the branch’s other products grow in proportion."
        ),
        json_schema_extra={"labels": dict(UNPLANNED)},
    )
    peer_group: PeerGroup = ""
    nodes: list[float] = Field(
        default=[0.1, 0.3, 0.5, 0.7, 0.9],
        title=Message("Points for levels"),
        description=Message("What a product earns at each of the five levels, from very low to very high."),
    )
    level_limits: list[float] = Field(
        default=[0.2, 0.4, 0.6, 0.8],
        title=Message("Limits of levels"),
        description=Message("The highest score that is still very low, low, medium and high."),
    )
    confidence_cut_points: CutPoints = Field(
        default=[0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85],
        title=Message("Cut points of confidence"),
        description=Message("Eight scores: where confidence in each level starts and ends fading into the next."),
    )
    band_spread: Spread = 0.5
    band_draws: Draws = 500
    band_share: Share = 0.9
    seed: Seed = 0

    @model_validator(mode="before")
    @classmethod
    def _weights_are_meant(cls, value: Any) -> Any:
        """Settings that give weights and name no weighting mean those weights to be used."""
        products = value.get("products") if isinstance(value, dict) else None
        if isinstance(products, list) and any(isinstance(item, dict) and "weight" in item for item in products):
            return {"weighting": "given"} | value
        return value

    @field_validator("products")
    @classmethod
    def _distinct(cls, products: list[Product]) -> list[Product]:
        if not products or len({product.figure for product in products}) < len(products):
            raise BadInput(Message("List at least one product, and each product only once."))
        sold = {product.figure for product in products}
        if both := [product.plan_figure for product in products if product.plan_figure in sold]:
            raise BadInput(Message("A figure cannot be both a product and a plan: %(figures)s.", figures=both))
        plans = [product.plan for product in products]
        if shared := sorted({plan for plan in plans if plans.count(plan) > 1}):
            raise BadInput(
                Message("Each product needs a plan of its own, but these are shared: %(figures)s.", figures=shared)
            )
        return products

    @field_validator("nodes")
    @classmethod
    def _five(cls, values: list[float]) -> list[float]:
        return _rising(values, 5)

    @field_validator("level_limits")
    @classmethod
    def _four(cls, values: list[float]) -> list[float]:
        return _rising(values, 4)

    @property
    def figures(self) -> list[str]:
        return [product.figure for product in self.products]

    @property
    def weights(self) -> Floats:
        """The products' weights in force, summing to 1."""
        count = len(self.products)
        shares = {
            "equal": np.ones(count),
            "given": np.array([product.weight for product in self.products]),
            "fishburn": np.arange(count, 0.0, -1),
        }[self.weighting]
        return shares / shares.sum()
