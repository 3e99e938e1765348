from typing import Any

from django.urls import path

from infrastructure.messages import Message
from scoring.methods import sales
from scoring.methods.sales.cautions import of_settings
from scoring.pages.sales import classifiers, decisions, fitting
from scoring.pages.sales.proposal import propose
from scoring.pages.sales.results import explain, how_to_read, sections
from scoring.portal.concerns import behind, falling
from scoring.portal.presentation import Presentation

_LEVELS = list(sales.LEVELS.values())
_FADES = [
    Message("Very low, full to"),
    Message("Low, full from"),
    Message("Low, full to"),
    Message("Medium, full from"),
    Message("Medium, full to"),
    Message("High, full from"),
    Message("High, full to"),
    Message("Very high, full from"),
]


def cautions(settings: sales.SalesSettings) -> list[Message]:
    found = [*classifiers.unlinked(settings.products), *of_settings(settings)]
    if settings.weighting == "given" or len({product.weight for product in settings.products}) == 1:
        return found
    unused = Message(
        "The products have weights of their own, but the rating does not use them. It uses: %(name)s.",
        name=sales.WEIGHTINGS[settings.weighting],
    )
    return [*found, unused]


FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    sales.Product: {
        "plan_figure": {"blank": Message("As linked on import")},
        "cut_points": {"item_labels": _FADES, "template": "scoring/admin/fields/classifier.html"},
    },
    sales.SalesSettings: {
        "products": {"heading": Message("Products and their weights")},
        "nodes": {"heading": Message("Levels"), "item_labels": _LEVELS},
        "level_limits": {"item_labels": _LEVELS[:-1]},
        "confidence_cut_points": {"item_labels": _FADES},
        "band_spread": {"heading": Message("Bands of ranks")},
    },
}

URLS = [
    path("methodologies/sales/fit/", fitting.fit, name="fit-sales"),
    path("methodologies/sales/classifier/", classifiers.classifier, name="sales-classifier"),
]
PRESENTATION = Presentation(
    "trending_up",
    how_to_read,
    sections,
    explain,
    "level",
    urls=URLS,
    form_hints=FORM_HINTS,
    cautions=cautions,
    pictures=classifiers.pictures,
    tools=[(Message("Fit the classifiers"), "scoring:fit-sales")],
    propose=propose,
    unit=decisions.unit,
    concerns=[falling, behind],
    candidates=decisions.candidates,
    in_brief=Message(
        "Each product’s sales are set against its plan, and the products are weighed together. An easy plan "
        "flatters a branch as much as good selling does."
    ),
)
