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
from scoring.portal.selection import Selection
from scoring.reports.making import made_now, request_document, rights_of

LISTED = 20


class DocumentForm(forms.Form):
    kind = forms.ChoiceField(choices=Document.Kind.choices)
    language = forms.ChoiceField(choices=settings.LANGUAGES)


@portal_view("scoring.view_result")
def documents_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    selection, form = Selection(context), DocumentForm(request.POST or None)
    if context.period and form.is_valid():
        chosen = form.cleaned_data | _filters(selection)
        with refusal_shown(request):
            request_document(user=context.user, period=context.period, as_of=context.as_of, **chosen)
        return redirect(request.path + context.here())
    documents = list(Document.objects.filter(user=context.user).defer("content").select_related("period")[:LISTED])
    headings = map(Heading, (_("Document"), _("Period"), _("Language"), _("Requested at"), _("Status")))
    return context.respond(
        "documents",
        _("Documents"),
        [],
        list(context.methods),
        published=bool(context.publications),
        rated=bool(context.runs),
        selection=selection,
        languages=settings.LANGUAGES,
        language=_language(),
        table=Table("documents", _("Your documents"), [*headings], [*map(_row, documents)]),
        live=any(each.is_active for each in documents),
    )


def _row(document: Document) -> Cells:
    status = Cell(job_status(document), aside="" if document.is_active else say(document.error))
    if document.status == Document.Status.SUCCEEDED:
        address = reverse("scoring:document", args=[document.pk])
        status = Cell(element("a", _("Download the file"), href=address, class_="button primary"))
    language = dict(settings.LANGUAGES).get(document.language, "")
    return [
        Cell(document.get_kind_display(), aside=document.filter_words),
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
    context = PageContext(request)
    return _made_now(context, kind=Document.Kind.WORKBOOK, **_filters(Selection(context)))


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


def _filters(selection: Selection) -> dict[str, Any]:
    """As fields of a document. A database cannot store the character NUL."""
    filters = {name: value.replace("\0", "") for name, value in selection.query.items()}
    return {"filters": filters, "filter_words": selection.words.replace("\0", "")[:200]}


def _language() -> str:
    return (get_language() or settings.LANGUAGE_CODE)[:2]


def _file(document: Document) -> HttpResponse:
    content = bytes(document.content or b"")
    if document.kind == Document.Kind.WORKBOOK:
        return xlsx_file(document.name.removesuffix(".xlsx"), content)
    return download(document.name, content, "application/pdf")
