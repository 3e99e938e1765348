"""The first page: the period at a glance."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import nlargest, nsmallest
from itertools import groupby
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
from scoring.portal.presentation import joined, presentation
from scoring.portal.ratings import rated
from scoring.portal.selection import Selection

LISTED = 3
MOST_GROUPS = 12


@dataclass(frozen=True)
class Standings:
    """The scores under a method by the key of the branch or bank, and their change where there was one before."""

    method: str
    audience: str
    scores: dict[int, float]
    changes: dict[int, float]
    merits: dict[int, float]
    """What orders them: the score, or minus the rank where ranks allow for more than the score."""
    groups: dict[str, list[int]] = field(default_factory=dict)
    """Those who are ranked against each other, by the name of their peer group or segment."""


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

    selection = Selection(context)
    by_method = {key: _standings(selection, key) for key in context.runs}
    tiles = Tiles([_tile(selection, key, by_method.get(key)) for key in context.methods])
    sections = [
        Section("", [tiles]),
        *(_extremes(selection, standings) for standings in by_method.values() if standings.scores),
        work,
    ]
    return context.respond(
        "overview",
        _("Overview"),
        sections,
        context.methods,
        whole_network=context.whole_network,
        previous=context.previous_name if any(standings.changes for standings in by_method.values()) else "",
        workbook=context.link("scoring:workbook", **selection.query),
        selection=selection,
    )


def _standings(selection: Selection, method: str) -> Standings:
    """Where there are several audiences, clients speak for a branch."""
    context, kind = selection.context, METHODS[method].rated
    for audience in ("clients", "experts", "") if METHODS[method].subject == "respondent" else ("",):
        found = selection.results(method).filter(audience=audience, rank__gt=0).order_by("peer_group", "segment")
        ranked = found.values_list(kind, "score", "rank", "peer_group", "segment")
        if now := {pk: score for pk, score, *_rest in ranked}:
            by_rank = context.headline(method) == METHODS[method].preferred
            merits = {pk: -rank for pk, _score, rank, *_group in ranked} if by_rank else now
            before = context.scores_before(method, audience)
            groups = {
                context.group_name(method, *group): [row[0] for row in rows]
                for group, rows in groupby(ranked, lambda row: row[3:])
            }
            changes = {pk: now[pk] - before[pk] for pk in now if pk in before}
            return Standings(method, audience, now, changes, merits, groups)
    return Standings(method, "", {}, {}, {})


def _rating_link(selection: Selection, key: str) -> str:
    return selection.context.link("scoring:method", key, **(selection.query if METHODS[key].rated == "branch" else {}))


def _tile(selection: Selection, key: str, standings: Standings | None) -> Tile:
    context, method = selection.context, METHODS[key]
    title, link = context.say(method.title), _rating_link(selection, key)
    if standings and not standings.scores and selection.narrows and method.rated == "branch":
        return Tile(title, "—", _("None of these branches is rated"), link=link)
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


def _ends(keys: list[int], merits: dict[int, float], count: int, lower_is_better: bool) -> tuple[list[int], list[int]]:
    """The leaders and the laggards among ``keys``. Nobody is a laggard who ties with a leader."""
    best, worst = (nsmallest, nlargest) if lower_is_better else (nlargest, nsmallest)
    leaders = best(min(count, (len(keys) + 1) // 2), sorted(keys), key=merits.__getitem__)
    behind = sorted(
        pk for pk in keys if (-1 if lower_is_better else 1) * (merits[leaders[-1]] - merits[pk]) > TOLERANCE
    )
    return leaders, worst(count, behind, key=merits.__getitem__)


def _extremes(selection: Selection, standings: Standings) -> Section:
    """Where a rating is in groups, each has leaders and laggards of its own."""
    context, groups = selection.context, dict(list(standings.groups.items())[:MOST_GROUPS])
    method, scores, changes = METHODS[standings.method], standings.scores, standings.changes
    column, merits = score_column(context, standings.method), standings.merits
    digits, sign = column.digits or 0, -1 if method.lower_is_better else 1
    best, worst = (nsmallest, nlargest) if method.lower_is_better else (nlargest, nsmallest)
    count = LISTED if len(groups) == 1 else 2 if len(groups) == 2 else 1
    ends = [_ends(keys, merits, count, method.lower_is_better) for keys in groups.values()]
    leaders, laggards = ([pk for end in ends for pk in end[side]] for side in (0, 1))
    group_of = {pk: name for name, keys in standings.groups.items() for pk in keys}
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
                Cell(subjects[pk].name, aside=group_of[pk], link=context.card_link(subjects[pk])),
                change_cell(changes[pk], digits, lower_is_better=method.lower_is_better) if moved else scores[pk],
                *([group_of[pk]] if any(groups) else []),
            ]
            for pk in keys
        ]
        headings = [whom, numeric(pgettext("a difference", "Change") if moved else context.say(column.title), digits)]
        headings += [Heading(_("Peer group"), file_only=True)] if any(groups) else []
        more = _("Filter to see the other groups.") if len(standings.groups) > len(groups) else ""
        note = "" if moved else joined(_cut_tie(merits, keys, groups.values()), more)
        return Table(f"{standings.method}_{name}", title, headings, rows, note, "brief")

    titles = (
        (_("Leaders of each group"), _("Laggards of each group")) if len(groups) > 1 else (_("Leaders"), _("Laggards"))
    )
    tables = [
        table("leaders", titles[0] if len(scores) > 1 else _("Result"), leaders),
        table("laggards", titles[1], laggards),
        table("risers", _("Improved most"), risers, moved=True),
        table("fallers", _("Worsened most"), fallers, moved=True),
    ]
    links = [(_("The whole rating"), _rating_link(selection, standings.method))]
    return Section(
        rating_name(context, standings.method, standings.audience), [each for each in tables if each.rows], links
    )


def _cut_tie(scores: dict[int, float], listed: list[int], groups: Iterable[list[int]]) -> str:
    """Says so if a group's list ends in the middle of a tie, which would favour some of those in it."""
    tied = 0
    for keys in groups:
        for last in [pk for pk in listed if pk in keys][-1:]:
            tied += sum(pk not in listed for pk in keys if abs(scores[pk] - scores[last]) <= TOLERANCE)
    return _("Others with the same score: %(count)s.") % {"count": number(tied)} if tied else ""
