"""The first page: how we are doing, where the trouble is, and what it is worth."""

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Section
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result
from scoring.portal import operations
from scoring.portal.context import PageContext
from scoring.portal.heat_map import HeatMap, HeatRow
from scoring.portal.presentation import joined
from scoring.portal.selection import Selection
from scoring.portal.sparklines import sparkline
from scoring.portal.summary import LISTED, network_summary

MOST_LISTED = 100
SHADES = {-2: "far-below", -1: "below", 0: "", 1: "above", 2: "far-above"}


@admin.site.admin_view
def overview_page(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("scoring.view_result"):
        return admin.site.index(request)  # signing in leads here, also for someone who has no role yet
    context = PageContext(request)
    work = Section(_("Data and calculation"), operations.tables(context), operations.links(context))
    anything = Result.objects.filter(table=Result.RESULTS, run__method__in=context.methods)
    if not (anything if context.reads_drafts else anything.filter(run__in=Publication.objects.values("run"))).exists():
        return context.respond("no_ratings", _("Overview"), [work], context.methods)

    selection, by = Selection(context), request.GET.get("by", "")
    listed = MOST_LISTED if request.GET.get("attention") else LISTED
    summary = network_summary(context, selection.subjects() if selection.narrows else None, by=by, listed=listed)
    heat = _heat_table(selection, summary.heat_map)
    attributes = dict(context.subjects.attributes.values())
    views = {"": _("Branch") if summary.heat_map.one_region else _("Region"), **attributes} if attributes else {}
    no_own_bank = context.subjects.own_bank is None
    choose_bank = context.link_if("branches.change_bank", "admin:branches_bank_changelist") if no_own_bank else ""
    return context.respond(
        "overview",
        _("Overview"),
        [work],
        context.methods,
        exports=[heat],
        whole_network=context.whole_network,
        summary=summary,
        tiles=[
            (
                each,
                selection.rating_link(each.method),
                sparkline(each),
                METHODS[each.method].rated == "bank" and choose_bank,
            )
            for each in summary.ratings
        ],
        attention=[(each, context.card_link(each.subject)) for each in summary.attention],
        more=listed == LISTED < summary.attention_count and f"{context.here(attention='all')}#attention",
        heat=heat,
        views=[(name, context.here(by=code), code == (by if by in views else "")) for code, name in views.items()],
        previous=context.previous_name if any(each.change for each in summary.ratings) else "",
        leaders=context.link("scoring:leaders", **selection.query),
        workbook=context.link("scoring:workbook", **selection.query),
        selection=selection,
    )


def _heat_table(selection: Selection, heat: HeatMap) -> Table:
    context = selection.context

    def name(row: HeatRow) -> Cell:
        if row.subject:
            aside = _("first year") if context.in_first_year(row.subject) else ""
            return Cell(row.name, aside=aside, link=context.card_link(row.subject))
        link = context.link("scoring:overview", **selection.query | row.query) if row.query else ""
        return Cell(row.name, aside=f"({number(row.branches)})", link=link)

    rows: list[Cells] = [
        [name(row), row.branches, *(Cell(each.value, each.text, tone=SHADES[each.shade]) for each in row.cells)]
        for row in heat.rows
    ]
    headings = [
        Heading(heat.heading),
        Heading(_("Branches"), 0, file_only=True),
        *(numeric(title) for title, _words in heat.columns),
    ]
    note = joined(
        _("The weakest come first. Orange is clearly below the network, and green above it."),
        _("Better ones that are not shown: %(count)s.") % {"count": number(heat.omitted)} if heat.omitted else "",
    )
    return Table("heat_map", _("Where the trouble is"), headings, rows, note, css_class="heat long")
