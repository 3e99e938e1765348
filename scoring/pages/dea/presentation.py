from typing import Any

from infrastructure.messages import Message
from scoring.methods.dea import DeaSettings
from scoring.pages.dea.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    DeaSettings: {
        "inputs": {"heading": Message("Figures")},
        "returns": {"heading": Message("Model")},
        "super_efficiency": {"heading": Message("Further measures")},
        "minimum_age_months": {"heading": Message("Classes and quadrants")},
    },
}

PRESENTATION = Presentation("speed", how_to_read, sections, explain, "class", form_hints=FORM_HINTS)
