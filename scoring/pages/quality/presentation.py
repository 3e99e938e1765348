from django.urls import path

from scoring.pages.quality import decisions
from scoring.pages.quality.groups import groups_page
from scoring.pages.quality.results import caveats, explain, how_to_read, sections
from scoring.portal.concerns import behind, falling
from scoring.portal.presentation import Presentation

PRESENTATION = Presentation(
    "sentiment_satisfied",
    how_to_read,
    sections,
    explain,
    caveats=caveats,
    subject_parameter="of",
    urls=[path("quality-by-group/", groups_page, name="quality-groups")],
    unit=decisions.unit,
    concerns=[falling, behind],
    candidates=decisions.candidates,
)
