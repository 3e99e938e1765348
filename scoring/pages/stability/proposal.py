"""The stability methodology that the guide proposes."""

from django.utils.translation import gettext as _

from scoring.engine.at_hand import AtHand
from scoring.methods.stability.kromonov import AGGREGATES
from scoring.methods.stability.settings import RATIOS, StabilitySettings
from scoring.portal.proposals import Proposal, listed


def propose(at_hand: AtHand, saved: StabilitySettings | None) -> Proposal:
    if at_hand.banks.period is None:
        words = _("It rates whole banks, so it needs their balance sheets, such as the National Bank’s workbook.")
        return Proposal(lacks=[words])
    if not saved and (lacking := at_hand.banks.lacking(AGGREGATES)) and at_hand.banks.lacking(list(RATIOS)):
        words = _("The banks lack: %(figures)s. Upload these, or choose ratios of your own under “All settings”.")
        return Proposal(lacks=[words % {"figures": listed(at_hand, lacking)}])
    return Proposal(
        lambda answers: {"inference": "monotone"},
        remarks=[_("Monotone inference is on, so a better ratio never lowers the score.")],
    )
