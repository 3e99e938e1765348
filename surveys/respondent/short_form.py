"""A client's first page, which is a whole answer: what fell short, a comment, and Send. It needs no cookie."""

import random
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Self

from django.core import signing
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _

from infrastructure.messages import BadInput
from infrastructure.wording import say
from surveys.campaigns.responses import LONGEST_COMMENT, Answer, submit_answer
from surveys.chains.shortfall import NONE
from surveys.models import BranchLink, Campaign, Invitation
from surveys.models.campaigns import new_token
from surveys.respondent import visits
from surveys.respondent.pages import in_same_language, page, visitor_of


@dataclass(frozen=True)
class Stamp:
    """What the page carries, signed: when it was opened, for which campaign, and the token that its visit will have."""

    campaign: int
    branch: int | None
    token: str
    opened: float

    @classmethod
    def posted(cls, request: HttpRequest, branch: int | None) -> Self | None:
        try:
            stamp = cls(*signing.loads(request.POST.get("stamp", ""), salt=__name__))
        except signing.BadSignature:
            return None
        return stamp if stamp.branch == branch else None

    @property
    def opened_at(self) -> datetime:
        return datetime.fromtimestamp(self.opened, UTC)

    def __str__(self) -> str:
        return signing.dumps([self.campaign, self.branch, self.token, self.opened], salt=__name__)


def ticked(request: HttpRequest, campaign: Campaign) -> str:
    """What the posted boxes say, as typed text. Anything that fell short overrules "all was well"."""
    posted = request.POST.getlist("fell_short")
    codes = [item.code for item in campaign.questionnaire.items("expected") if item.code in posted]
    return " ".join(codes) or (NONE if NONE in posted else "")


def comment_in(request: HttpRequest) -> str:
    return request.POST.get("comment", "").replace("\x00", "").replace("\r\n", "\n")[:LONGEST_COMMENT]


def choices(campaign: Campaign, seed: str, fell_short: str, comment: str) -> dict[str, Any]:
    """Each person gets an order of their own, so that being first in the list harms no indicator."""
    items = campaign.questionnaire.items("expected")
    random.Random(seed).shuffle(items)
    return {"items": items, "ticked": fell_short.split(), "comment": comment, "longest": LONGEST_COMMENT}


def short_form(request: HttpRequest, link: Invitation | BranchLink, *, kiosk: str = "") -> HttpResponse:
    """``kiosk`` is the tablet's address, if the page is on one."""
    campaign, posted = link.campaign, Stamp.posted(request, link.branch_id)
    fell_short, comment = ticked(request, campaign), comment_in(request)
    if posted is None or posted.campaign != campaign.pk:
        stamp = Stamp(campaign.pk, link.branch_id, new_token(), timezone.now().timestamp())
    else:
        stamp = posted
    context: dict[str, Any] = {"kiosk": kiosk} if kiosk else {}
    if request.method == "POST" and "stay" not in request.POST:
        try:
            if stamp is not posted:
                context["refusal"] = _("This page was out of date. Check your answer and send it again.")
            elif "begun" in request.POST:  # The page's script reports the first tap, for the count of who drops off.
                _visit(request, link, stamp, kiosk=bool(kiosk))
                return HttpResponse(status=204)
            elif not fell_short:
                context["refusal"] = _("Choose what fell short, or “All was well”.")
            else:
                sender = _send(request, link, stamp, fell_short, comment, kiosk=bool(kiosk))
                return redirect(in_same_language(request, "thanks", sender.token))
        except BadInput as refusal:
            context |= refused(refusal)
    return page(request, link, "short", stamp=stamp, **choices(campaign, stamp.token, fell_short, comment), **context)


def refused(refusal: BadInput) -> dict[str, Any]:
    words = _("Your answer has not been sent. %(reason)s") % {"reason": say(refusal.message)}
    return {"refusal": words, "status": 429 if isinstance(refusal, visits.Throttled) else 409}


def _visit(request: HttpRequest, link: Invitation | BranchLink, stamp: Stamp, *, kiosk: bool) -> Invitation:
    if isinstance(link, BranchLink):
        visitor = visitor_of(request, kiosk=kiosk)
        return visits.start_visit(link=link, visitor=visitor, token=stamp.token, begun_at=stamp.opened_at, kiosk=kiosk)
    Invitation.objects.filter(pk=link.pk, started_at=None).update(started_at=stamp.opened_at)
    link.started_at = link.started_at or stamp.opened_at
    return link


@transaction.atomic
def _send(
    request: HttpRequest, link: Invitation | BranchLink, stamp: Stamp, fell_short: str, comment: str, *, kiosk: bool
) -> Invitation:
    sender, now = _visit(request, link, stamp, kiosk=kiosk), timezone.now()
    answer = Answer(invitation=sender, fell_short=fell_short, comment=comment, seconds=now.timestamp() - stamp.opened)
    if sender.link:
        visitor = visitor_of(request, kiosk=bool(sender.kiosk_until))
        visits.finish_visit(link=sender.link, visitor=visitor, answer=answer)
        Invitation.objects.filter(pk=sender.pk).exclude(kiosk_until=None).update(kiosk_until=now + visits.KIOSK_PAUSE)
    else:
        submit_answer(campaign=sender.campaign, answer=answer)
    return sender
