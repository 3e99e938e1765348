from math import sqrt
from typing import Any

from django.utils.translation import pgettext

from infrastructure.messages import Message
from infrastructure.wording import say
from scoring.methods.kpi.own import OwnIndicator
from scoring.methods.kpi.settings import GROUPS, KpiSettings
from scoring.pages.kpi.explanation import annual_rating, explain
from scoring.pages.kpi.proposal import propose
from scoring.pages.kpi.results import how_to_read, instead, sections
from scoring.portal.advice import stored_steps
from scoring.portal.concerns import behind, falling
from scoring.portal.presentation import Presentation
from scoring.portal.units import Unit

_STANDARD = {"replaced_by": "indicators"}
_WEIGHTS = _STANDARD | {"help": Message("Only their proportions matter. All at 0 switch the group off.")}
_RISK = Message(
    "Only their proportions matter. The last three want the period’s average loans, "
    "with a borrower and its related parties counted as one."
)

FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    KpiSettings: {
        "indicators": {"heading": Message("Indicators"), "replaces": True},
        "sales_weights": _WEIGHTS | {"heading": Message("The standard 22 indicators")},
        "market_weights": _WEIGHTS,
        "efficiency_weights": _STANDARD | {"help": _RISK},
        "peer_group": {"heading": Message("Rivals")},
        "segments": {
            "help": Message(
                "Without a peer group, regions with like markets form a segment, and branches compete only within it. "
                "With 1, or with no market figures, all branches are rivals."
            )
        },
        "segment_overrides": {
            "value_title": Message("Segment"),
            "help": Message("These regions go into the given segment, whatever their market figures say."),
        },
        "scale_worst": {"heading": Message("Points"), "help": Message("What the worst value among the rivals earns.")},
        "scale_best": {
            "help": Message("What the best value among the rivals earns. The ideal branch has it in every group.")
        },
        "first_place_points": _STANDARD,
        "place_step": _STANDARD,
        "band_spread": {"heading": Message("Bands of ranks")},
    },
    OwnIndicator: {"group": {"spell": lambda group: say(GROUPS.get(group, group))}},
}


def unit(settings: KpiSettings, score: str) -> Unit:
    """0% is the worst of its rivals in every indicator, and 100% the best in every one."""
    furthest = (settings.scale_best - settings.scale_worst) * sqrt(len(settings.scheme.groups))
    topic, words = pgettext("within a sentence", "KPI"), pgettext("after a percentage", "of the way to the ideal")
    return Unit(topic, words, from_score=lambda distances: 1 - distances / furthest, is_relative=True)


PRESENTATION = Presentation(
    "target",
    how_to_read,
    sections,
    explain,
    instead=instead,
    form_hints=FORM_HINTS,
    further=annual_rating,
    propose=propose,
    unit=unit,
    concerns=[falling, behind],
    candidates=stored_steps,
    in_brief=Message(
        "Each branch is set against an imagined one that leads its rivals in every indicator. Results compare only "
        "between rivals, and the mean shows how close together they are, not how well the network does."
    ),
)
