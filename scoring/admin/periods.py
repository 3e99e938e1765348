"""Periods: add one, follow its ratings, recalculate, close and reopen it."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldAdminTextInputWidget

from branches.closing import reopen_period
from branches.downloads import csv_file
from branches.models import ReportingPeriod
from branches.periods import Period
from branches.tables.dates import parse_period
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.wording import say
from scoring.admin.pages import RecordAdmin, admin_page, list_crumb, method_or_404
from scoring.admin.period_tables import history_table, periods_table, ratings_table
from scoring.engine.closing import close_rated_period, rating_states, stale_ratings
from scoring.engine.drafts import drafts_of
from scoring.engine.runs import choose_months, request_run
from scoring.engine.runs import recalculate as recalculate_period
from scoring.methods.registry import METHODS
from scoring.models import Installation, Run

PAGE = "admin:branches_reportingperiod_change"


class PeriodForm(forms.Form):
    period = forms.CharField(
        label=_("Period"),
        max_length=60,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("A month, a quarter, a half-year or a year: 2025-03, 2025-Q1, 2025-H2 or 2025."),
    )

    def clean_period(self) -> Period:
        try:
            return parse_period(self.cleaned_data["period"])
        except BadInput as refusal:
            raise forms.ValidationError(say(refusal.message)) from None


class ReopenForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=1000,
        widget=UnfoldAdminTextareaWidget({"rows": 3}),
        help_text=_("It is kept in the change log with your name."),
    )


@admin.register(ReportingPeriod)
class PeriodAdmin(RecordAdmin):
    search_fields = ["code"]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        periods = list(ReportingPeriod.objects.all())
        states = rating_states(periods)
        table = periods_table(periods, states)
        if "export" in request.GET:
            return csv_file(table.title, [heading.title for heading in table.headings], table.values())
        return admin_page(
            request,
            "periods",
            title=_("Periods"),
            trail=[],
            periods=table,
            has_months=ReportingPeriod.with_months.filter(code__regex=r"-\d\d$").exists(),
            rates_months=Installation.get().rates_months,
            live=any(state.is_pending for each in states.values() for state in each),
        )

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not request.user.has_perm("branches.add_reportingperiod"):
            raise PermissionDenied
        form = PeriodForm(request.POST or None, initial={"period": Period.containing(timezone.localdate())})
        if not form.is_valid():
            return admin_page(
                request, "period_add", title=_("Add a period"), trail=[list_crumb(ReportingPeriod)], form=form
            )
        period = form.cleaned_data["period"]
        if ReportingPeriod.objects.filter(pk=str(period)).exists():
            messages.info(request, _("This period is already here."))
        else:
            with transaction.atomic():
                Change.record(ReportingPeriod.objects.of(period), Message("Added the period."), by=signed_in(request))
                recalculate_period(period=period, by=signed_in(request), trigger=Run.Trigger.DATA)
        return redirect(PAGE, period)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        period = self.viewed(request, object_id)
        states = rating_states([period])[period.code]
        log = Change.objects.filter(target_type=ContentType.objects.get_for_model(period), target_key=period.code)
        return admin_page(
            request,
            "period",
            title=str(period),
            trail=[list_crumb(ReportingPeriod)],
            period=period,
            ratings=ratings_table(period, states),
            live=any(state.is_pending for state in states),
            frozen_by=ReportingPeriod.objects.filter(code__in=map(str, period.period.enclosing)).exclude(
                closed_at=None
            ),
            history=history_table(log.select_related("by")),
        )


@portal_view("scoring.add_run")
@require_POST
def recalculate(request: HttpRequest, code: str) -> HttpResponse:
    period, by = get_object_or_404(ReportingPeriod, pk=code).period, signed_in(request)
    with refusal_shown(request):
        if key := request.POST.get("method"):
            request_run(method=method_or_404(key).key, period=period, by=by)
        else:
            recalculate_period(period=period, by=by)
    return redirect(PAGE, code)


@portal_view("scoring.change_installation")
@require_POST
def months(request: HttpRequest) -> HttpResponse:
    choose_months(rated=request.POST.get("rated") == "1", by=signed_in(request))
    return redirect("admin:branches_reportingperiod_changelist")


@portal_view("branches.change_reportingperiod")
def close(request: HttpRequest, code: str) -> HttpResponse:
    period = get_object_or_404(ReportingPeriod, pk=code)
    if period.closed_at:
        return redirect(PAGE, code)
    if request.method == "POST":
        with refusal_shown(request):
            close_rated_period(period=period, by=signed_in(request), despite=request.POST.getlist("despite"))
            messages.success(request, _("The period is closed. Its figures, answers and results are frozen."))
            return redirect(PAGE, code)
    return admin_page(
        request,
        "period_close",
        title=_("Close %(period)s") % {"period": period},
        trail=[list_crumb(ReportingPeriod), (period, reverse(PAGE, args=[code]))],
        period=period,
        unpublished=[say(draft.method.title) for draft in drafts_of([code]) if not draft.is_published],
        unfinished=period.ends_on >= timezone.localdate(),
        stale=[(key, METHODS[key].title, cause) for key, cause in stale_ratings(period).items()],
    )


@portal_view("branches.change_reportingperiod")
def reopen(request: HttpRequest, code: str) -> HttpResponse:
    period = get_object_or_404(ReportingPeriod, pk=code)
    form = ReopenForm(request.POST if request.method == "POST" else None)
    if not period.closed_at:
        return redirect(PAGE, code)
    if form.is_valid():
        reopen_period(period=period.period, by=signed_in(request), reason=form.cleaned_data["reason"])
        messages.success(request, _("The period is open again. Its ratings are catching up with any changes."))
        return redirect(PAGE, code)
    return admin_page(
        request,
        "period_reopen",
        title=_("Reopen %(period)s") % {"period": period},
        trail=[list_crumb(ReportingPeriod), (period, reverse(PAGE, args=[code]))],
        period=period,
        form=form,
    )
