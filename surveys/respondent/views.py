"""The pages of one person's link. Its token is the only authentication, and no GET changes anything."""

import math
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from infrastructure.messages import BadInput
from surveys.campaigns.profiles import ProfileForm, described
from surveys.campaigns.responses import Answer, add_chains, submit_answer
from surveys.models import Invitation
from surveys.respondent import pages, visits
from surveys.respondent.pages import View, in_same_language, notice, page
from surveys.respondent.short_form import Stamp, choices, comment_in, refused, short_form, ticked
from surveys.respondent.steps import (
    LONGEST_CHAIN,
    ChainDraft,
    Step,
    first_unfinished,
    ranking_seconds,
    save_draft,
    steps_of,
)

SECONDS_TO_PLACE, SECONDS_A_STEP = 6, 15
"""For the estimate of how long ranking takes."""


def respondent_page(*, even_answered: bool = False) -> Callable[[View], View]:
    """Turn the address's token into its invitation, and explain a link that is unknown, used or closed."""

    def decorate(view: View) -> View:
        @pages.public_page
        @wraps(view)
        def served(request: HttpRequest, token: str, **kwargs: str) -> HttpResponse:
            link = Invitation.objects.select_related("campaign__questionnaire", "branch").filter(token=token).first()
            if link is None:
                return notice(request, None, "unknown", status=404)
            if link.language and not pages.has_chosen_language(request):
                translation.activate(link.language)
            return _refusal(request, link, even_answered) or view(request, link, **kwargs)

        return served

    return decorate


def _refusal(request: HttpRequest, link: Invitation, even_answered: bool) -> HttpResponse | None:
    if link.kiosk_until and link.kiosk_until < timezone.now():
        return redirect(pages.entrance_of(link))
    if not (link.link_id or link.campaign.has_short_form) and pages.fails_csrf_check(request):
        return notice(request, link, "cookies", status=403)
    if even_answered:
        return None
    if link.is_finished:
        sent_again = all(request.POST.get(name) == getattr(link.response, name) for name in link.campaign.chains)
        return _to(request, link, "thanks") if sent_again else notice(request, link, "used")
    stamp = Stamp.posted(request, link.branch_id)
    if link.campaign.takes_form(link.started_at or (stamp.opened_at if stamp else None)):
        return None
    return notice(request, link, link.campaign.state)


def _to(request: HttpRequest, invitation: Invitation, name: str, *step: str) -> HttpResponse:
    return redirect(in_same_language(request, name, invitation.token, *step))


@respondent_page()
def start(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    if invitation.campaign.has_short_form:
        return _to(request, invitation, "thanks") if invitation.is_answered else short_form(request, invitation)
    context = {"token": invitation.token, "step": first_unfinished(invitation), "begun": bool(invitation.draft)}
    return page(request, invitation, "start", anonymous=bool(invitation.link_id), **context)


@respondent_page(even_answered=True)
def thanks(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    if not invitation.is_answered:
        return _to(request, invitation, "start")
    if invitation.is_finished or not invitation.campaign.takes_form(invitation.started_at):
        return notice(request, invitation, "thanks")
    steps, scale = steps_of(invitation.campaign), invitation.campaign.questionnaire.scale
    seconds = sum(SECONDS_A_STEP + (SECONDS_TO_PLACE * scale(each.name).least if each.words else 0) for each in steps)
    onward = in_same_language(request, "step", invitation.token, first_unfinished(invitation).name)
    return notice(request, invitation, "thanks", onward=onward, minutes=math.ceil(seconds / 60))


@require_POST
@respondent_page(even_answered=True)
def afresh(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    """Leave an anonymous visit for good, so that the next person finds nothing of it."""
    if not invitation.link_id:
        return _to(request, invitation, "start")
    visits.end_visit(visit=invitation)
    return redirect(pages.entrance_of(invitation))


def _steps(invitation: Invitation) -> list[Step]:
    """There are none before the short answer."""
    return [] if invitation.campaign.has_short_form and not invitation.is_answered else steps_of(invitation.campaign)


@respondent_page()
def step(request: HttpRequest, invitation: Invitation, name: str) -> HttpResponse:
    steps = _steps(invitation)
    number = next((number for number, each in enumerate(steps) if each.name == name), None)
    if number is None:
        return _to(request, invitation, "start")
    current, posted = steps[number], request.method == "POST"
    context: dict[str, Any] = {
        "token": invitation.token,
        "step": current,
        "number": number + 1,
        "total": len(steps),
        "previous": steps[number - 1] if number else None,
    }
    if name == "review":
        return _review(request, invitation, steps, context)
    if posted:
        _save(request, invitation, current)
        if "stay" in request.POST:
            return redirect(request.get_full_path())
        if "back" in request.POST:
            return (
                _to(request, invitation, "step", steps[number - 1].name)
                if number
                else _to(request, invitation, "start")
            )
    drafted = invitation.draft
    if current.words:
        chain = ChainDraft(invitation, current, _chain_in(request) if posted else None)
        mistake = chain.mistake(unfinished=not posted)
        context |= {"chain": chain, "mistake": mistake}
        wrong = bool(mistake)
    elif name == "fell_short":
        context |= choices(invitation.campaign, invitation.token, drafted.get(name, ""), drafted.get("comment", ""))
        if wrong := posted and not drafted.get(name):
            context["refusal"] = _("Choose what fell short, or “All was well”.")
    else:
        form = ProfileForm(invitation.campaign.audience, request.POST if posted else drafted.get("profile"))
        context["form"], wrong = form, bool(form.errors)
    if posted and not wrong:
        return _to(request, invitation, "step", "review" if "review" in request.GET else steps[number + 1].name)
    return page(request, invitation, "chain" if current.words else name, **context)


@require_POST
@respondent_page()
def draft(request: HttpRequest, invitation: Invitation, name: str) -> HttpResponse:
    """Saves as the respondent works, and reads a typed chain for the page's script."""
    current = next((each for each in _steps(invitation)[:-1] if each.name == name), None)
    if current is None:
        return _to(request, invitation, "start")
    _save(request, invitation, current)
    if not current.words:
        return JsonResponse({})
    chain = ChainDraft(invitation, current, _chain_in(request))
    return JsonResponse({"chain": chain.chain()._asdict(), "mistake": chain.mistake(unfinished=True)})


def _typed(request: HttpRequest, name: str) -> str:
    return request.POST.get(name, "").replace("\x00", "")[:LONGEST_CHAIN]


def _chain_in(request: HttpRequest) -> str:
    """As typed, or as chosen place by place on a client's page without scripts."""
    if "item" not in request.POST:
        return _typed(request, "chain")
    places = zip(["", *request.POST.getlist("sign")], request.POST.getlist("item"), strict=False)
    words = [word for sign, item in places if item for word in (sign, item)]
    return " ".join(words[1:]).replace("\x00", "")[:LONGEST_CHAIN]


def _save(request: HttpRequest, invitation: Invitation, current: Step) -> None:
    value: Any
    if current.words:
        value = _chain_in(request)
    elif current.name == "fell_short":
        value = ticked(request, invitation.campaign)
        save_draft(invitation=invitation, name="comment", value=comment_in(request))
    else:
        value = ProfileForm(invitation.campaign.audience, request.POST).profile()
    save_draft(invitation=invitation, name=current.name, value=value)


def _review(request: HttpRequest, invitation: Invitation, steps: list[Step], context: dict[str, Any]) -> HttpResponse:
    """The form carries the chains that it shows, so another tab cannot change what is sent."""
    posted, campaign = request.method == "POST", invitation.campaign
    if posted:
        invitation.draft = invitation.draft | {"expected": _typed(request, "expected")}
    chains = [
        ChainDraft(invitation, each, _typed(request, each.name) if posted else None) for each in steps if each.words
    ]
    profile = invitation.draft.get("profile", {}) if campaign.ask_profile else {}
    complete = not any(chain.mistake() for chain in chains)
    short = {}
    if campaign.asks_shortfall and not campaign.has_short_form:
        short = {name: invitation.draft.get(name, "") for name in ("fell_short", "comment")}
        context["short"] = choices(campaign, invitation.token, **short)
    if posted and complete:
        typed: dict[str, Any] = {chain.step.name: chain.text for chain in chains} | short
        answer = Answer(invitation=invitation, profile=profile, ranking_seconds=ranking_seconds(invitation), **typed)
        try:
            if invitation.is_answered:
                add_chains(response=invitation.response, answer=answer)
            elif invitation.link:
                visitor = pages.visitor_of(request, kiosk=bool(invitation.kiosk_until))
                visits.finish_visit(link=invitation.link, visitor=visitor, answer=answer)
            else:
                submit_answer(campaign=campaign, answer=answer)
        except BadInput as refusal:
            context |= refused(refusal)
        else:
            return _to(request, invitation, "thanks")
    return page(request, invitation, "review", chains=chains, profile=described(profile), complete=complete, **context)
