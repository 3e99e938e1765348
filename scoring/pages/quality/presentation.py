from scoring.pages.quality.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation

PRESENTATION = Presentation("sentiment_satisfied", how_to_read, sections, explain, subject_parameter="of")
