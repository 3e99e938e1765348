"""The page of one method."""

from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.admin.base import portal_view
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.blocks import Block, Prose, Section
from scoring.portal.listing import Listing, label
from scoring.portal.methods import presentation
from scoring.portal.scene import Scene
from scoring.portal.selection import Selection
from scoring.portal.visit import Visit


@portal_view("scoring.view_result")
def method_page(request: HttpRequest, method: str) -> HttpResponse:
    if method not in METHODS:
        raise Http404
    visit, shown = Visit(request), presentation(method)
    title, run = visit.say(METHODS[method].title), visit.runs.get(method)
    if run is None:
        return visit.respond("method", title, [], [method], how_to_read=shown.how_to_read())

    selection = Selection(visit, METHODS[method].rated)
    if METHODS[method].subject == "respondent":
        found = sorted(visit.results(method).exclude(audience="").values_list("audience", flat=True).distinct())
        options = [(audience, label(visit, method, "audience", audience)) for audience in found]
        selection.audience = selection.offer("audience", _("All audiences"), options)
    results = selection.apply(visit.results(method))
    listing = Listing(visit, method, results=results)
    table = listing.paged(visit, _("Ranking"), note=visit.comparison(method))
    sections = shown.sections(Scene(visit, selection, visit.settings(method), results, table, listing.shown))

    left_out = Listing(visit, method, Result.LEFT_OUT, selection.apply(visit.results(method, Result.LEFT_OUT)))
    absent = left_out.paged(visit, _("Left out, and why"))
    closing: list[Block] = [absent] if absent.rows else []
    said = visit.notes(method)
    notes: list[Block] = [Prose([(_("Notes on this rating"), said)], "wide")] if said else []
    if not visit.has_results(method):
        # Its notes say why, and it may still have further tables, such as the annual rating.
        rest = [block for section in sections for block in section.blocks if block is not table]
        if not notes and absent.rows:
            reason = _("Nobody could be rated in this period. The reasons are under “Left out, and why”.")
            notes = [Prose([(_("Not rated"), [reason])], "wide")]
        sections, notes = [Section("", [*notes, *rest])], []
    sections.append(Section("", [*closing, *notes]))
    return visit.respond(
        "method",
        title,
        sections,
        [method],
        how_to_read=shown.how_to_read(),
        run=run,
        run_link=visit.run_link(run),
        selection=selection,
        left_out=absent.page,
        notes=said,
    )
