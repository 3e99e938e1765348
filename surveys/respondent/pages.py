"""What all of the respondent's pages share: the language, the headers, and the notices."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import CsrfViewMiddleware
from django.shortcuts import render
from django.urls import reverse
from django.utils import translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation.trans_real import parse_accept_lang_header
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from infrastructure.ip_address import client_address
from surveys.models import BranchLink, Invitation, Poster
from surveys.models.campaigns import new_token
from surveys.respondent import visits

DEVICE_COOKIE = "survey_device"
YEAR = 365 * 24 * 3600
HEADERS = {
    # Under no-referrer a browser would send "Origin: null" with a form, which the CSRF check refuses.
    "Referrer-Policy": "strict-origin",
    "X-Robots-Tag": "noindex, nofollow",
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'",
}
View = Callable[..., HttpResponse]
Link = Invitation | BranchLink | None


def public_page(view: View) -> View:
    """The address's token is the only authentication, so no form needs a cookie. Other sites cannot post to it."""

    @csrf_exempt
    @require_http_methods(["GET", "HEAD", "POST"])
    @wraps(view)
    def served(request: HttpRequest, **kwargs: str) -> HttpResponse:
        chosen = request.GET.get("lang") if request.GET.get("lang") in dict(settings.LANGUAGES) else None
        with translation.override(chosen or _language(request)):
            if request.method == "POST" and request.headers.get("Sec-Fetch-Site") == "cross-site":
                response = notice(request, None, "unknown", status=403)
            else:
                response = view(request, **kwargs)
            response["Content-Language"] = translation.get_language() or settings.LANGUAGE_CODE
        if chosen:
            response.set_cookie(settings.LANGUAGE_COOKIE_NAME, chosen, max_age=YEAR, samesite="Lax")
        for header, value in HEADERS.items():
            response[header] = value
        add_never_cache_headers(response)
        return response

    return served


def _language(request: HttpRequest) -> str:
    """A phone set to Russian lists English only as a last resort, so it gets the installation's language."""
    found = translation.get_language() or settings.LANGUAGE_CODE
    asked = [code.partition("-")[0] for code, _ in parse_accept_lang_header(request.headers.get("Accept-Language", ""))]
    if found == "en" and "en" in asked and "ru" in asked[: asked.index("en")] and not has_chosen_language(request):
        return str(settings.LANGUAGE_CODE)
    return found


def has_chosen_language(request: HttpRequest) -> bool:
    return settings.LANGUAGE_COOKIE_NAME in request.COOKIES or request.GET.get("lang") in dict(settings.LANGUAGES)


def in_same_language(request: HttpRequest, name: str, *arguments: str) -> str:
    """The address of another page. Without cookies only the address can carry a chosen language."""
    chosen = request.GET.get("lang") in dict(settings.LANGUAGES)
    return reverse(f"surveys:{name}", args=arguments, query={"lang": request.GET["lang"]} if chosen else None)


def fails_csrf_check(request: HttpRequest) -> bool:
    checker = CsrfViewMiddleware(lambda request: HttpResponse())
    return checker.process_view(request, lambda request: HttpResponse(), (), {}) is not None


def visitor_of(request: HttpRequest, *, kiosk: bool = False) -> visits.Visitor:
    """Each client at the branch's tablet counts as a device of their own."""
    cookie = "" if kiosk else request.COOKIES.get(DEVICE_COOKIE)
    return visits.Visitor.of(cookie or new_token(), client_address(request))


def entrance_of(visit: Invitation) -> str:
    """Where the next client begins."""
    assert visit.link
    if visit.kiosk_until:
        return reverse("surveys:kiosk", args=[Poster.objects.get(branch=visit.link.branch).kiosk_token])
    return reverse("surveys:branch", args=[visit.link.token])


def page(request: HttpRequest, link: Link, template: str, **context: Any) -> HttpResponse:
    about: dict[str, Any] = {"campaign": link.campaign, "branch": link.branch} if link else {}
    if isinstance(link, Invitation) and link.link_id:
        about["afresh"] = reverse("surveys:afresh", args=[link.token])
        about["kiosk"] = link.kiosk_until and entrance_of(link)
    about["language_query"] = f"?lang={translation.get_language()}" if "lang" in request.GET else ""
    status = context.pop("status", 200)
    return render(request, f"surveys/respondent/{template}.html", about | context, status=status)


def notice(request: HttpRequest, link: Link, kind: str, **context: Any) -> HttpResponse:
    return page(request, link, "notice", kind=kind, **context)
