"""What the guide says of service quality, whose standard methodology suits any bank."""

from django.urls import reverse
from django.utils.translation import gettext as _

from scoring.engine.at_hand import AtHand
from scoring.methods.contract import Settings
from scoring.portal.proposals import Proposal
from surveys.models import Campaign, Questionnaire, Response


def propose(at_hand: AtHand, saved: Settings | None) -> Proposal:
    campaigns = Campaign.objects.filter(questionnaire__purpose=Questionnaire.Purpose.QUALITY)
    if Response.objects.filter(campaign__in=campaigns).exists():
        return Proposal()
    if campaigns.exists():
        link = _("Campaigns"), reverse("admin:surveys_campaign_changelist")
        return Proposal(lacks=[_("Nobody has answered a survey yet.")], link=link)
    link = _("Start a survey"), reverse("admin:surveys_campaign_add")
    return Proposal(lacks=[_("It needs the answers of clients or experts to a survey.")], link=link)
