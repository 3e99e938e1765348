"""How a period's published results were restated: when, why, and what changed for the reader."""

from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Section, change_cell
from infrastructure.ui.pages import portal_view
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.engine.comparison import Move, moves
from scoring.methods.registry import METHODS
from scoring.models import Publication
from scoring.models.results import AUDITS
from scoring.portal.context import PageContext
from scoring.portal.listing import label, score_column
from scoring.portal.notices import moment
from scoring.portal.selection import Selection

SHOWN = 10
"""Older ones are reached through the results as they stood before."""


@portal_view("scoring.view_result")
def restatements_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    found = Publication.objects.filter(period=context.code, method__in=context.runs, restates__isnull=False)
    found = found.filter(pk__lte=context.as_of) if context.as_of else found
    selection = Selection(context)
    sections = [_section(selection, each) for each in found.select_related("run", "restates__run")[:SHOWN]]
    return context.respond("restatements", _("Restatements"), sections, [], selection=selection)


def _section(selection: Selection, publication: Publication) -> Section:
    assert publication.restates
    context = selection.context
    method, key = METHODS[publication.method], f"changes_{publication.pk}"
    visible = selection.subjects() if method.rated == selection.rated else context.visible(method.rated)
    theirs = dict(visible.values_list("code", "key"))
    found = moves(publication.restates.run, publication.run, for_managers=not context.user.has_perm(AUDITS))
    changed = [move for move in found if move.code in theirs]
    pager = Pager(context.request, changed, f"{key}_page", period=context.code)
    digits = score_column(context, method.key).digits or 0

    def rows(chosen: list[Move]) -> list[Cells]:
        subjects = context.subjects.in_bulk(method.rated, (theirs[move.code] for move in chosen))
        return [
            [
                Cell(
                    subject.name,
                    aside=label(context, method.key, "audience", move.audience),
                    link=context.card_link(subject),
                ),
                *(move.score_before, move.score_after, move.rank_before, move.rank_after),
                change_cell(move.places, 0),
            ]
            for move in chosen
            for subject in [subjects[theirs[move.code]]]
        ]

    headings = [
        Heading(_("Bank") if method.rated == "bank" else _("Branch")),
        *(numeric(title, digits) for title in (_("Score before"), _("Score after"))),
        *(numeric(title, 0) for title in (_("Rank before"), _("Rank after"), _("Places gained"))),
    ]
    table = Table(
        key,
        _("What changed"),
        headings,
        rows(pager.items),
        " ".join(map(context.say, publication.reasons)),
        pager=pager,
        all_rows=lambda: rows(changed),
        if_empty=_("No score or rank that you see has changed."),
    )
    last_before = Publication.objects.filter(period=context.code, pk__lt=publication.pk)[0]
    before = reverse("scoring:method", args=[method.key], query={"period": context.code, "publication": last_before.pk})
    return Section(
        f"{context.say(method.title)}, {moment(publication.at)}", [table], [(_("As it stood before"), before)]
    )
