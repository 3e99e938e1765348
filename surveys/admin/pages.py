"""What can be done with a campaign, besides editing its terms."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

import segno
from django import forms
from django.conf import settings
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST
from unfold.widgets import UnfoldAdminFileFieldWidget

from branches.downloads import csv_file, xlsx_file
from branches.tables.export import Sheet, to_xlsx
from branches.tables.limits import MAX_BYTES
from infrastructure.ui.pages import portal_page, portal_view, refusal_shown, signed_in
from infrastructure.wording import say
from surveys.admin.base import change_url
from surveys.campaigns import mail, sheets
from surveys.campaigns.profiles import ProfileForm
from surveys.campaigns.setup import create_links
from surveys.models import Campaign, Invitation
from surveys.respondent.steps import ChainDraft, steps_of

POSTERS_AT_ONCE = 100
PROBLEMS_SHOWN = 200


def local_only() -> bool:
    """Whether links lead to this computer, which nobody else's can open."""
    return urlsplit(settings.SITE_URL).hostname in ("127.0.0.1", "localhost", "::1")


@portal_view("surveys.change_campaign")
@require_POST
def send(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    with refusal_shown(request):
        queued = (mail.send_reminders if "remind" in request.POST else mail.send_invitations)(campaign=campaign)
        if queued:
            messages.success(request, _("Letters queued: %(count)s.") % {"count": queued})
        else:
            messages.info(request, _("Nobody is due a letter now."))
    return redirect(change_url(campaign))


@portal_view("surveys.change_campaign")
@require_POST
def links(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    with refusal_shown(request):
        messages.success(
            request, _("Branches with a link: %(count)s.") % {"count": len(create_links(campaign=campaign))}
        )
    return redirect(change_url(campaign))


@portal_view("surveys.view_branchlink")
def posters(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    chosen = campaign.links.select_related("branch__poster")
    if (wanted := request.GET.get("link", "")).isdecimal():
        chosen = chosen.filter(pk=wanted[:18])
    page = Paginator(chosen, POSTERS_AT_ONCE).get_page(request.GET.get("page"))
    codes = [
        (each, segno.make_qr(each.branch.poster.url, error="m").svg_inline(omitsize=True, title=_("QR code")))
        for each in page
    ]
    context = {"campaign": campaign, "page": page, "posters": codes, "local_only": local_only()}
    return render(request, "surveys/admin/posters.html", context)


@portal_view("surveys.view_campaign")
def paper(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    chains = [ChainDraft(Invitation(campaign=campaign), step) for step in steps_of(campaign) if step.words]
    profile = ProfileForm(campaign.audience, None) if campaign.ask_profile else None
    context = {"campaign": campaign, "chains": chains, "first": chains[-1], "profile": profile}
    return render(request, "surveys/admin/paper.html", context)


def _download(request: HttpRequest, sheet: Sheet, name: str) -> HttpResponse:
    if request.GET.get("format") == "csv":
        return csv_file(name, sheet.header, sheet.rows)
    return xlsx_file(name, to_xlsx([sheet]))


@portal_view("surveys.view_response")
def export(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    return _download(request, sheets.answers_sheet(campaign), f"answers-{campaign.period_id}-{campaign.pk}")


class TableForm(forms.Form):
    file = forms.FileField(label=gettext_lazy("Excel or CSV file"), widget=UnfoldAdminFileFieldWidget)


def _import(
    request: HttpRequest, campaign: Campaign, store: Callable[..., sheets.ImportedFile], blank: Sheet, **context: Any
) -> HttpResponse:
    if "template" in request.GET:
        return _download(request, blank, blank.name)
    form = TableForm(request.POST, request.FILES) if request.method == "POST" else TableForm()
    if form.is_valid():
        with refusal_shown(request):
            table = store(
                campaign=campaign, content=form.cleaned_data["file"].read(MAX_BYTES + 1), by=signed_in(request)
            )
            found = table.found
            if found.ok:
                counts = {"added": table.added, "passed": len(found.rows) - table.added}
                messages.success(request, _("Added: %(added)s. Already here or excluded: %(passed)s.") % counts)
                unread = [each.located for each in found.skipped if each.kind not in ("blank", "header")]
                for remark in ([each.located for each in found.warnings] + unread)[:10]:
                    messages.warning(request, say(remark))
                return redirect(change_url(campaign))
            errors = sorted(found.errors, key=lambda problem: (problem.sheet, problem.row or 0))
            problems = [problem.located for problem in errors] + [question.message for question in found.questions]
            context |= {"problems": problems[:PROBLEMS_SHOWN], "problem_count": len(problems)}
    context |= {"opts": Campaign._meta, "original": campaign, "form": form, "kind": blank.name}
    return portal_page(request, "surveys/admin/import.html", **context)


@portal_view("surveys.add_invitation")
def import_people(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    return _import(request, campaign, sheets.import_people, sheets.blank_people(), title=_("Import a list"))


@portal_view("surveys.add_response")
def import_answers(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    blank = sheets.blank_answers(campaign)
    return _import(request, campaign, sheets.import_paper_answers, blank, title=_("Import paper answers"))


PAGES = {
    "send": send,
    "links": links,
    "posters": posters,
    "paper": paper,
    "export": export,
    "people": import_people,
    "answers": import_answers,
}
