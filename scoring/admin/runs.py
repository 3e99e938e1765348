"""The list of runs, a run's page, and what can be done to it."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from branches.downloads import csv_file
from branches.wording import figure_names
from infrastructure import jobs, services
from infrastructure.messages import Message
from infrastructure.models import Change
from infrastructure.ui.fragments import job_status
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.wording import number, say
from scoring.admin.pages import RecordAdmin, admin_page, list_crumb, local_time
from scoring.engine import audit
from scoring.engine.growth import note_reading
from scoring.engine.runs import request_run
from scoring.methods.registry import METHODS
from scoring.models import Publication, Result, Run, Verification, methods_in_use

UPLOAD_FIELDS = ("name", "applied_at", "undone_at", "uploaded_by__username")
"""The rest of an upload, its preview above all, is large."""


def seconds(run: Run) -> float | None:
    return (run.finished_at - run.started_at).total_seconds() if run.started_at and run.finished_at else None


def duration(run: Run) -> str:
    return "—" if seconds(run) is None else _("%(seconds)s s") % {"seconds": number(seconds(run), 1)}


class MethodFilter(admin.ChoicesFieldListFilter):
    def choices(self, changelist: Any) -> Any:
        hidden = {say(METHODS[key].title) for key in METHODS.keys() - methods_in_use()}
        return (choice for choice in super().choices(changelist) if choice["display"] not in hidden)


@admin.register(Run)
class RunAdmin(RecordAdmin):
    list_display = ["run_number", "method", "period", "state", "standing", "shown", "cause", "created_at", "took"]
    list_display_links = ["run_number", "method"]
    list_filter = [("method", MethodFilter), "status", "period", "trigger"]
    list_select_related = ["period", "started_by"]
    list_per_page = 50

    def get_queryset(self, request: HttpRequest) -> QuerySet[Run]:
        later = Run.objects.filter(method=OuterRef("method"), period=OuterRef("period"), pk__gt=OuterRef("pk"))
        replaced = later.filter(status=Run.Status.SUCCEEDED)
        published = Publication.objects.newest().filter(run=OuterRef("pk"))
        runs = super().get_queryset(request)
        return runs.annotate(replaced=Exists(replaced), overtaken=Exists(later), published=Exists(published))

    @admin.display(description=_("run"), ordering="pk")
    def run_number(self, run: Run) -> str:
        return _("No. %(number)s") % {"number": run.pk}

    @admin.display(description=_("status"), ordering="status")
    def state(self, run: Run) -> str:
        return job_status(run)

    @admin.display(description=_("results"))
    def standing(self, run: Any) -> str:
        if run.status != Run.Status.SUCCEEDED:
            return "—"
        return str(_("Replaced") if run.replaced else _("In force, overtaken") if run.overtaken else _("In force"))

    @admin.display(description=_("managers see it"))
    def shown(self, run: Any) -> str:
        return str(_("Yes")) if run.published else "—"

    @admin.display(description=_("cause"), ordering="trigger")
    def cause(self, run: Run) -> str:
        return f"{run.get_trigger_display()} ({run.started_by})" if run.started_by else run.get_trigger_display()

    @admin.display(description=_("time taken"))
    def took(self, run: Run) -> str:
        return duration(run)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        query = request.GET.copy()
        exporting = query.pop("export", None)
        request.GET = query  # type: ignore[assignment]  # Django would take the parameter for a filter.
        live = Run.objects.filter(status__in=Run.ACTIVE).exists()
        response = super().changelist_view(request, {"live": live, "title": _("Runs")})
        listed = getattr(response, "context_data", {}).get("cl")
        return self._as_csv(listed.queryset) if exporting and listed else response

    def _as_csv(self, runs: QuerySet[Run]) -> HttpResponse:
        header: list[Any] = [_("run"), _("Rating"), _("Period"), _("status"), _("results"), _("managers see it")]
        header += [_("cause"), Run._meta.get_field("created_at").verbose_name, _("Time taken, seconds")]
        rows = (
            [
                *(run.pk, run.get_method_display(), run.period, run.get_status_display()),
                *(self.standing(run), self.shown(run), self.cause(run), local_time(run.created_at), seconds(run)),
            ]
            for run in runs
        )
        return csv_file(str(_("Runs")), [capfirst(str(title)) for title in header], rows)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            run = self.viewed(request, object_id)
        except Http404:
            # A run that new data queued removes itself if it would only repeat the results in force.
            messages.info(
                request, _("There is no such run. One that would have changed nothing is not kept, nor are old drafts.")
            )
            response = redirect("admin:scoring_run_changelist")
            return HttpResponse(headers={"HX-Redirect": response.url}) if "HX-Request" in request.headers else response
        siblings = Run.objects.filter(method=run.method, period=run.period)
        done = run.status == Run.Status.SUCCEEDED
        verification = run.verifications.first()
        note_reading([run])
        campaigns = []
        if done:
            with refusal_shown(request):
                campaigns = audit.campaigns_behind(run)
        names = figure_names()
        return admin_page(
            request,
            "run",
            title=_("Run %(number)s: %(name)s") % {"number": run.pk, "name": run},
            trail=[list_crumb(Run)],
            run=run,
            done=done,
            live=run.is_active or (verification and verification.is_active),
            outages=services.warnings() if run.is_active else [],
            took=duration(run),
            notes=[say(note, names) for note in run.notes],
            current=siblings.current().first(),
            newest=siblings.first(),
            earlier=siblings.filter(status=Run.Status.SUCCEEDED, pk__lt=run.pk).first(),
            rated=run.results.filter(table=Result.RESULTS).count(),
            left_out=run.results.filter(table=Result.LEFT_OUT).count(),
            uploads=run.uploads.select_related("uploaded_by").only(*UPLOAD_FIELDS),
            campaigns=campaigns,
            providers=[(names.get(code, code), source) for code, source in audit.runs_behind(run).items()],
            formulas=[(names.get(code, code), text) for code, text in sorted(run.formulas.items())],
            verification=verification,
        )


@portal_view("scoring.change_run")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    run = Run.objects.filter(pk=pk).first()
    if run and jobs.cancel(run):
        Change.record(run, Message("Cancelled run %(number)s.", number=pk), by=signed_in(request))
        messages.success(request, _("The run is cancelled. The results in force stay as they were."))
    else:
        messages.info(request, _("The run had already ended."))
    return redirect("admin:scoring_run_change", pk)


@portal_view("scoring.add_run")
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    with refusal_shown(request):
        run = request_run(method=run.method, period=run.period.period, by=signed_in(request))
    return redirect("admin:scoring_run_change", run.pk)


@portal_view("scoring.add_verification")
@require_POST
def verify(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk, status=Run.Status.SUCCEEDED)
    if not run.verifications.filter(status__in=Run.ACTIVE).exists():
        jobs.send(Verification.objects.create(run=run, started_by=signed_in(request)))
    return redirect("admin:scoring_run_change", pk)
