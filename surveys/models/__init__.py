from surveys.models.campaigns import Audience, BranchLink, Campaign, Invitation, Poster
from surveys.models.letters import Letter
from surveys.models.questionnaires import Criterion, Indicator, Questionnaire
from surveys.models.responses import Response

__all__ = [
    "Audience",
    "BranchLink",
    "Campaign",
    "Criterion",
    "Indicator",
    "Invitation",
    "Letter",
    "Poster",
    "Questionnaire",
    "Response",
]
