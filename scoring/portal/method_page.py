"""The page of one method."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Prose, Section
from infrastructure.ui.pages import portal_view
from scoring.methods.registry import METHODS
from scoring.models import Result, methods_in_use
from scoring.portal.context import PageContext
from scoring.portal.listing import Listing, label
from scoring.portal.presentation import MethodPage, presentation
from scoring.portal.selection import Selection


@portal_view("scoring.view_result")
def method_page(request: HttpRequest, method: str) -> HttpResponse:
    if method not in methods_in_use():
        raise Http404
    context, presented = PageContext(request), presentation(method)
    title, run = context.say(METHODS[method].title), context.runs.get(method)
    if run is None:
        return context.respond("method", title, [], [method], how_to_read=presented.how_to_read())

    selection = Selection(context, METHODS[method].rated)
    if METHODS[method].subject == "respondent":
        found = sorted(context.results(method).exclude(audience="").values_list("audience", flat=True).distinct())
        options = [(audience, label(context, method, "audience", audience)) for audience in found]
        selection.audience = selection.add_filter("audience", _("All audiences"), options)
    results = selection.apply(context.results(method))
    listing = Listing(context, method, results=results)
    verdicts = [*presented.also_said, presented.verdict]
    table = listing.paged(context, _("Ranking"), verdicts=verdicts, note=context.comparison(method))
    sections = presented.sections(
        MethodPage(context, method, selection, context.settings(method), results, table, listing.on_page)
    )

    left_out = Listing(context, method, Result.LEFT_OUT, selection.apply(context.results(method, Result.LEFT_OUT)))
    absent = left_out.paged(context, _("Left out, and why"))
    closing: list[Block] = [absent] if absent.rows else []
    said = context.notes(method)
    notes: list[Block] = [Prose([(_("Notes on this rating"), said)], "wide")] if said else []
    if not context.has_results(method):
        # Its notes say why, and it may still have further tables, such as the annual rating.
        rest = [block for section in sections for block in section.blocks if block is not table]
        if not notes and absent.rows:
            reason = _("Nobody could be rated in this period. The reasons are under “Left out, and why”.")
            notes = [Prose([(_("Not rated"), [reason])], "wide")]
        sections, notes = [Section("", [*notes, *rest])], []
    sections.append(Section("", [*closing, *notes]))
    return context.respond(
        "method",
        title,
        sections,
        [method],
        how_to_read=presented.how_to_read(),
        run=run,
        published=None if method in context.drafts else context.publications.get(method),
        run_link=context.run_link(run),
        selection=selection,
        groups=selection.groups(method),
        left_out=absent.pager if absent.rows else None,
        notes=said,
    )
