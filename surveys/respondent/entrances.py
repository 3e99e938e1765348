"""The anonymous ways in: a branch's poster and its tablet. Both lead to whichever client campaign is open."""

import re

from django.conf import settings
from django.db.models import F, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from branches.models import Branch
from infrastructure.wording import say
from surveys.models import Audience, BranchLink, Campaign, Poster
from surveys.models.campaigns import new_token
from surveys.respondent import visits
from surveys.respondent.pages import DEVICE_COOKIE, YEAR, in_same_language, notice, page, public_page, visitor_of
from surveys.respondent.short_form import Stamp, short_form
from surveys.respondent.steps import first_unfinished

_MISTYPED = re.compile(r"((?:[bk]/)?[0-9a-f]{32}(?:/[a-z_]+)*)\W*", re.ASCII)  # "b/0f…9c/." or "0f…9c)."


@public_page
def branch(request: HttpRequest, token: str) -> HttpResponse:
    """The token is a permanent one, or that of one campaign's link, which outlives its campaign too."""
    own = BranchLink.objects.select_related("campaign__questionnaire", "branch").filter(token=token).first()
    found = own or Poster.objects.select_related("branch").filter(token=token).first()
    if found is None:
        return notice(request, None, "unknown", status=404)
    response = _enter(request, found.branch, own, kiosk="")
    if DEVICE_COOKIE not in request.COOKIES:
        response.set_cookie(DEVICE_COOKIE, new_token(), YEAR, httponly=True, samesite="Lax", secure=request.is_secure())
    return response


@public_page
def kiosk(request: HttpRequest, token: str) -> HttpResponse:
    poster = Poster.objects.select_related("branch").filter(kiosk_token=token).first()
    if poster is None:
        return notice(request, None, "unknown", status=404)
    response = _enter(request, poster.branch, None, kiosk=request.path)
    if request.method == "GET" and "lang" not in request.GET and settings.LANGUAGE_COOKIE_NAME in request.COOKIES:
        response = redirect(request.path)  # the next client does not inherit the last one's language
        response.delete_cookie(settings.LANGUAGE_COOKIE_NAME, samesite="Lax")
    return response


@public_page
def mistyped(request: HttpRequest, address: str) -> HttpResponse:
    """A link that has lost its last slash, or gained the punctuation of the sentence around it."""
    found = _MISTYPED.fullmatch(address)
    if found is None or address == f"{found[1]}/":
        return notice(request, None, "unknown", status=404)
    query = request.GET.urlencode()
    return redirect(f"{request.path.removesuffix(address)}{found[1]}/{'?' if query else ''}{query}")


def _campaign(request: HttpRequest, branch: Branch, own: BranchLink | None) -> Campaign | None:
    """That of the form which is being sent, else the link's own until it closes, else the branch's newest open one."""
    today = timezone.localdate()
    campaigns = Campaign.objects.filter(Q(branch=None) | Q(branch=branch), audience=Audience.CLIENTS, stopped=False)
    stamp = Stamp.posted(request, branch.pk)
    if stamp and (begun := campaigns.filter(pk=stamp.campaign).first()) and begun.takes_form(stamp.opened_at):
        return begun
    if own and own.campaign.state != Campaign.State.CLOSED:
        return own.campaign
    if branch.withdrawn or (branch.closed_on and branch.closed_on < today):
        return None
    current = campaigns.exclude(closes_on__lt=today).order_by(F("branch").asc(nulls_last=True), "-pk")
    return next((each for each in current if each.state == Campaign.State.OPEN), None)


def _enter(request: HttpRequest, branch: Branch, own: BranchLink | None, kiosk: str) -> HttpResponse:
    campaign = _campaign(request, branch, own)
    if campaign is None:
        return notice(request, own, "closed", branch=branch, kiosk=kiosk)
    link = campaign.links.filter(branch=branch).first() or BranchLink(campaign=campaign, branch=branch)
    if campaign.state == Campaign.State.WAITING:
        return notice(request, link, "waiting")
    visitor, posted = visitor_of(request, kiosk=bool(kiosk)), request.method == "POST"
    try:
        if not posted:
            visits.check_limits(link, visitor)
        if campaign.has_short_form:
            return short_form(request, link, kiosk=kiosk)
        if posted:
            if "afresh" in request.POST and (unfinished := visits.unfinished_visit(link, visitor)):
                visits.end_visit(visit=unfinished)
            visit = visits.start_visit(link=link, visitor=visitor, kiosk=bool(kiosk))
            return redirect(in_same_language(request, "step", visit.token, first_unfinished(visit).name))
    except visits.Throttled as refusal:
        status = 429 if posted else 200
        return notice(request, link, "throttled", reason=say(refusal.message), kiosk=kiosk, status=status)
    unfinished = visits.unfinished_visit(link, visitor)
    return page(request, link, "start", anonymous=True, begun=bool(unfinished and unfinished.draft), kiosk=kiosk)
