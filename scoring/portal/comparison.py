"""Two to four branches beside each other."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.models.alphabet import Alphabetical
from infrastructure.ui.blocks import Block, Section
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.engine.rosters import Subject
from scoring.methods.registry import METHODS
from scoring.portal.context import PageContext
from scoring.portal.listing import rating_name, score_column
from scoring.portal.presentation import joined
from scoring.portal.ratings import rated
from scoring.portal.selection import Selection
from scoring.portal.trends import trend

MOST = 4
SUGGESTED = 12


@portal_view("scoring.view_result")
def comparison_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    visible, selection = context.visible("branch"), Selection(context)
    asked = [int(pk) for pk in dict.fromkeys(request.GET.getlist("branch")) if pk.isdecimal() and len(pk) < 10]
    found = {each.pk: each for each in context.subjects.fetch("branch", visible.filter(key__in=asked[:MOST]))}
    chosen = [found[pk] for pk in asked[:MOST] if pk in found]

    def address(branches: list[Subject]) -> str:
        filters = {name: value for name, value in selection.query.items() if name != "q"}
        return "?" + urlencode(context.query | filters | {"branch": [branch.pk for branch in branches]}, doseq=True)

    candidates = selection.subjects().filter(withdrawn=False).exclude(key__in=list(found))
    others = context.subjects.fetch("branch", candidates.order_by(Alphabetical("name"), "code")[: SUGGESTED + 1])
    methods = [key for key in context.runs if METHODS[key].rated == "branch"]
    blocks: list[Block] = []
    if chosen and methods:
        headings = [Heading(_("Rating")), *(numeric(branch.name) for branch in chosen)]
        rows = [row for key in methods for row in _rows(context, key, chosen)]
        blocks = [Table("comparison", _("Ratings"), headings, rows)]
        blocks += [chart for key in methods for chart in trend(context, key, chosen)]
    return context.respond(
        "comparison",
        _("Compare branches"),
        [Section("", blocks)],
        [key for key, method in context.methods.items() if method.rated == "branch"],
        chosen=[(each, context.card_link(each), address([rest for rest in chosen if rest != each])) for each in chosen],
        suggested=[(branch, address([*chosen, branch])) for branch in others[:SUGGESTED]],
        more=len(others) > SUGGESTED,
        full=len(chosen) == MOST,
        selection=selection,
    )


def _rows(context: PageContext, method: str, branches: list[Subject]) -> list[Cells]:
    found = {(each.row.get("audience") or "", each.subject): each for each in rated(context, method, branches)}
    rank, measure, keys = _("Rank"), context.say(score_column(context, method).title), context.headline(method)
    rows: list[Cells] = []
    for audience in dict.fromkeys(audience for audience, _subject in found):
        title, theirs = rating_name(context, method, audience), [found.get((audience, each.pk)) for each in branches]
        scores = [
            each and Cell(each.row[keys.score], each.score, joined(each.verdict, each.interval)) for each in theirs
        ]
        ranks = [each and Cell(each.row[keys.rank], each.place, each.band) for each in theirs]
        rows.append([Cell(f"{title}. {measure}", title, measure), *scores])
        rows.append([Cell(f"{title}. {rank}", rank, tone="quiet"), *ranks])
    return rows
