from typing import Any

from infrastructure.messages import Message
from scoring.methods.kpi.settings import KpiSettings
from scoring.pages.kpi.results import explain, how_to_read, instead, sections
from scoring.portal.presentation import Presentation

FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    KpiSettings: {
        "sales_weights": {"heading": Message("Indicators")},
        "segments": {"heading": Message("Segments")},
        "segment_overrides": {
            "value_title": Message("Segment"),
            "help": Message("These regions go into the given segment, whatever their market figures say."),
        },
        "scale_worst": {"heading": Message("Points")},
        "band_spread": {"heading": Message("Bands of ranks")},
    },
}

PRESENTATION = Presentation("target", how_to_read, sections, explain, instead=instead, form_hints=FORM_HINTS)
