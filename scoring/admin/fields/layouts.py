"""Finishing touches to the generated forms, by settings class and field. A method needs none of them."""

from typing import Any

from infrastructure.messages import Message
from infrastructure.wording import say
from scoring.methods import sales, stability
from scoring.methods.dea import DeaSettings
from scoring.methods.kpi.settings import KpiSettings
from scoring.methods.stability.settings import InputTerms

_SALES_LEVELS = list(sales.LEVELS.values())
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
_RATIOS = [Message("%(name)s (%(code)s)", code=code, name=name) for code, name in stability.RATIOS.items()]
_BANDS = {"heading": Message("Bands of ranks")}


def _terms_in_words(terms: str) -> str:
    return ", ".join(say(stability.TERMS[letter]) for letter in terms)


HINTS: dict[type, dict[str, dict[str, Any]]] = {
    DeaSettings: {
        "inputs": {"heading": Message("Figures")},
        "returns": {"heading": Message("Model")},
        "super_efficiency": {"heading": Message("Further measures")},
        "minimum_age_months": {"heading": Message("Classes and quadrants")},
    },
    sales.Product: {"cut_points": {"item_labels": _FADES}},
    sales.SalesSettings: {
        "products": {"heading": Message("Products and their weights")},
        "nodes": {"heading": Message("Levels"), "item_labels": _SALES_LEVELS},
        "level_limits": {"item_labels": _SALES_LEVELS[:-1]},
        "confidence_cut_points": {"item_labels": _FADES},
        "band_spread": _BANDS,
    },
    KpiSettings: {
        "sales_weights": {"heading": Message("Indicators")},
        "segments": {"heading": Message("Segments")},
        "segment_overrides": {
            "value_title": Message("Segment"),
            "help": Message("These regions go into the given segment, whatever their market figures say."),
        },
        "scale_worst": {"heading": Message("Points")},
        "band_spread": _BANDS,
    },
    stability.Rule: {"terms": {"spell": _terms_in_words}},
    InputTerms: {name: {"item_labels": list(stability.TERMS.values())} for name in ("centres", "widths")},
    stability.StabilitySettings: {
        "rules": {"heading": Message("Rules and Kromonov’s index")},
        "ideals": {"item_labels": _RATIOS},
        "weights": {"item_labels": _RATIOS},
        "own_rules": {"own_page": True},
        "input_terms": {"heading": Message("Terms")},
        "output_centres": {"item_labels": list(stability.LEVELS.values())},
        "output_widths": {"item_labels": list(stability.LEVELS.values())},
        "low_coverage": {"heading": Message("Warnings and advice")},
    },
}
"""Each of these may equally stand in a field's ``json_schema_extra``."""


def cautions(settings: Any) -> list[Message]:
    """Settings that have no effect because of others."""
    if isinstance(settings, sales.SalesSettings) and settings.weighting != "given":
        unused = Message(
            "The products have weights of their own, but the rating does not use them. It uses: %(name)s.",
            name=sales.WEIGHTINGS[settings.weighting],
        )
        return [unused] if len({product.weight for product in settings.products}) > 1 else []
    if isinstance(settings, stability.StabilitySettings) and settings.rules == "tuned":
        replaced = Message("The terms given here take the place of those of the tuned rule base.")
        return [replaced] if settings.input_terms or settings.output_centres or settings.output_widths else []
    return []
