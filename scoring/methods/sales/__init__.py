"""Sales: fulfilment of plan over several products, by the fuzzy matrix method."""

from collections.abc import Mapping
from typing import Any

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.bands import BAND_COLUMNS
from scoring.methods.contract import RESULTS, Column, ExpertWeights, Facts, Lacking, Method
from scoring.methods.mergers import as_merged
from scoring.methods.peer_groups import OPTION, peer_group_columns
from scoring.methods.sales.fitting import BINS, Fit, Shift, fit_classifiers, preview_shift
from scoring.methods.sales.matrix import Fulfilment, degrees, fulfilment
from scoring.methods.sales.own_products import adapt, products_with_plans
from scoring.methods.sales.plans import history, needs, rated_sales
from scoring.methods.sales.rating import rate
from scoring.methods.sales.rows import SalesRow
from scoring.methods.sales.settings import AROUND_PLAN, LEVELS, WEIGHTINGS, Product, SalesSettings

__all__ = [
    "AROUND_PLAN",
    "BINS",
    "LEVELS",
    "METHOD",
    "WEIGHTINGS",
    "Fit",
    "Fulfilment",
    "Product",
    "SalesSettings",
    "Shift",
    "degrees",
    "fit_classifiers",
    "fulfilment",
    "preview_shift",
    "products_with_plans",
]


def _lacking(facts: Facts, settings: SalesSettings, period: Period) -> Lacking:
    sales = rated_sales(as_merged(facts, period), settings, period)
    return Lacking(sales.missing, sales.reasons)


def _weights(settings: SalesSettings, group: str) -> dict[str, float]:
    return dict(zip(settings.figures, settings.weights.tolist(), strict=True))


def _with_weights(settings: SalesSettings, group: str, weights: Mapping[str, float]) -> dict[str, Any]:
    values = settings.model_dump(mode="json")
    products = [product | {"weight": weights[product["figure"]]} for product in values["products"]]
    return values | {"products": products, "weighting": "given"}


METHOD = Method(
    key="sales",
    title=Message("Sales"),
    subject="branch",
    settings=SalesSettings,
    rate=rate,
    needs=needs,
    history=history,
    columns=lambda settings: [
        *peer_group_columns(settings.peer_group),
        Column("rank", Message("Rank"), 0),
        *BAND_COLUMNS,
        Column("score", Message("Score"), 3),
        Column("level", Message("Level"), labels=LEVELS),
    ],
    options={"--products": "products", "--unplanned": "unplanned", **OPTION},
    adapt=adapt,
    lacking=_lacking,
    expert_weights=ExpertWeights(lambda settings: {"": Message("Sales products")}, _weights, _with_weights),
    rows={RESULTS: SalesRow},
)
