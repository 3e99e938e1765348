"""The first page: the period at a glance."""

from dataclasses import dataclass
from heapq import nlargest, nsmallest
from statistics import fmean

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from infrastructure.ui.blocks import Section, Tile, Tiles, change_cell
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result
from scoring.portal import operations
from scoring.portal.context import PageContext
from scoring.portal.listing import label, rating_name, score_column
from scoring.portal.presentation import presentation
from scoring.portal.ratings import rated

LISTED = 3


@dataclass(frozen=True)
class Standings:
    """The scores under a method by the key of the branch or bank, and their change where there was one before."""

    method: str
    audience: str
    scores: dict[int, float]
    changes: dict[int, float]
    merits: dict[int, float]
    """What orders them: the score, or minus the rank where ranks allow for more than the score."""


@admin.site.admin_view
def overview_page(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("scoring.view_result"):
        return admin.site.index(request)  # signing in leads here, also for someone who has no role yet
    context = PageContext(request)
    work = Section(_("Data and calculation"), operations.tables(context), operations.links(context))
    anything = Result.objects.filter(table=Result.RESULTS, run__method__in=context.methods)
    if not (anything if context.reads_drafts else anything.filter(run__in=Publication.objects.values("run"))).exists():
        steps = {
            "upload": context.link_if("branches.add_upload", "admin:branches_upload_add"),
            "campaign": context.link_if("surveys.add_campaign", "admin:surveys_campaign_add"),
            "methodology": context.link_if("scoring.view_methodology", "admin:scoring_methodology_changelist"),
            "runs": context.link_if("scoring.view_run", "admin:scoring_run_changelist"),
        }
        return context.respond("first_steps", _("Overview"), [work], context.methods, steps=steps)

    by_method = {key: _standings(context, key) for key in context.runs}
    tiles = Tiles([_tile(context, key, by_method.get(key)) for key in context.methods])
    sections = [
        Section("", [tiles]),
        *(_extremes(context, standings) for standings in by_method.values() if standings.scores),
        work,
    ]
    return context.respond(
        "overview",
        _("Overview"),
        sections,
        context.methods,
        whole_network=context.whole_network,
        previous=context.previous_name if any(standings.changes for standings in by_method.values()) else "",
        workbook=context.link("scoring:workbook"),
    )


def _standings(context: PageContext, method: str) -> Standings:
    """Where there are several audiences, clients speak for a branch."""

    kind = METHODS[method].rated
    for audience in ("clients", "experts", "") if METHODS[method].subject == "respondent" else ("",):
        ranked = context.results(method).filter(audience=audience, rank__gt=0).values_list(kind, "score", "rank")
        if now := {pk: score for pk, score, _rank in ranked}:
            by_rank = context.headline(method) == METHODS[method].preferred
            merits = {pk: -rank for pk, _score, rank in ranked} if by_rank else now
            before = context.scores_before(method, audience)
            return Standings(method, audience, now, {pk: now[pk] - before[pk] for pk in now if pk in before}, merits)
    return Standings(method, "", {}, {}, {})


def _tile(context: PageContext, key: str, standings: Standings | None) -> Tile:
    method = METHODS[key]
    title, link = context.say(method.title), context.link("scoring:method", key)
    if standings is None or not standings.scores:
        lines = presentation(key).instead(context) if standings else []
        unrated = Tile(title, "—", _("Not rated"), lines=lines, link=link)
        return (_whole_bank_tile(context, key) if standings else None) or unrated
    if method.rated == "bank":
        return _own_bank_tile(context, key, len(standings.scores))
    column, audience = score_column(context, key), label(context, key, "audience", standings.audience)
    caption = " · ".join(filter(None, [audience, _("%(measure)s, mean") % {"measure": context.say(column.title)}]))
    digits, change = column.digits or 0, None
    if standings.changes:
        change = change_cell(fmean(standings.changes.values()), digits, lower_is_better=method.lower_is_better)
    lines = [
        _("Branches rated: %(count)s") % {"count": number(len(standings.scores))},
        *presentation(key).caveats(context),
    ]
    return Tile(title, number(fmean(standings.scores.values()), digits), caption, change, lines, link)


def _own_bank_tile(context: PageContext, key: str, count: int) -> Tile:
    """The mean of one's own bank and its competitors would say nothing."""
    title, link = context.say(METHODS[key].title), context.link("scoring:method", key)
    among = _("Banks rated: %(count)s") % {"count": number(count)}
    own = list(context.subjects.in_bulk("bank", filter(None, [context.subjects.own_bank])).values())
    if not own:
        choose = context.link_if("branches.change_bank", "admin:branches_bank_changelist")
        lines = [among, *([_("Mark yours in the list of banks.")] if choose else [])]
        return Tile(title, "—", _("No bank is marked as our own"), lines=lines, link=choose or link)
    for found in rated(context, key, own):
        return Tile(title, found.score, own[0].name, found.change, [found.place], link)
    return Tile(title, "—", own[0].name, lines=[_("Not rated"), among], link=link)


def _whole_bank_tile(context: PageContext, key: str) -> Tile | None:
    """For a rating that was asked only about the bank as a whole."""
    result = context.results(key).filter(branch=None).exclude(score=None).order_by("audience").first()
    if result is None:
        return None
    column = score_column(context, key)
    caption = " · ".join(filter(None, [label(context, key, "audience", result.audience), context.say(column.title)]))
    title, link = context.say(METHODS[key].title), context.link("scoring:method", key)
    return Tile(title, number(result.score, column.digits), caption, None, [_("The bank as a whole")], link)


def _extremes(context: PageContext, standings: Standings) -> Section:
    method, scores, changes = METHODS[standings.method], standings.scores, standings.changes
    column, merits = score_column(context, standings.method), standings.merits
    digits, sign = column.digits or 0, -1 if method.lower_is_better else 1
    best, worst = (nsmallest, nlargest) if method.lower_is_better else (nlargest, nsmallest)
    leaders = best(min(LISTED, (len(scores) + 1) // 2), sorted(scores), key=merits.__getitem__)
    behind = sorted(pk for pk in scores if sign * (merits[leaders[-1]] - merits[pk]) > TOLERANCE)
    laggards = worst(LISTED, behind, key=merits.__getitem__)
    risers, fallers = (
        [pk for pk in pick(LISTED, sorted(changes), key=changes.__getitem__) if way * round(changes[pk], digits) > 0]
        for pick, way in ((best, sign), (worst, -sign))
    )
    listed = context.subjects.all(method.rated).filter(key__in=[*leaders, *laggards, *risers, *fallers])
    subjects = {subject.pk: subject for subject in context.subjects.fetch(method.rated, listed)}
    whom = Heading(_("Bank") if method.rated == "bank" else _("Branch"))

    def table(name: str, title: str, keys: list[int], *, moved: bool = False) -> Table:
        rows: list[Cells] = [
            [
                Cell(subjects[pk].name, link=context.card_link(subjects[pk])),
                change_cell(changes[pk], digits, lower_is_better=method.lower_is_better) if moved else scores[pk],
            ]
            for pk in keys
        ]
        headings = [whom, numeric(pgettext("a difference", "Change") if moved else context.say(column.title), digits)]
        return Table(
            f"{standings.method}_{name}", title, headings, rows, "" if moved else _cut_tie(merits, keys), "brief"
        )

    tables = [
        table("leaders", _("Leaders") if len(scores) > 1 else _("Result"), leaders),
        table("laggards", _("Laggards"), laggards),
        table("risers", _("Improved most"), risers, moved=True),
        table("fallers", _("Worsened most"), fallers, moved=True),
    ]
    links = [(_("The whole rating"), context.link("scoring:method", standings.method))]
    return Section(
        rating_name(context, standings.method, standings.audience), [each for each in tables if each.rows], links
    )


def _cut_tie(scores: dict[int, float], listed: list[int]) -> str:
    """Says so if the list ends in the middle of a tie, which would favour some of those in it."""
    if not listed:
        return ""
    last = scores[listed[-1]]
    tied = sum(pk not in listed for pk, score in scores.items() if abs(score - last) <= TOLERANCE)
    return _("Others with the same score: %(count)s.") % {"count": number(tied)} if tied else ""
