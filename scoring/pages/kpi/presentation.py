from scoring.pages.kpi.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

PRESENTATION = Presentation("target", how_to_read, sections, explain)
