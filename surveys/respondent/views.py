"""The respondent's pages. The link's token is the only authentication, and no GET changes anything."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from infrastructure.ip_address import client_address
from infrastructure.messages import BadInput
from infrastructure.wording import say
from surveys.campaigns.profiles import ProfileForm, described
from surveys.campaigns.responses import Answer, submit_answer
from surveys.models import BranchLink, Campaign, Invitation
from surveys.models.campaigns import new_token
from surveys.respondent import visits
from surveys.respondent.steps import LONGEST_CHAIN, ChainDraft, Step, first_unfinished, save_draft, steps_of

DEVICE_COOKIE = "survey_device"
YEAR = 365 * 24 * 3600
HEADERS = {
    # Under no-referrer a browser would send "Origin: null" with a form, which the CSRF check refuses.
    "Referrer-Policy": "strict-origin",
    "X-Robots-Tag": "noindex, nofollow",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'",
}
View = Callable[..., HttpResponse]


def respondent_page(model: type[Invitation | BranchLink], *, even_answered: bool = False) -> Callable[[View], View]:
    """Turn the address's token into its row, and explain a link that is unknown, used or closed."""

    def decorate(view: View) -> View:
        @wraps(view)
        @require_http_methods(["GET", "HEAD", "POST"])
        def page(request: HttpRequest, token: str, **kwargs: str) -> HttpResponse:
            link = model.objects.select_related("campaign__questionnaire", "branch").filter(token=token).first()
            chosen = request.GET.get("lang") if request.GET.get("lang") in dict(settings.LANGUAGES) else None
            preferred = "" if settings.LANGUAGE_COOKIE_NAME in request.COOKIES else getattr(link, "language", "")
            language = str(chosen or preferred or translation.get_language())
            with translation.override(language):
                response = _refusal(request, link, even_answered) or view(request, link, **kwargs)
            if chosen:
                response.set_cookie(settings.LANGUAGE_COOKIE_NAME, chosen, max_age=YEAR, samesite="Lax")
            if DEVICE_COOKIE not in request.COOKIES and isinstance(link, BranchLink):
                secure = request.is_secure()
                response.set_cookie(DEVICE_COOKIE, new_token(), YEAR, httponly=True, samesite="Lax", secure=secure)
            for header, value in (HEADERS | {"Content-Language": language}).items():
                response[header] = value
            add_never_cache_headers(response)
            return response

        return page

    return decorate


def _refusal(request: HttpRequest, link: Invitation | BranchLink | None, even_answered: bool) -> HttpResponse | None:
    if link is None:
        return _notice(request, None, "unknown", status=404)
    if isinstance(link, Invitation) and link.is_answered:
        if even_answered:
            return None
        sent_again = all(request.POST.get(name) == getattr(link.response, name) for name in link.campaign.chains)
        return redirect("surveys:thanks", link.token) if sent_again else _notice(request, link, "used")
    state = link.campaign.state
    return None if state == Campaign.State.OPEN else _notice(request, link, state)


def _page(request: HttpRequest, link: Invitation | BranchLink | None, template: str, **context: Any) -> HttpResponse:
    about = {"campaign": link.campaign, "branch": link.branch} if link else {}
    status = context.pop("status", 200)
    return render(request, f"surveys/respondent/{template}.html", about | context, status=status)


def _notice(request: HttpRequest, link: Invitation | BranchLink | None, kind: str, **context: Any) -> HttpResponse:
    return _page(request, link, "notice", kind=kind, **context)


def _visitor(request: HttpRequest) -> visits.Visitor:
    return visits.Visitor.of(request.COOKIES.get(DEVICE_COOKIE) or new_token(), client_address(request))


@respondent_page(BranchLink)
def branch(request: HttpRequest, link: BranchLink) -> HttpResponse:
    visitor = _visitor(request)
    try:
        if request.method == "POST":
            visit = visits.start_visit(link=link, visitor=visitor)
            return redirect("surveys:step", visit.token, first_unfinished(visit).name)
        visits.check_limits(link, visitor)
    except visits.Throttled as refusal:
        status = 429 if request.method == "POST" else 200
        return _notice(request, link, "throttled", reason=say(refusal.message), status=status)
    unfinished = visits.unfinished_visit(link, visitor)
    return _page(request, link, "start", anonymous=True, begun=bool(unfinished and unfinished.draft))


@respondent_page(Invitation)
def start(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    context = {"token": invitation.token, "step": first_unfinished(invitation), "begun": bool(invitation.draft)}
    return _page(request, invitation, "start", anonymous=bool(invitation.link_id), **context)


@respondent_page(Invitation, even_answered=True)
def thanks(request: HttpRequest, invitation: Invitation) -> HttpResponse:
    if not invitation.is_answered:
        return redirect("surveys:start", invitation.token)
    return _notice(request, invitation, "thanks")


@respondent_page(Invitation)
def step(request: HttpRequest, invitation: Invitation, name: str) -> HttpResponse:
    steps = steps_of(invitation.campaign)
    number = next((number for number, each in enumerate(steps) if each.name == name), None)
    if number is None:
        return redirect("surveys:start", invitation.token)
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
        if "back" in request.POST:
            if number:
                return redirect("surveys:step", invitation.token, steps[number - 1].name)
            return redirect("surveys:start", invitation.token)
    if current.words:
        chain = ChainDraft(invitation, current)
        mistake = chain.mistake(unfinished=not posted)
        context |= {"chain": chain, "mistake": mistake}
        wrong = bool(mistake)
    else:
        form = ProfileForm(invitation.campaign.audience, request.POST if posted else invitation.draft.get("profile"))
        context["form"], wrong = form, bool(form.errors)
    if posted and not wrong:
        return redirect(
            "surveys:step", invitation.token, "review" if "review" in request.GET else steps[number + 1].name
        )
    return _page(request, invitation, "chain" if current.words else "profile", **context)


@require_POST
@respondent_page(Invitation)
def draft(request: HttpRequest, invitation: Invitation, name: str) -> HttpResponse:
    """Saves as the respondent works, and reads a typed chain for the page's script."""
    current = next((each for each in steps_of(invitation.campaign)[:-1] if each.name == name), None)
    if current is None:
        return redirect("surveys:start", invitation.token)
    _save(request, invitation, current)
    if not current.words:
        return JsonResponse({})
    chain = ChainDraft(invitation, current)
    return JsonResponse({"chain": chain.chain()._asdict(), "mistake": chain.mistake(unfinished=True)})


def _typed(request: HttpRequest, name: str) -> str:
    return request.POST.get(name, "").replace("\x00", "")[:LONGEST_CHAIN]


def _save(request: HttpRequest, invitation: Invitation, current: Step) -> None:
    audience = invitation.campaign.audience
    value = _typed(request, "chain") if current.words else ProfileForm(audience, request.POST).profile()
    save_draft(invitation=invitation, name=current.name, value=value)


def _review(request: HttpRequest, invitation: Invitation, steps: list[Step], context: dict[str, Any]) -> HttpResponse:
    """The form carries the chains that it shows, so another tab cannot change what is sent."""
    posted = request.method == "POST"
    chains = [
        ChainDraft(invitation, each, _typed(request, each.name) if posted else None) for each in steps if each.words
    ]
    profile = invitation.draft.get("profile", {}) if invitation.campaign.ask_profile else {}
    complete = not any(chain.mistake() for chain in chains)
    if posted and complete:
        typed: dict[str, Any] = {chain.step.name: chain.text for chain in chains}
        answer = Answer(invitation=invitation, profile=profile, **typed)
        try:
            if invitation.link:
                visits.finish_visit(link=invitation.link, visitor=_visitor(request), answer=answer)
            else:
                submit_answer(campaign=invitation.campaign, answer=answer)
        except BadInput as refusal:
            context["refusal"] = _("Your answer has not been sent. %(reason)s") % {"reason": say(refusal.message)}
            context["status"] = 429 if isinstance(refusal, visits.Throttled) else 409
        else:
            return redirect("surveys:thanks", invitation.token)
    return _page(request, invitation, "review", chains=chains, profile=described(profile), complete=complete, **context)
