"""Asking for documents, and fetching them."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from branches.downloads import download, xlsx_file
from infrastructure.ui.fragments import element, job_status
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.tables import Cell, Cells, Heading, Table
from infrastructure.wording import say
from scoring.models import Document
from scoring.portal.context import PageContext
from scoring.reports.making import made_now, request_document, rights_of

LISTED = 20


class DocumentForm(forms.Form):
    kind = forms.ChoiceField(choices=Document.Kind.choices)
    language = forms.ChoiceField(choices=settings.LANGUAGES)
    region = forms.TypedChoiceField(coerce=int, required=False, empty_value=None)

    def __init__(self, sent: Any, regions: list[tuple[str, str]]) -> None:
        super().__init__(sent)
        region: Any = self.fields["region"]
        region.choices = regions


@portal_view("scoring.view_result")
def documents_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    theirs = set(context.visible("branch").values_list("region_key", flat=True).distinct())
    regions = [(str(key), name) for key, (_code, name) in context.subjects.regions.items() if key in theirs]
    form = DocumentForm(request.POST or None, regions)
    if context.period and form.is_valid():
        chosen = form.cleaned_data | ({"region": None} if form.cleaned_data["kind"] == Document.Kind.WORKBOOK else {})
        with refusal_shown(request):
            request_document(user=context.user, period=context.period, as_of=context.as_of, **chosen)
        return redirect(context.link("scoring:documents"))
    documents = list(Document.objects.filter(user=context.user).defer("content").select_related("period")[:LISTED])
    headings = map(Heading, (_("Document"), _("Period"), _("Language"), _("Requested at"), _("Status")))
    return context.respond(
        "documents",
        _("Documents"),
        [],
        list(context.methods),
        published=bool(context.publications),
        rated=bool(context.runs),
        regions=regions if len(regions) > 1 else [],
        languages=settings.LANGUAGES,
        language=_language(),
        table=Table("documents", _("Your documents"), [*headings], [_row(context, each) for each in documents]),
        live=any(each.is_active for each in documents),
    )


def _row(context: PageContext, document: Document) -> Cells:
    status = Cell(job_status(document), aside="" if document.is_active else say(document.error))
    if document.status == Document.Status.SUCCEEDED:
        address = reverse("scoring:document", args=[document.pk])
        status = Cell(element("a", _("Download the file"), href=address, class_="button primary"))
    region = context.subjects.regions.get(document.region or 0, ("", ""))[1]
    language = dict(settings.LANGUAGES).get(document.language, "")
    return [
        Cell(document.get_kind_display(), aside=region),
        str(document.period),
        language,
        document.created_at,
        status,
    ]


@portal_view("scoring.view_result")
@require_safe
def document_file(request: HttpRequest, pk: int) -> HttpResponse:
    document = get_object_or_404(Document, pk=pk, user=signed_in(request), status=Document.Status.SUCCEEDED)
    if document.rights != rights_of(document):
        messages.error(request, _("Your rights have changed since this document was made. Ask for it again."))
        return redirect("scoring:documents")
    return _file(document)


@portal_view("scoring.view_result")
@require_safe
def workbook_file(request: HttpRequest) -> HttpResponse:
    return _made_now(PageContext(request), kind=Document.Kind.WORKBOOK)


@portal_view("scoring.view_result")
@require_safe
def scorecard_file(request: HttpRequest, pk: int) -> HttpResponse:
    context = PageContext(request)
    return _made_now(context, kind=Document.Kind.SCORECARDS, branch=context.subject_or_404("branch", pk).pk)


def _made_now(context: PageContext, **what: Any) -> HttpResponse:
    if context.period is None:
        raise Http404
    document = made_now(user=context.user, period=context.period, as_of=context.as_of, language=_language(), **what)
    if document.status == Document.Status.REFUSED:
        messages.error(context.request, say(document.error))
        return redirect(context.link("scoring:documents"))
    if document.status != Document.Status.SUCCEEDED:
        raise RuntimeError(f"The {document.kind} was not made: {say(document.error)}")
    return _file(document)


def _language() -> str:
    return (get_language() or settings.LANGUAGE_CODE)[:2]


def _file(document: Document) -> HttpResponse:
    content = bytes(document.content or b"")
    if document.kind == Document.Kind.WORKBOOK:
        return xlsx_file(document.name.removesuffix(".xlsx"), content)
    return download(document.name, content, "application/pdf")
