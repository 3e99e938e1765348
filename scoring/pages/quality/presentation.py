from django.urls import path

from infrastructure.messages import Message
from scoring.pages.quality import decisions
from scoring.pages.quality.groups import groups_page
from scoring.pages.quality.proposal import propose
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
    propose=propose,
    unit=decisions.unit,
    concerns=[falling, behind],
    candidates=decisions.candidates,
    in_brief=Message(
        "Clients, or experts, say where the service fell short of what they expected. The result is the share of "
        "the indicators in which it did not. With few answers, chance plays a large part in it."
    ),
)
