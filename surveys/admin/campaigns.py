from contextlib import suppress
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import admin
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import NoReverseMatch, URLPattern, path, reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.contrib.filters.admin import RelatedDropdownFilter
from unfold.widgets import UnfoldAdminSelectWidget

from branches.models import ReportingPeriod
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput
from infrastructure.ui.fragments import badge
from infrastructure.ui.pages import signed_in
from infrastructure.ui.tables import Heading, Table
from surveys.admin import funnel, pages, people
from surveys.admin.base import SurveyAdmin, change_url
from surveys.campaigns.setup import change_campaign, create_campaign, fixed_terms
from surveys.campaigns.weights import panel_weights
from surveys.models import Campaign, Letter, Questionnaire

PEOPLE_SHOWN = 30
TONES = {Campaign.State.OPEN: "good", Campaign.State.WAITING: "info", Campaign.State.CLOSED: "plain"}


class CampaignForm(forms.ModelForm):
    rated_period = forms.TypedChoiceField(
        label=_("Period"),
        coerce=Period.parse,
        widget=UnfoldAdminSelectWidget,
        help_text=_("The answers count in this period’s rating, and in the longer periods that hold it."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        now = Period.containing(timezone.localdate())
        near = {each for step in range(-8, 3) for each in [now.shifted(step), *now.shifted(step).enclosing]}
        periods = near | {stored.period for stored in ReportingPeriod.objects.all() if stored.period.kind != "month"}
        field: Any = self.fields["rated_period"]
        field.choices = [
            (str(each), period_name(each)) for each in sorted(periods, key=lambda each: (-each.months, each.end))[::-1]
        ]
        field.initial = self.instance.period_id or str(now)
        if "questionnaire" in self.fields:
            field = self.fields["questionnaire"]
            field.queryset = Questionnaire.objects.filter(purpose=Questionnaire.Purpose.QUALITY)
            if not self.instance.pk:
                field.required, field.empty_label = False, _("The standard one for the audience")


def _scoring_url(name: str, *args: Any) -> str:
    """The address of a page of the scoring app, which this app does not depend on; "" without it."""
    try:
        return reverse(name, args=args)
    except NoReverseMatch:
        return ""


@admin.register(Campaign)
class CampaignAdmin(SurveyAdmin):
    form = CampaignForm
    list_display = ["name", "period", "audience", "about", "state", "answers"]
    list_filter = [("period", RelatedDropdownFilter), "audience"]
    list_select_related = ["period", "branch", "questionnaire"]
    search_fields = ["name"]
    autocomplete_fields = ["branch"]
    fieldsets = [
        (
            pgettext_lazy("of a campaign", "Terms"),
            {"fields": ["name", "audience", "questionnaire", "rated_period", "branch", "service"]},
        ),
        (_("Dates"), {"fields": ["opens_on", "closes_on", "renews", "remind_after_days", "stopped"]}),
        (_("Steps"), {"fields": ["ask_shortfall", "ask_profile", "ask_warm_up"]}),
        (_("Limits for anonymous links"), {"fields": ["device_limit", "network_limit"], "classes": ["collapse"]}),
    ]
    list_before_template = "surveys/admin/campaigns.html"
    change_form_outer_before_template = "surveys/admin/campaign.html"

    def get_urls(self) -> list[URLPattern]:
        own = [path(f"<int:pk>/{name}/", view, name=f"surveys_campaign_{name}") for name, view in pages.PAGES.items()]
        return own + super().get_urls()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Campaign]:
        counted = Count("responses", filter=Q(responses__excluded_at=None))
        return super().get_queryset(request).annotate(answer_count=counted).order_by("-pk")

    def get_readonly_fields(self, request: HttpRequest, obj: Campaign | None = None) -> list[str]:
        return fixed_terms(obj) if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Campaign | None = None) -> bool:
        return super().has_delete_permission(request) and not (obj and obj.responses.exists())

    def save_model(self, request: HttpRequest, obj: Campaign, form: Any, change: bool) -> None:
        terms = dict(form.cleaned_data)
        terms |= {"period": terms.pop("rated_period"), "by": signed_in(request)}
        obj.pk = (change_campaign(campaign=obj, **terms) if change else create_campaign(**terms)).pk

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> None:
        """`create_campaign` has logged it."""

    def response_post_save_add(self, request: HttpRequest, obj: Campaign) -> Any:
        return redirect(change_url(obj))

    response_post_save_change = response_post_save_add

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"ask_experts_url": _scoring_url("scoring:ask-experts")})

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if stored := context.get("original") and self.get_queryset(request).get(pk=context["original"].pk):
            context |= self._overview(stored)
        return super().render_change_form(request, context, *args, **kwargs)

    def _overview(self, campaign: Campaign) -> dict[str, Any]:
        invited = people.invited(campaign.invitations.all())
        awaited = invited.filter(response=None)
        troubled = Letter.objects.filter(invitation__in=awaited, error__isnull=False).exclude(status="cancelled")
        overview = {
            "campaign": campaign,
            "state": self.state(campaign),
            "invited": invited.count(),
            "started": awaited.exclude(started_at=None).count(),
            "finished": invited.exclude(response=None).count(),
            "excluded": campaign.responses.exclude(excluded_at=None).count(),
            "unreached": awaited.filter(pk__in=troubled.values("invitation"))
            .exclude(letters__status="succeeded")
            .count(),
            "people": people.people_table(invited[:PEOPLE_SHOWN]),
            "links": campaign.links.count(),
            "mail_folder": getattr(settings, "EMAIL_FILE_PATH", ""),
            "local_only": pages.local_only(),
            "results_url": _scoring_url("scoring:method", "quality"),
            "groups_url": _scoring_url("scoring:quality-groups"),
            "funnel": funnel.funnel_table(campaign),
            "durations": funnel.durations_table(campaign),
            "comments": campaign.responses.exclude(comment="").count(),
            "adopt_url": _scoring_url("scoring:adopt-weights", campaign.pk),
        }
        if campaign.questionnaire.for_weights:
            with suppress(BadInput):
                panel = overview["panel"] = panel_weights(campaign)
                rows = [(panel.names[key], weight) for key, weight in panel.weights.items()]
                overview["weights"] = Table(
                    "weights", str(_("Weights")), [Heading(""), Heading("", 3)], rows, css_class="column"
                )
        return overview

    @admin.display(description=_("branch"), ordering="branch__name")
    def about(self, campaign: Campaign) -> Any:
        return campaign.branch or _("The whole bank")

    @admin.display(description=_("state"))
    def state(self, campaign: Campaign) -> str:
        state = campaign.state
        return badge(TONES[state], state.label)

    @admin.display(description=_("answers"), ordering="answer_count")
    def answers(self, campaign: Any) -> int:
        return campaign.answer_count
