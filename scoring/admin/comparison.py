"""Two runs of a method side by side: who moved, and whether data or settings changed."""

from collections.abc import Mapping
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from branches.admin.base import portal_view
from branches.wording import figure_names, number
from scoring import audit
from scoring.admin.fields.derivation import shape_of
from scoring.admin.fields.form import differences, values_of
from scoring.admin.pages import list_crumb, names_of, page, refusal_shown
from scoring.methods.registry import METHODS
from scoring.models import Run
from surveys.models import Audience

PAGE_SIZE = 25


@portal_view("scoring.view_run")
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    done = Run.objects.filter(status=Run.Status.SUCCEEDED).select_related("period", "methodology")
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
        with refusal_shown(request):
            context = _comparison(request, before, after)
    own = (_("Run %(number)s") % {"number": pk}, reverse("admin:scoring_run_change", args=[pk]))
    trail = [list_crumb(Run), own]
    return page(request, "compare", title=_("Compare runs"), trail=trail, others=others, other=other, **context)


def _comparison(request: HttpRequest, before: Run, after: Run) -> dict[str, Any]:
    method, changed = METHODS[after.method], audit.changed_facts(before, after)
    assert before.methodology is not None
    assert after.methodology is not None
    columns = method.columns(after.methodology.configured())
    moves = Paginator(audit.moves(before, after), PAGE_SIZE).get_page(request.GET.get("moves"))
    names = names_of(method.rated, [move.code for move in moves]) | {"": _("The whole bank")}
    values = Paginator(range(len(changed)), PAGE_SIZE).get_page(request.GET.get("values"))
    uploads = [set(run.uploads.only("name")) for run in (before, after)]
    return {
        "before": before,
        "after": after,
        "score": next((column.title for column in columns if column.key == method.score), _("Score")),
        "moves": moves,
        "moved": [(names[move.code], dict(Audience.choices).get(move.audience), move) for move in moves],
        "values": values,
        "changed": _in_words(changed.iloc[list(values)].to_dict("records")),
        "changes": differences(shape_of(method), values_of(before.methodology), values_of(after.methodology)),
        "added": sorted(uploads[1] - uploads[0], key=lambda upload: upload.pk),
        "dropped": sorted(uploads[0] - uploads[1], key=lambda upload: upload.pk),
    }


def _in_words(cells: list[Any]) -> list[dict[str, str]]:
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
        {
            "who": names[cell["subject"]][cell["code"]],
            "period": cell["period"],
            "what": titles.get(cell["column"], cell["column"]),
            "before": _value(cell["column"], cell["before"]),
            "after": _value(cell["column"], cell["after"]),
        }
        for cell in cells
    ]


def _value(column: str, value: Any) -> str:
    if not column:
        return _("Yes") if value else _("No")
    if not isinstance(value, str):
        return number(value)
    if column in ("region", "branch"):
        value = names_of(column, [value])[value]
    return str(dict(Audience.choices).get(value, value) if column == "audience" else value) or "—"
