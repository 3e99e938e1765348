"""All the ratings of one branch or bank, and a few branches beside each other."""

from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from branches.models import Bank, Branch
from infrastructure.ui.blocks import Block, Prose, Section, Tile, Tiles
from infrastructure.ui.pages import portal_view
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.context import PageContext
from scoring.portal.listing import score_column
from scoring.portal.presentation import presentation
from scoring.portal.ratings import Rated, rated
from scoring.portal.trends import trend


@portal_view("scoring.view_result")
def branch_page(request: HttpRequest, pk: int) -> HttpResponse:
    branch = get_object_or_404(Branch.objects.restrict(request.user).select_related("region"), pk=pk)
    about = [branch.region.name] if branch.region else []
    about.append(_("Code %(code)s") % {"code": branch.code})
    if branch.opened_on:
        about.append(_("Opened: %(day)s") % {"day": date_format(branch.opened_on)})
    if branch.closed_on:
        about.append(_("Closed: %(day)s") % {"day": date_format(branch.closed_on)})
    return _scorecard(PageContext(request), branch, "branch", about)


@portal_view("scoring.view_result")
def bank_page(request: HttpRequest, pk: int) -> HttpResponse:
    bank = get_object_or_404(Bank, pk=pk)
    return _scorecard(PageContext(request), bank, "bank", [_("Code %(code)s") % {"code": bank.code}])


def _scorecard(context: PageContext, subject: Branch | Bank, kind: str, about: list[str]) -> HttpResponse:
    methods = [key for key, method in METHODS.items() if method.rated == kind]
    tiles, sections = [], []
    for key in methods:
        title, found = context.say(METHODS[key].title), rated(context, key, [subject])
        parameter = presentation(key).subject_parameter
        link = context.link("scoring:method", key) + (f"&{parameter}={subject.pk}" if parameter else "")
        tiles += [_tile(context, key, each, link) for each in found] or [Tile(title, "—", _("Not rated"), link=link)]
        links = [(_("The whole rating"), link), (_("Open the run"), context.run_link(context.runs.get(key)))]
        sections.append(Section(title, _blocks(context, key, subject, found), links))
    if any(tile.change for tile in tiles):
        about.append(_("Arrows show the change on %(period)s") % {"period": context.previous_name})
    return context.respond(
        "scorecard",
        subject.name,
        [Section("", [Tiles(tiles)]), *sections],
        methods,
        about=about,
        what_if=context.link(f"scoring:{kind}-what-if", subject.pk),
        compare=f"{context.link('scoring:compare')}&branch={subject.pk}" if kind == "branch" else "",
    )


def _tile(context: PageContext, method: str, found: Rated, link: str) -> Tile:
    caption = " · ".join(filter(None, [found.audience, context.say(score_column(context, method).title)]))
    lines = [line for line in (found.verdict, found.place, found.band, found.interval) if line]
    return Tile(context.say(METHODS[method].title), found.score, caption, found.change, lines, link)


def _blocks(context: PageContext, method: str, subject: Branch | Bank, found: list[Rated]) -> list[Block]:
    history = trend(context, method, [subject])
    if not found:
        return [*_why_not(context, method, subject), *history]
    pairs: list[list[Block]] = []
    for each in found:
        told, prefix = presentation(method).explain(context, each.row), f"{each.audience}. " if each.audience else ""
        parts = [
            (prefix + _("Why"), told.why),
            (_("What to change"), told.to_change),
            (_("What moved most"), told.moved),
            (_("Notes"), [context.say(note) for note in each.row.get("notes", [])]),
        ]
        if each is found[-1]:
            parts.append((_("Notes on this rating"), context.notes(method)))
        pairs.append([Prose(parts), *told.blocks])
    if len(pairs) == 1:
        return [pairs[0][0], *history, *pairs[0][1:]]
    return [*(block for pair in pairs for block in pair), *(replace(chart, width="wide") for chart in history)]


def _why_not(context: PageContext, method: str, subject: Branch | Bank) -> list[Block]:
    if method not in context.runs:
        return []
    left_out = context.results(method, Result.LEFT_OUT).filter(**{METHODS[method].rated: subject})
    reasons = list(dict.fromkeys(context.say(row["reason"]) for row in context.rows(left_out)))
    if not reasons and not context.has_results(method):
        reasons = context.notes(method)
    return [Prose([(_("Why it is not rated"), reasons)])] if reasons else []
