"""Two runs of a method side by side: who moved, and whether data or settings changed."""

from collections.abc import Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.downloads import xlsx_file
from branches.tables.export import Sheet, to_xlsx
from branches.wording import figure_names, period_name
from infrastructure.ui.blocks import signed
from infrastructure.ui.pages import portal_view, refusal_shown
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cells, Heading, Table, before_after, numeric
from infrastructure.wording import number, say
from scoring.admin.fields.derivation import shape_of
from scoring.admin.fields.form import differences, differences_table, values_of
from scoring.admin.pages import admin_page, list_crumb, names_of
from scoring.engine.comparison import Move, changed_facts, moves
from scoring.engine.growth import note_reading
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Run, methods_in_use
from surveys.models import Audience


@portal_view("scoring.view_run")
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    done = Run.objects.filter(status=Run.Status.SUCCEEDED, method__in=methods_in_use()).select_related(
        "period", "methodology"
    )
    run = get_object_or_404(done, pk=pk)
    others = done.filter(method=run.method).exclude(pk=pk).order_by("period", "-pk")
    if (chosen := request.GET.get("with", "")).isdecimal():
        other: Run | None = get_object_or_404(others, pk=chosen)
    else:
        alike = others.filter(period=run.period)
        previous = others.filter(period=str(run.period.period.previous))
        other = alike.filter(pk__lt=pk).first() or alike.last() or previous.first() or others.first()

    context: dict[str, Any] = {}
    if other:
        before, after = sorted([run, other], key=lambda each: (each.period.ends_on, each.pk))
        note_reading([before, after])
        with refusal_shown(request):
            if "download" in request.GET:
                return xlsx_file(f"runs-{before.pk}-{after.pk}", to_xlsx(_sheets(before, after)))
            context = _comparison(request, before, after)
    own = (_("Run %(number)s") % {"number": pk}, reverse("admin:scoring_run_change", args=[pk]))
    trail = [list_crumb(Run), own]
    return admin_page(request, "compare", title=_("Compare runs"), trail=trail, others=others, other=other, **context)


def _comparison(request: HttpRequest, before: Run, after: Run) -> dict[str, Any]:
    uploads = [set(run.uploads.only("name")) for run in (before, after)]
    changes = _changed_settings(before, after)
    return {
        "before": before,
        "after": after,
        "moves": _moves_table(request, before, after),
        "values": _values_table(request, before, after),
        "changes": changes and differences_table(changes),
        "added": sorted(uploads[1] - uploads[0], key=lambda upload: upload.pk),
        "dropped": sorted(uploads[0] - uploads[1], key=lambda upload: upload.pk),
    }


def _moves_table(request: HttpRequest, before: Run, after: Run) -> Table:
    method, pager = METHODS[after.method], Pager(request, moves(before, after), "moves")
    columns = method.columns(_methodology(after).configured())
    score = next(
        (say(column.title) for column in columns if column.key == method.headline(after.headline).score), _("Score")
    )
    rows = [
        [
            name,
            before_after(move.score_before, move.score_after, 4),
            before_after(move.rank_before, move.rank_after),
            _places(move),
        ]
        for name, move in named_moves(method.rated, pager.items)
    ]
    headings = [Heading(_("Name")), *map(numeric, (score, _("Rank"), _("Places gained")))]
    return Table("moves", _("Who moved"), headings, rows, pager=pager, if_empty=_("Every score and rank is the same."))


def _places(move: Move) -> str:
    if move.score_before is None:
        return _("newly rated")
    if move.score_after is None:
        return _("no longer rated")
    return number(None) if move.places is None else signed(move.places, 0)


def _values_table(request: HttpRequest, before: Run, after: Run) -> Table:
    changed = changed_facts(before, after)
    pager = Pager(request, range(len(changed)), "values")
    facts = _in_words(changed.iloc[pager.items].to_dict("records"))
    rows = [[who, period and period_name(period), *rest] for who, period, *rest in facts]
    headings = [*map(Heading, (_("Name"), _("Period"), _("What"))), numeric(_("Before")), numeric(_("After"))]
    return Table("values", _("Data that differs"), headings, rows, pager=pager)


def _sheets(before: Run, after: Run) -> list[Sheet]:
    moved = [
        [move.code, name, move.score_before, move.score_after, move.rank_before, move.rank_after, move.places]
        for name, move in named_moves(METHODS[after.method].rated, moves(before, after))
    ]
    standing = [_("Score before"), _("Score after"), _("Rank before"), _("Rank after"), _("Places gained")]
    cells = _in_words(changed_facts(before, after).to_dict("records"))
    title = " → ".join(_("Run %(number)s: %(name)s") % {"number": run.pk, "name": run} for run in (before, after))
    return [
        Sheet(_("Who moved"), [_("Code"), _("Name"), *standing], moved, title),
        Sheet(_("Settings"), [_("Setting"), _("Before"), _("After")], _changed_settings(before, after), title),
        Sheet(_("Data"), [_("Name"), _("Period"), _("What"), _("Before"), _("After")], cells, title),
    ]


def _methodology(run: Run) -> Methodology:
    assert run.methodology is not None
    return run.methodology


def _changed_settings(before: Run, after: Run) -> list[tuple[str, str, str]]:
    return differences(shape_of(METHODS[after.method]), *(values_of(_methodology(run)) for run in (before, after)))


def named_moves(subject: str, moves: list[Move]) -> list[tuple[str, Move]]:
    names = names_of(subject, [move.code for move in moves]) | {"": _("The whole bank")}
    audiences = {value: f" ({label})" for value, label in Audience.choices}
    return [(names[move.code] + audiences.get(move.audience, ""), move) for move in moves]


def _in_words(cells: list[Any]) -> list[Cells]:
    """Who, the period's code, what, and its value before and after."""
    titles = figure_names() | {
        "": _("Counted in the rating"),
        "region": _("Region"),
        "opened_on": _("Opened on"),
        "branch": _("Branch"),
        "audience": _("Audience"),
        "weight": _("Weight"),
        "questionnaire": _("Questionnaire"),
        "expected": _("Expected service"),
        "perceived": _("Perceived service"),
    }
    names: dict[str, Mapping[str, str]] = {
        subject: names_of(subject, [cell["code"] for cell in cells if cell["subject"] == subject])
        for subject in ("branch", "bank", "region")
    }
    names["respondent"] = {cell["code"]: _("Answer %(number)s") % {"number": cell["code"]} for cell in cells}
    return [
        [
            names[cell["subject"]][cell["code"]],
            cell["period"],
            titles.get(cell["column"], cell["column"]),
            *(_value(cell["column"], cell[side]) for side in ("before", "after")),
        ]
        for cell in cells
    ]


def _value(column: str, value: Any) -> str | float | None:
    if not column:
        return _("Yes") if value else _("No")
    if not isinstance(value, str):
        return value
    if column in ("region", "branch"):
        value = names_of(column, [value])[value]
    return str(dict(Audience.choices).get(value, value) if column == "audience" else value) or "—"
