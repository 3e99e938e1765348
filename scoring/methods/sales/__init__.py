"""Sales: fulfilment of plan over several products, by the fuzzy matrix method."""

from infrastructure.messages import Message
from scoring.methods.bands import BAND_COLUMNS
from scoring.methods.contract import Column, Method
from scoring.methods.sales.fitting import BINS, Fit, Shift, fit_classifiers, preview_shift
from scoring.methods.sales.matrix import Fulfilment, degrees, fulfilment
from scoring.methods.sales.plans import history, needs
from scoring.methods.sales.rating import rate
from scoring.methods.sales.settings import LEVELS, WEIGHTINGS, Product, SalesSettings

__all__ = [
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
]

METHOD = Method(
    key="sales",
    title=Message("Sales"),
    subject="branch",
    settings=SalesSettings,
    rate=rate,
    needs=needs,
    history=history,
    columns=lambda settings: [
        Column("rank", Message("Rank"), 0),
        *BAND_COLUMNS,
        Column("score", Message("Score"), 3),
        Column("level", Message("Level"), labels=LEVELS),
    ],
)
