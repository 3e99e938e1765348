"""A trial methodology beside the official one, branch by branch."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from branches.downloads import csv_file
from branches.models import ReportingPeriod
from infrastructure.ui.blocks import change_cell
from infrastructure.ui.pages import portal_view, signed_in
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cells, Heading, Table, numeric
from infrastructure.wording import say
from scoring.admin.comparison import named_moves
from scoring.admin.fields.derivation import shape_of
from scoring.admin.fields.form import differences, differences_table, values_of
from scoring.admin.pages import admin_page
from scoring.admin.saving import proposal_page, trail_to
from scoring.engine.comparison import Move, moves_between, standings
from scoring.engine.trials import end_trial
from scoring.methods.registry import METHODS
from scoring.models import Methodology, Run, Trial, methods_in_use
from scoring.portal.period_switch import chosen_period


@portal_view("scoring.view_trial")
def compare(request: HttpRequest, pk: int) -> HttpResponse:
    trial, period = get_object_or_404(Trial, pk=pk, method__in=methods_in_use()), chosen_period(request)
    method, runs = METHODS[trial.method], trial.runs.filter(period=period)
    official = Run.objects.current().filter(method=trial.method, period=period).first()
    version = (official and official.methodology) or Methodology.objects.current(trial.method)
    done, latest = runs.filter(status=Run.Status.SUCCEEDED).first(), runs.first()
    tried = {(code, audience): (score, rank) for code, audience, score, rank in (done.standings if done else ())}
    found = moves_between(standings(official) if official else {}, tried, unchanged_too=True) if done else []

    def rows(chosen: list[Move]) -> list[Cells]:
        return [
            [name, move.score_before, move.score_after, move.rank_before, move.rank_after, change_cell(move.places, 0)]
            for name, move in named_moves(method.rated, chosen)
        ]

    headings = [Heading(_("Name")), numeric(_("Official score"), 3), numeric(_("Trial score"), 3)]
    headings += [numeric(title, 0) for title in (_("Official rank"), _("Trial rank"), _("Places gained"))]
    if "export" in request.GET:
        table = Table("moves", trial.name, headings, rows(found))
        return csv_file(f"{trial.name} - {period}", [heading.title for heading in headings], table.values())
    pager = Pager(request, found, "page")
    changes = differences(shape_of(method), values_of(version), trial.configured().model_dump(mode="json"))
    return admin_page(
        request,
        "trial",
        title=_("Trial “%(name)s”") % {"name": trial.name},
        trail=trail_to(version),
        trial=trial,
        period=period,
        periods=ReportingPeriod.objects.all(),
        changes=differences_table(changes),
        moves=Table("moves", trial.name, headings, rows(pager.items), pager=pager),
        moved=sum(move.rank_before != move.rank_after for move in found),
        total=len(found),
        notes=[say(note) for note in (done.notes if done else ()) if note["$message"] not in method.diagnostics],
        error=latest and not latest.is_active and say(latest.error),
        live=bool(latest and latest.is_active),
    )


@portal_view("scoring.add_methodology")
def adopt(request: HttpRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk, method__in=methods_in_use())
    current = Methodology.objects.current(trial.method)
    response = proposal_page(
        request,
        "proposal",
        title=_("Adopt the trial “%(name)s”") % {"name": trial.name},
        current=current,
        proposed=trial.configured().model_dump(mode="json"),
        comment=_("Adopted the trial “%(name)s”.") % {"name": trial.name},
        adopting=True,
    )
    saved = Methodology.objects.current(trial.method)
    if saved != current and saved.configured() == trial.configured():
        end_trial(trial=trial, by=signed_in(request))
    return response


@portal_view("scoring.delete_trial")
@require_POST
def end(request: HttpRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk)
    end_trial(trial=trial, by=signed_in(request))
    messages.success(request, _("The trial is ended."))
    return redirect(reverse("scoring:methodology", args=[trial.method]))
