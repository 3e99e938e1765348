"""Each rating's leaders, laggards and movers. Nobody is named for what is within the noise."""

from dataclasses import dataclass

import pandas as pd
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from infrastructure.ui.blocks import Prose, Section
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from infrastructure.wording import number
from scoring.engine.rosters import KINDS
from scoring.methods.registry import METHODS
from scoring.portal.context import PageContext
from scoring.portal.listing import rating_name
from scoring.portal.presentation import joined, presentation
from scoring.portal.selection import Selection
from scoring.portal.summary import speaking_track
from scoring.portal.tracks import Track

LISTED = 3
MOST_GROUPS = 12


@dataclass(frozen=True)
class _List:
    name: str
    title: str
    cells: dict[int, Cell]
    """By the key of the branch or bank."""
    measure: str
    note: str = ""
    moved: bool = False


@portal_view("scoring.view_result")
def leaders_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    selection = Selection(context)
    keys = pd.Index(list(selection.subjects().order_by().values_list("key", flat=True)), dtype=int)
    tracks = [track for method in context.runs if (track := speaking_track(context, method, keys))]
    lists = [_lists(track, keys if METHODS[track.method].rated == "branch" else track.now.index) for track in tracks]
    for kind in KINDS:  # all names in one query
        of_kind = (own for track, own in zip(tracks, lists, strict=True) if METHODS[track.method].rated == kind)
        context.subjects.in_bulk(kind, (key for own in of_kind for each in own for key in each.cells))
    sections = [
        Section(
            rating_name(context, track.method, track.audience),
            [_table(track, each) for each in own]
            or [Prose([(_("No leaders are named"), presentation(track.method).caveats(context))], "wide")],
            [(_("The whole rating"), selection.rating_link(track.method))],
        )
        for track, own in zip(tracks, lists, strict=True)
    ]
    overview = context.link("scoring:overview", **selection.query)
    title = _("Leaders and movers")
    return context.respond("leaders", title, sections, context.methods, selection=selection, overview=overview)


def _lists(track: Track, keys: pd.Index) -> list[_List]:
    """None of a rating with caveats. Where a rating is in groups, each has leaders and laggards of its own."""
    presented = presentation(track.method)
    if presented.caveats(track.ratings):
        return []
    shown = track.now.assign(lead=track.leads)[track.now.index.isin(keys)]
    groups = shown["rivals"].drop_duplicates().sort_values()
    sure = shown[shown["rivals"].isin(groups[:MOST_GROUPS]) & ~shown.index.isin(list(presented.too_close(track)))]
    count = LISTED if len(groups) == 1 else 2 if len(groups) == 2 else 1
    more = _("Filter to see the other groups.") if len(groups) > MOST_GROUPS else ""
    titles = (
        (_("Leaders of each group"), _("Laggards of each group")) if len(groups) > 1 else (_("Leaders"), _("Laggards"))
    )
    lists = []
    for name, title, way in zip(("leaders", "laggards"), titles, (1, -1), strict=True):
        clear = sure[(way * sure["lead"] > 0) & (way * (sure["standing"] - 0.5) > 0)]
        ordered = clear.sort_values(["rivals", "rank"], ascending=[True, way > 0], kind="stable")
        listed = ordered.groupby("rivals").head(count)
        cells = {
            key: Cell(value, track.unit.text(value, track.unit.is_share), track.unit.words)
            for key, value in listed["value"].items()
        }
        lists.append(_List(name, title, cells, track.unit.words, joined(_cut_tie(ordered, listed), more)))
    moves = track.sign * track.moves[track.moves.index.isin(keys)]
    for name, title, way in (("risers", _("Improved most"), 1), ("fallers", _("Worsened most"), -1)):
        largest = (way * moves)[way * moves > 0].nlargest(LISTED).index
        cells = {key: track.unit.change(float(track.changes[key])) for key in largest}
        if track.changes.notna().any():
            lists.append(_List(name, title, cells, pgettext("a difference", "Change"), moved=True))
    return lists


def _table(track: Track, listed: _List) -> Table:
    ratings, kind = track.ratings, METHODS[track.method].rated
    subjects = ratings.subjects.in_bulk(kind, listed.cells)
    rows: list[Cells] = []
    for key, cell in listed.cells.items():
        group = ratings.group_name(track.method, track.now["peer_group"][key], int(track.now["segment"][key]))
        aside = " · ".join(filter(None, [group, _("first year") if ratings.in_first_year(subjects[key]) else ""]))
        rows.append([Cell(subjects[key].name, aside=aside, link=ratings.card_link(subjects[key])), cell])
    empty = _("Nobody stands out from the noise.")
    if listed.moved and track.noise is None:
        empty = _("Too few are rated to tell.") if track.is_comparable(1) else _("The methodology has changed")
    headings = [Heading(_("Bank") if kind == "bank" else _("Branch")), numeric(listed.measure)]
    return Table(f"{track.method}_{listed.name}", listed.title, headings, rows, listed.note, "brief", if_empty=empty)


def _cut_tie(ordered: pd.DataFrame, listed: pd.DataFrame) -> str:
    """Says so if a group's list ends in the middle of a tie, which would favour some of those in it."""
    last = ordered["rivals"].map(listed.groupby("rivals")["rank"].last())
    tied = int(((ordered["rank"] == last) & ~ordered.index.isin(listed.index)).sum())
    return _("Others with the same score: %(count)s.") % {"count": number(tied)} if tied else ""
