"""Where a branch's or bank's figures came from, and what they were before."""

from datetime import datetime

from django.db.models import Max
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from branches.formulas.terms import Reading, readings
from branches.provenance import Entry, history_of
from branches.wording import period_name
from infrastructure.ui.blocks import Section, amount_cell
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.engine.what_if import values_read
from scoring.methods.registry import providers
from scoring.portal.context import PageContext


@portal_view("scoring.view_result")
def sources_page(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    context = PageContext(request)
    subject = context.subject_or_404(kind, pk)
    asked, used = request.GET.get("figure", ""), context.figures_used(subject)
    is_known = any(asked in figures or asked in context.runs[method].formulas for method, figures in used.items())
    readers: dict[Reading, list[str]] = {}
    for method, figures in used.items():
        formulas = context.runs[method].formulas
        read = [*sorted(formulas), *figures]
        for figure, back in readings([code for code in read if code == asked or not is_known], formulas):
            if figure in figures or (figure in formulas and not back):
                readers.setdefault((figure, back), []).append(method)
    read_until = {method: _read_until(context, method) for method in context.runs}

    rows: list[Cells] = []
    for (figure, back), methods in readers.items():
        runs = [context.runs[method] for method in methods]
        for text, run in {run.formulas[figure]: run for run in runs if figure in run.formulas}.items():
            value = amount_cell(values_read(run, subject.code).get(figure))
            rows.append([context.figure(figure), "", value, _("Formula"), f"= {text}", *[""] * 4])
        if all(figure in run.formulas for run in runs):
            continue
        until = None if context.reads_drafts else max(read_until[method] for method in methods)
        period = context.subjects.period.shifted(-back)
        found = history_of(subject=kind, code=subject.code, period=period, figure=figure, until=until)
        rows += [_row(context, figure, entry) for entry in found]
        if not back and (provider := providers([figure]).get(figure)):
            source = _("The rating “%(rating)s”") % {"rating": context.say(provider.title)}
            rows.append([context.figure(figure), "", "", "", source, *[""] * 4])
    titles = [_("State"), _("File"), _("Cell"), _("Who"), _("When"), _("Reason")]
    table = Table(
        "sources",
        _("History of the figures"),
        [Heading(_("Figure")), Heading(_("Period")), numeric(_("Value")), *map(Heading, titles)],
        rows,
        _("Newest first. A dash stands for what an older upload did not record."),
    )
    return context.respond(
        "sources",
        _("Figures: %(name)s") % {"name": subject.name},
        [Section("", [table])],
        [key for key, method in context.methods.items() if method.rated == kind],
        card=context.card_link(subject),
        all_figures=is_known and context.link(f"scoring:{kind}-figures", pk),
    )


def _read_until(context: PageContext, method: str) -> datetime:
    """What was uploaded later is a draft, and no part of a publication."""
    run = context.runs[method]
    assert run.started_at
    return max(run.started_at, run.uploads.aggregate(last=Max("applied_at"))["last"] or run.started_at)


def _row(context: PageContext, figure: str, entry: Entry) -> Cells:
    state = {"in_force": _("In force"), "replaced": _("Replaced"), "undone": _("Undone")}[entry.state]
    file = context.link_if("branches.view_upload", "admin:branches_upload_change", entry.upload.pk)
    period = period_name(entry.period) if entry.period != context.code else ""
    if entry.running:
        period = _("From the start of the year through %(period)s") % {"period": period_name(entry.period)}
    return [
        context.figure(figure),
        period,
        Cell(entry.value, tone="" if entry.state == "in_force" else "quiet"),
        state,
        Cell(entry.upload.name, link=file),
        entry.place or None,
        entry.by and (entry.by.get_full_name() or entry.by.username),
        timezone.localtime(entry.at),
        entry.reason,
    ]
