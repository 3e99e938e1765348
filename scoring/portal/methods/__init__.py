"""Each method's words and pictures."""

from scoring.portal.methods import dea, kpi, quality, sales, stability
from scoring.portal.scene import Presentation

_PRESENTATIONS = {
    "quality": quality.PRESENTATION,
    "sales": sales.PRESENTATION,
    "dea": dea.PRESENTATION,
    "kpi": kpi.PRESENTATION,
    "stability": stability.PRESENTATION,
}


def presentation(method: str) -> Presentation:
    return _PRESENTATIONS.get(method, Presentation())
