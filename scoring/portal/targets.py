"""Targets as readers see them: the network's page, a branch's page with its notes, and the scorecard's block."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from branches.models import ReportingPeriod
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput
from infrastructure.ui.blocks import Block, Prose, Section, Tile, Tiles, percent
from infrastructure.ui.fragments import badge
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, Width, numeric
from infrastructure.wording import number, say
from scoring.engine.rosters import MOST_KEYS, Subject, Subjects
from scoring.engine.targets import wording
from scoring.engine.targets.outcomes import Outcome, Tally, notes, outcomes, status_table, tally, upcoming
from scoring.engine.targets.setting import add_note
from scoring.models import TargetNote
from scoring.models.targets import LONGEST_NOTE
from scoring.portal.context import PageContext
from scoring.portal.listing import pager_of
from scoring.portal.notices import moment
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.selection import Selection

SETS = "scoring.change_target"


@portal_view("scoring.view_result")
def targets_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    selection, period = Selection(context), context.subjects.period
    status = selection.add_filter("status", _("Any result"), list(wording.statuses().items()))
    now, later = (status_table(context, each) for each in (period, period.shifted(1)))
    if selection.narrows:
        chosen = list(selection.subjects().values_list("key", flat=True))
        now, later = (found[found["branch"].isin(chosen)] for found in (now, later))
    listed = now[now["status"] == status] if status else now
    sections = [
        Section(_title(when), [*above, _listing(context, when, rows), *_network_notes(context, when, found)])
        for when, found, above, rows in (
            (period, now, _summary(context, now), listed),
            (period.shifted(1), later, [], later),
        )
        if len(found)
    ]
    sets = context.period and context.user.has_perm(SETS) and not context.as_of
    return context.respond(
        "targets",
        _("Targets"),
        sections,
        [],
        selection=selection,
        sets=sets,
        next_period=period_name(period.shifted(1)),
    )


@portal_view("scoring.view_result")
def branch_targets_page(request: HttpRequest, pk: int) -> HttpResponse:
    context = PageContext(request)
    subject, period = context.subject_or_404("branch", pk), context.subjects.period
    found = {period: outcomes(context, [pk]).get(pk, []), period.shifted(1): upcoming(context, [pk]).get(pk, [])}
    closed = set(ReportingPeriod.objects.exclude(closed_at=None).values_list("code", flat=True))
    editable = [each for each in found if str(each) not in closed and not context.as_of]
    noted, error = {str(each): each for each in editable if found[each]}, ""
    if "note" in request.POST:
        if request.POST.get("about") not in noted:
            raise Http404
        try:
            add_note(period=noted[request.POST["about"]], branch=pk, text=request.POST["note"], by=context.user)
        except BadInput as refusal:
            error = say(refusal.message)
        else:
            messages.success(request, _("The note is added."))
            return redirect(context.link("scoring:branch-targets", pk))
    return context.respond(
        "branch_targets",
        _("Targets of %(branch)s") % {"branch": subject.name},
        [Section("", _blocks(context, subject, found, "wide"))],
        [],
        card=context.card_link(subject),
        edits=[(period_name(each), context.link_if(SETS, "scoring:edit-targets", each, pk)) for each in editable],
        noted=[(code, period_name(code)) for code in reversed(noted)],
        error=error,
        longest=LONGEST_NOTE,
    )


def targets_section(ratings: PeriodRatings, subject: Subject) -> Section:
    """For a branch's scorecard: this period's targets with their results, the next period's, and the notes."""
    period, pk = ratings.subjects.period, subject.pk
    found = {period: outcomes(ratings, [pk]).get(pk, []), period.shifted(1): upcoming(ratings, [pk]).get(pk, [])}
    blocks, sets = _blocks(ratings, subject, found, "half"), ratings.user.has_perm(SETS)
    if not blocks and sets:
        blocks = [Prose([("", [_("It has no targets for this period or the next.")])], width="wide")]
    words = _("Set targets or add a note") if sets else _("Add a note")
    return Section(_("Targets"), blocks, [(words, ratings.link("scoring:branch-targets", pk))])


def counted(found: pd.DataFrame) -> Tally:
    """``found``, here and below, is a `status_table` or some rows of one."""
    return tally(found["status"].tolist(), int(found["late"].sum()))


def _grouped(found: pd.DataFrame, groups: pd.Series) -> dict[str, Tally]:
    """Groups with the smallest share met come first. Those with nothing judged are left out."""
    counts = {str(name): count for name, own in found["status"].groupby(groups) if (count := tally(list(own))).judged}
    return dict(sorted(counts.items(), key=lambda item: (item[1].share or 0, item[0])))


def by_figure(ratings: PeriodRatings, found: pd.DataFrame) -> dict[str, Tally]:
    return {ratings.figure(code): count for code, count in _grouped(found, found["figure"]).items()}


def by_region(ratings: PeriodRatings, found: pd.DataFrame) -> dict[str, Tally]:
    names = {key: name for key, (_code, name) in ratings.subjects.regions.items()}
    regions = {key: names.get(region) for key, region in ratings.visible("branch").values_list("key", "region_key")}
    return _grouped(found, found["branch"].map(regions).fillna(_("No region")))


def headline_tiles(found: pd.DataFrame) -> list[Tile]:
    """Nothing until a target is judged."""
    whole = counted(found)
    if not whole.judged:
        return []
    met, missed = (set(found["branch"][found["status"] == status].tolist()) for status in ("met", "missed"))
    among = _("of %(count)s with targets") % {"count": number(len(met | missed))}
    tiles = [
        Tile(_("Targets met"), percent(whole.share), wording.met_of(whole)),
        Tile(_("Branches that met all"), number(len(met - missed)), among),
        Tile(_("Branches that met none"), number(len(missed - met)), among),
    ]
    if whole.count > whole.judged:
        tiles.append(Tile(_("Targets not judged"), number(whole.count - whole.judged), _("left out of the share")))
    if whole.changed_late:
        tiles.append(Tile(_("Changed after publication"), number(whole.changed_late), _("each shows its reason")))
    return tiles


def _title(period: Period) -> str:
    return _("Targets for %(period)s") % {"period": period_name(period)}


def _summary(ratings: PeriodRatings, found: pd.DataFrame) -> list[Block]:
    def table(key: str, title: str, heading: str, counts: dict[str, Tally]) -> Table:
        rows = [[name, count.met, count.judged, 100 * (count.share or 0)] for name, count in counts.items()]
        headings = [
            Heading(heading),
            numeric(wording.statuses()["met"]),
            numeric(_("Judged")),
            numeric(_("Share, %"), 0),
        ]
        return Table(key, title, headings, rows, width="half", css_class="long")

    if not (tiles := headline_tiles(found)):
        return []
    return [
        Tiles(tiles),
        table("by_figure", _("By figure"), _("Figure"), by_figure(ratings, found)),
        table("by_region", _("By region"), _("Region"), by_region(ratings, found)),
    ]


def _headings(period: Period, judged: bool) -> list[Heading]:
    """What matters most comes first, since a phone shows the rest only on scrolling."""
    return [
        Heading(_("Figure")),
        *([Heading(_("Result"))] if judged else []),
        Heading(_("Limit"), file_only=True),
        numeric(_("Target")),
        *([numeric(_("Actual"))] if judged else []),
        numeric(period_name(period.previous)),
        Heading(_("Remark"), file_only=True),
    ]


def _cells(ratings: PeriodRatings, outcome: Outcome, judged: bool) -> list[Any]:
    target, remark, words = outcome.target, wording.remark(outcome), wording.statuses()[outcome.status]
    return [
        Cell(ratings.figure(target.figure), aside=remark),
        *([Cell(words, badge(wording.TONES.get(outcome.status, "plain"), words))] if judged else []),
        _("at most") if target.at_most else _("at least"),
        Cell(target.value, wording.limit_of(target)),
        *([Cell(outcome.actual, wording.actual_of(outcome))] if judged else []),
        Cell(target.baseline, wording.quantity(target.baseline, target.unit)),
        remark,
    ]


def _named(ratings: PeriodRatings, period: Period, keys: Iterable[int]) -> dict[int, Subject]:
    """A branch that is newer than the publication has today's name."""
    keys = set(keys)
    known = ratings.subjects.in_bulk("branch", keys)
    return known | Subjects(period).in_bulk("branch", keys - known.keys())


def _listing(context: PageContext, period: Period, listed: pd.DataFrame) -> Table:
    judged = period == context.subjects.period
    key = "targets" if judged else "next_targets"

    def rows(chosen: pd.DataFrame) -> list[Cells]:
        branches, figures = chosen["branch"].tolist(), chosen["figure"].tolist()
        keys, subjects = set(branches), _named(context, period, branches)
        found = (outcomes if judged else upcoming)(context, keys if len(keys) <= MOST_KEYS else None)
        return [
            [
                Cell(subject.name, aside=subject.region, link=context.link("scoring:branch-targets", subject.pk)),
                subject.code,
                str(period),
                *_cells(context, each, judged),
            ]
            for subject, figure in zip(map(subjects.__getitem__, branches), figures, strict=True)
            for each in found.get(subject.pk, ())
            if each.target.figure == figure
        ]

    pager = pager_of(context, key, range(len(listed)))
    who = [Heading(_("Branch")), Heading(_("Code"), file_only=True), Heading(_("Period"), file_only=True)]
    note = _("Judged by the published figures.") if judged else ""
    on_page = rows(listed.iloc[pager.items])
    headings = [*who, *_headings(period, judged)]
    return Table(
        key, _("Each target"), headings, on_page, note, pager=pager, all_rows=lambda: rows(listed), css_class="limits"
    )


def _author(note: TargetNote) -> str:
    return f"{note.by.get_full_name() or note.by.username}, {moment(note.at)}"


def _network_notes(context: PageContext, period: Period, found: pd.DataFrame) -> list[Block]:
    branches = set(found["branch"].tolist())
    written = [note for note in notes(context, period).reverse() if note.branch_id in branches]
    key = "notes" if period == context.subjects.period else "next_notes"

    def rows(chosen: Sequence[TargetNote]) -> list[Cells]:
        subjects = _named(context, period, (note.branch_id for note in chosen))
        return [
            [
                Cell(subjects[note.branch_id].name, link=context.link("scoring:branch-targets", note.branch_id)),
                note.text,
                _author(note),
            ]
            for note in chosen
        ]

    if not written:
        return []
    pager, headings = pager_of(context, key, range(len(written))), [_("Branch"), _("Note"), _("Written by")]
    on_page = rows([written[at] for at in pager.items])
    return [Table(key, _("Notes"), [*map(Heading, headings)], on_page, pager=pager, all_rows=lambda: rows(written))]


def _blocks(
    ratings: PeriodRatings, subject: Subject, found: Mapping[Period, Sequence[Outcome]], width: Width
) -> list[Block]:
    tables: list[Block] = []
    written = []
    for period, own in found.items():
        if not own:
            continue
        judged, count = period == ratings.subjects.period, tally([each.status for each in own])
        note = _("Met: %(count)s.") % {"count": wording.met_of(count)} if count.judged else ""
        rows, key = [_cells(ratings, each, judged) for each in own], "targets_met" if judged else "next_targets"
        tables.append(Table(key, _title(period), _headings(period, judged), rows, note, width, css_class="limits"))
        if texts := [f"{each.text} — {_author(each)}" for each in notes(ratings, period, [subject.pk])]:
            written.append((_("Notes on the targets for %(period)s") % {"period": period_name(period)}, texts))
    return [*tables, *([Prose(written, width="wide")] if written else [])]
