"""All the ratings of one branch or bank, and a few branches beside each other."""

from dataclasses import replace

from django.http import HttpRequest, HttpResponse
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Prose, Section, Tile, Tiles
from infrastructure.ui.pages import portal_view
from scoring.engine.rosters import Subject
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.cards import cards
from scoring.portal.context import PageContext
from scoring.portal.listing import score_column
from scoring.portal.presentation import presentation
from scoring.portal.ratings import Rated
from scoring.portal.targets import targets_section
from scoring.portal.trends import trend


@portal_view("scoring.view_result")
def scorecard_page(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    context = PageContext(request)
    subject = context.subject_or_404(kind, pk)
    about = [*filter(None, [subject.region]), _("Code %(code)s") % {"code": subject.code}]
    own = dict(subject.attributes)
    about += [f"{name}: {own[key]}" for key, (_code, name) in context.subjects.attributes.items() if key in own]
    if subject.opened_on:
        about.append(_("Opened: %(day)s") % {"day": date_format(subject.opened_on)})
    if subject.closed_on:
        about.append(_("Closed: %(day)s") % {"day": date_format(subject.closed_on)})
    if not context.whole_network and not context.visible(kind).filter(key=pk).exists():
        about.append(_("It was not in your part of the network in this period"))
    methods = [key for key, method in context.methods.items() if method.rated == kind]
    (card,), sections = cards(context, [subject]), []
    for key in methods:
        title, found = context.say(METHODS[key].title), card.results.get(key, [])
        parameter = presentation(key).subject_parameter
        link = context.link("scoring:method", key) + (f"&{parameter}={subject.pk}" if parameter else "")
        tiles = [Tiles([_tile(context, key, each) for each in found])] if found else []
        links = [(_("The whole rating"), link), (_("Open the run"), context.run_link(context.runs.get(key)))]
        further = presentation(key).further(context, subject) if key in context.runs else []
        sections.append(
            Section(title, [*tiles, *_blocks(context, key, subject, found), *further], links, f"{key}-details")
        )
    return context.respond(
        "scorecard",
        subject.name,
        [*([targets_section(context, subject)] if kind == "branch" else []), *sections],
        methods,
        about=about,
        card=card,
        actions=[
            (each, each.learn_from and each.may_open and context.card_link(each.learn_from)) for each in card.actions
        ],
        previous=context.previous_name if any(scale.change for scale in card.scales) else "",
        whole_network=context.whole_network,
        figures=context.link(f"scoring:{kind}-figures", subject.pk),
        pdf=context.link("scoring:branch-pdf", subject.pk) if kind == "branch" and context.publications else "",
        what_if=context.link(f"scoring:{kind}-what-if", subject.pk),
        compare=f"{context.link('scoring:compare')}&branch={subject.pk}" if kind == "branch" else "",
    )


def _tile(context: PageContext, method: str, found: Rated) -> Tile:
    caption = " · ".join(filter(None, [found.audience, context.say(score_column(context, method).title)]))
    lines = [line for line in (found.verdict, found.place, found.band, found.interval) if line]
    return Tile(caption, found.score, "", found.change, [" · ".join(lines)])


def _blocks(context: PageContext, method: str, subject: Subject, found: list[Rated]) -> list[Block]:
    history = trend(context, method, [subject])
    if not found:
        return [*_why_not(context, method, subject), *history]
    pairs: list[list[Block]] = []
    for each in found:
        told, prefix = presentation(method).explain(context, each.row), f"{each.audience}. " if each.audience else ""
        parts = [
            (prefix + _("Why"), told.why),
            (_("What to change over time"), told.to_change),
            (_("What moved most"), told.moved),
            (_("Notes"), [context.say(note) for note in each.row.get("notes", [])]),
        ]
        if each is found[-1]:
            parts.append((_("Notes on this rating"), context.notes(method)))
        pairs.append([Prose(parts, "wide"), *told.blocks])
    if len(pairs) == 1:
        return [pairs[0][0], *history, *pairs[0][1:]]
    return [*(block for pair in pairs for block in pair), *(replace(chart, width="wide") for chart in history)]


def _why_not(context: PageContext, method: str, subject: Subject) -> list[Block]:
    if method not in context.runs:
        return []
    left_out = context.results(method, Result.LEFT_OUT).filter(**{METHODS[method].rated: subject.pk})
    reasons = list(dict.fromkeys(context.say(row["reason"]) for row in context.rows(left_out)))
    if not reasons and not context.has_results(method):
        reasons = context.notes(method)
    return [Prose([(_("Why it is not rated"), reasons)])] if reasons else []
