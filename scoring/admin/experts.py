"""Ask experts for weights, and adopt their answer."""

from typing import Any

from django import forms
from django.db.models import Count, Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from infrastructure.ui.pages import portal_view, refusal_shown, signed_in
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number, say
from scoring.admin.pages import admin_page, list_crumb
from scoring.admin.saving import proposal_page
from scoring.engine.expert_weights import ask_experts, target_of, targets
from scoring.methods.registry import METHODS
from scoring.models import Methodology, methods_in_use
from surveys.campaigns.weights import panel_weights
from surveys.models import Campaign

SIGNIFICANCE = 0.05


class AskForm(forms.Form):
    target = forms.ChoiceField(
        label=_("What the experts rank"),
        choices=lambda: [
            (key, say(target.title)) for key, target in targets().items() if target.method in methods_in_use()
        ],
        widget=UnfoldAdminSelectWidget,
    )
    name = forms.CharField(
        label=_("Name of the campaign"),
        max_length=200,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("The experts see it as the title."),
    )


@portal_view("surveys.add_campaign")
def ask(request: HttpRequest) -> HttpResponse:
    form = AskForm(request.POST or None, initial={"target": request.GET.get("target")})
    if form.is_valid():
        with refusal_shown(request):
            campaign = ask_experts(**form.cleaned_data, by=signed_in(request))
            return redirect("admin:surveys_campaign_change", campaign.pk)
    earlier = Campaign.objects.exclude(questionnaire__target="").select_related("questionnaire")
    counted = earlier.annotate(answers=Count("responses", filter=Q(responses__excluded_at=None))).order_by("-pk")
    headings = [
        Heading(gettext("Campaign")),
        Heading(gettext("What the experts rank")),
        numeric(gettext("Answers")),
        numeric(""),
    ]
    rows = [
        [
            Cell(campaign, link=reverse("admin:surveys_campaign_change", args=[campaign.pk])),
            say(target.title),
            campaign.answers,
            Cell(_("See the weights"), link=reverse("scoring:adopt-weights", args=[campaign.pk]))
            if campaign.answers
            else "",
        ]
        for campaign in counted
        if (target := target_of(campaign.questionnaire.target))
    ]
    return admin_page(
        request,
        "experts_ask",
        title=_("Weights from experts"),
        trail=[list_crumb(Methodology)],
        form=form,
        campaigns=Table("campaigns", gettext("Campaigns so far"), headings, rows),
    )


@portal_view("scoring.add_methodology")
def adopt(request: HttpRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    target = target_of(campaign.questionnaire.target)
    if target is None:
        raise Http404
    current = Methodology.objects.current(target.method)
    context: dict[str, Any] = {"proposed": None}
    with refusal_shown(request):
        panel, settings = panel_weights(campaign), current.configured()
        proposed = target.adopting(settings, panel.weights)
        before, after = target.weights(settings), target.weights(METHODS[target.method].configure(proposed))
        names = sorted(target.names(settings).items(), key=lambda item: -after[item[0]])
        rows = [(name, 100 * before[code], Cell(100 * after[code], tone="strong")) for code, name in names]
        headings = [Heading(gettext("Item")), numeric(gettext("In force, %"), 1), numeric(gettext("Experts, %"), 1)]
        comment = _("Weights from the campaign “%(name)s”. Experts: %(count)s. Kendall’s W: %(w)s.") % {
            "name": campaign,
            "count": panel.respondents,
            "w": number(panel.agreement.w if panel.agreement else None, 2),
        }
        context = {
            "proposed": proposed,
            "comment": comment,
            "panel": panel,
            "agreed": panel.agreement and panel.agreement.p_value < SIGNIFICANCE,
            "weights": Table("weights", gettext("Weights"), headings, rows),
        }
    title = _("Adopt the experts’ weights")
    return proposal_page(
        request, "experts_adopt", title=title, current=current, campaign=campaign, target=target, **context
    )
