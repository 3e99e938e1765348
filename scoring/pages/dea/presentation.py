from scoring.pages.dea.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

PRESENTATION = Presentation("speed", how_to_read, sections, explain, "class")
