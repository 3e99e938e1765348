"""The first page: the period at a glance."""

from dataclasses import dataclass

import pandas as pd
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.models import Bank, Branch
from branches.wording import number
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.portal import operations
from scoring.portal.blocks import Cell, Heading, Section, Table, Tile, Tiles, change_cell, numeric
from scoring.portal.listing import label, rating_name, score_column
from scoring.portal.standings import leading_audience, standings
from scoring.portal.visit import Visit

LISTED = 3


@dataclass(frozen=True)
class Field:
    """Those whom a method rated, best first, with ``change`` where it rated them in the previous period too."""

    method: str
    audience: str
    frame: pd.DataFrame


@admin.site.admin_view
def overview_page(request: HttpRequest) -> HttpResponse:
    if not request.user.has_perm("scoring.view_result"):
        return admin.site.index(request)  # signing in leads here, also for someone who has no role yet
    visit = Visit(request)
    work = Section(_("Data and calculation"), operations.tables(visit), operations.links(visit))
    if not Result.objects.filter(table=Result.RESULTS).exists():
        steps = {
            "upload": visit.link_if("branches.add_upload", "admin:branches_upload_add"),
            "campaign": visit.link_if("surveys.add_campaign", "admin:surveys_campaign_add"),
            "methodology": visit.link_if("scoring.view_methodology", "admin:scoring_methodology_changelist"),
            "runs": visit.link_if("scoring.view_run", "admin:scoring_run_changelist"),
        }
        return visit.respond("first_steps", _("Overview"), [work], METHODS, steps=steps)

    fields = {key: _field(visit, key) for key in visit.runs}
    tiles = Tiles([_tile(visit, key, fields.get(key)) for key in METHODS])
    sections = [Section("", [tiles]), *(_extremes(visit, field) for field in fields.values() if len(field.frame)), work]
    return visit.respond(
        "overview",
        _("Overview"),
        sections,
        METHODS,
        whole_network=visit.whole_network,
        previous=visit.previous_name,
        workbook=visit.link("scoring:workbook"),
    )


def _field(visit: Visit, method: str) -> Field:
    frame = standings(visit, visit.runs[method])
    audience = leading_audience(set(frame["audience"].unique()))
    frame = frame[frame["audience"] == audience].set_index("subject")
    frame["change"] = frame["score"] - _previous(visit, visit.previous_run(method), audience).reindex(frame.index)
    order = frame.sort_index().sort_values(["standing", "score"], ascending=[False, METHODS[method].lower_is_better])
    return Field(method, audience, order)


def _previous(visit: Visit, run: Run | None, audience: str) -> pd.Series:
    if run is None:
        return pd.Series(dtype=float)
    results = Result.objects.restrict(visit.user).filter(run=run, table=Result.RESULTS, audience=audience)
    return pd.Series(dict(results.exclude(rank=None).values_list(METHODS[run.method].rated, "score")), dtype=float)


def _tile(visit: Visit, key: str, field: Field | None) -> Tile:
    method = METHODS[key]
    title, link = visit.say(method.title), visit.link("scoring:method", key)
    if field is None:
        return Tile(title, "—", _("Not rated"), link=link)
    column, audience = score_column(visit, key), label(visit, key, "audience", field.audience)
    scores, changes = field.frame["score"], field.frame["change"].dropna()
    if scores.empty:
        return _whole_bank_tile(visit, key) or Tile(title, "—", _("Not rated"), link=link)
    caption = " · ".join(filter(None, [audience, _("%(measure)s, mean") % {"measure": visit.say(column.title)}]))
    digits, count = column.digits or 0, {"count": number(len(scores))}
    change = (
        change_cell(float(changes.mean()), digits, lower_is_better=method.lower_is_better) if len(changes) else None
    )
    rated = (_("Banks rated: %(count)s") if method.rated == "bank" else _("Branches rated: %(count)s")) % count
    return Tile(title, number(float(scores.mean()), digits), caption, change, [rated], link)


def _whole_bank_tile(visit: Visit, key: str) -> Tile | None:
    """For a rating that was asked only about the bank as a whole."""
    result = visit.results(key).order_by("audience").first()
    if result is None:
        return None
    column = score_column(visit, key)
    caption = " · ".join(filter(None, [label(visit, key, "audience", result.audience), visit.say(column.title)]))
    title, link = visit.say(METHODS[key].title), visit.link("scoring:method", key)
    return Tile(title, number(result.score, column.digits), caption, None, [_("The bank as a whole")], link)


def _extremes(visit: Visit, field: Field) -> Section:
    method, frame = METHODS[field.method], field.frame
    column = score_column(visit, field.method)
    digits = column.digits or 0
    gain = (-frame["change"] if method.lower_is_better else frame["change"]).round(digits).dropna()
    leaders = frame.index[: min(LISTED, (len(frame) + 1) // 2)]
    lists = {
        "leaders": (_("Leaders"), leaders),
        "laggards": (_("Laggards"), frame.index[len(leaders) :][::-1][:LISTED]),
        "risers": (_("Improved most"), gain[gain > 0].nlargest(LISTED).index),
        "fallers": (_("Fell most"), gain[gain < 0].nsmallest(LISTED).index),
    }
    if len(frame) == 1:
        lists = {"leaders": (_("Result"), leaders)}
    model = Bank if method.rated == "bank" else Branch
    subjects = model.objects.in_bulk([int(pk) for _title, keys in lists.values() for pk in keys])
    tables = []
    for name, (title, keys) in lists.items():
        rows = []
        for pk in keys:
            score, change = float(frame.at[pk, "score"]), float(frame.at[pk, "change"])
            moved = change_cell(None if pd.isna(change) else change, digits, lower_is_better=method.lower_is_better)
            subject = Cell(subjects[pk].name, link=visit.card_link(subjects[pk]))
            rows.append([subject, moved if name in ("risers", "fallers") else score])
        measure = _("Change") if name in ("risers", "fallers") else visit.say(column.title)
        headings = [Heading(_("Bank") if method.rated == "bank" else _("Branch")), numeric(measure, digits)]
        note = _cut_tie(frame, keys) if name in ("leaders", "laggards") else ""
        tables.append(Table(f"{field.method}_{name}", title, headings, rows, note, "brief"))
    title = rating_name(visit, field.method, field.audience)
    links = [(_("The whole rating"), visit.link("scoring:method", field.method))]
    return Section(title, [table for table in tables if table.rows], links)


def _cut_tie(frame: pd.DataFrame, listed: pd.Index) -> str:
    """Says so if the list ends in the middle of a tie, which would favour some of those in it."""
    place = frame[["segment", "rank"]]
    tied = place.drop(listed).eq(place.loc[listed[-1]]).all(axis=1).sum() if len(listed) else 0
    return _("Others with the same rank: %(count)s.") % {"count": number(int(tied))} if tied else ""
