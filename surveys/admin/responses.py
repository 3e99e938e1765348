from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from unfold.contrib.filters.admin import RelatedDropdownFilter
from unfold.widgets import UnfoldAdminTextInputWidget

from infrastructure.ui.fragments import aside, badge, spaced
from infrastructure.ui.pages import signed_in
from surveys.admin.base import SurveyAdmin
from surveys.admin.people import weight
from surveys.campaigns.profiles import described
from surveys.campaigns.responses import CHAINS, exclude_response, release_comment, restore_response, set_weight
from surveys.chains.shortfall import NONE
from surveys.models import Response
from surveys.signals import answer_shown


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        max_length=500,
        help_text=_("It goes into the change log, so name nobody."),
        widget=UnfoldAdminTextInputWidget,
    )


class CountedFilter(admin.SimpleListFilter):
    title = _("in the rating")
    parameter_name = "counted"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Counts")), ("no", _("Excluded"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Response]) -> QuerySet[Response]:
        return queryset.filter(excluded_at__isnull=self.value() == "yes") if self.value() else queryset


class CommentFilter(admin.SimpleListFilter):
    title = _("comment")
    parameter_name = "comments"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("all", _("With a comment")), ("released", _("Released to managers"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Response]) -> QuerySet[Response]:
        if self.value() == "released":
            return queryset.filter(comment_released=True)
        return queryset.exclude(comment="") if self.value() else queryset


@admin.register(Response)
class ResponseAdmin(SurveyAdmin):
    confidential = True
    list_display = ["respondent", "campaign", "branch", "source", "submitted_at", weight, "counted", "said"]
    list_filter = [
        ("campaign", RelatedDropdownFilter),
        ("campaign__period", RelatedDropdownFilter),
        ("branch", RelatedDropdownFilter),
        "campaign__audience",
        "source",
        CountedFilter,
        CommentFilter,
    ]
    list_select_related = ["campaign", "branch", "invitation"]
    search_fields = ["invitation__name", "invitation__email", "reference", "branch__name", "branch__code"]
    readonly_fields = ["respondent", "campaign", "branch", "source", "submitted_at", "counted"]
    readonly_fields += ["shortfall", "said", "chains", "levels", "about"]
    fields = [*readonly_fields, "weight"]
    actions = ["exclude_chosen", "restore", "release", "take_back", "erase"]
    change_form_outer_before_template = "surveys/admin/response.html"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Response | None = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Response, form: Any, change: bool) -> None:
        set_weight(person=obj, weight=obj.weight, by=signed_in(request))

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> None:
        """`set_weight` has logged it."""

    @admin.display(description=_("respondent"))
    def respondent(self, response: Response) -> Any:
        if response.erased_at:
            return _("Details erased")
        invitation = response.invitation
        return (invitation and (invitation.name or invitation.email)) or response.reference or _("Anonymous")

    @admin.display(description=_("in the rating"), ordering="excluded_at")
    def counted(self, response: Response) -> str:
        state = badge("bad", _("Excluded")) if response.excluded_at else badge("good", _("Counts"))
        return spaced(state, aside(response.exclusion_reason))

    @admin.display(description=_("what fell short"))
    def shortfall(self, response: Response) -> Any:
        if response.fell_short == NONE:
            return _("All was well")
        items = response.campaign.questionnaire.items("expected")
        return "; ".join(str(item) for item in items if item.code in response.fell_short.split()) or "—"

    @admin.display(description=_("comment"))
    def said(self, response: Response) -> str:
        return spaced(response.comment, badge("info", _("Released to managers")) if response.comment_released else "")

    @admin.display(description=_("its own levels"))
    def levels(self, response: Response) -> str:
        """The scoring app, which this one does not depend on, works them out."""
        found = [each for _receiver, each in answer_shown.send(Response, response=response) if each]
        return format_html_join("", "{}", ((each,) for each in found)) or "—"

    @admin.display(description=_("chains"))
    def chains(self, response: Response) -> str:
        parts = []
        for name in CHAINS:
            if text := getattr(response, name):
                names = {item.code: str(item) for item in response.campaign.questionnaire.items(name)}
                words = " ".join(names.get(word, word) for word in text.split())
                parts.append((Response._meta.get_field(name).verbose_name.capitalize(), text, words))  # type: ignore[union-attr]
        return format_html_join("", '<p class="chain"><b>{}</b> {}<small class="note">{}</small></p>', parts)

    @admin.display(description=_("about the respondent"))
    def about(self, response: Response) -> str:
        return format_html_join("", "<p>{}: {}</p>", described(response.profile)) or "—"

    @admin.action(description=_("Exclude from the rating"), permissions=["change"])
    def exclude_chosen(self, request: HttpRequest, chosen: QuerySet[Response]) -> HttpResponse | None:
        form = ReasonForm(request.POST if "confirmed" in request.POST else None)
        if not form.is_valid():
            warning = _("An excluded answer is kept, and can be counted again. The rating is recalculated.")
            return self.ask_first(
                request, chosen, title=str(_("Exclude from the rating")), warning=str(warning), form=form
            )
        with transaction.atomic():
            for response in chosen:
                exclude_response(response=response, reason=form.cleaned_data["reason"], by=signed_in(request))
        messages.success(request, _("Excluded from the rating."))
        return None

    @admin.action(description=_("Count again"), permissions=["change"])
    def restore(self, request: HttpRequest, chosen: QuerySet[Response]) -> None:
        with transaction.atomic():
            for response in chosen:
                restore_response(response=response, by=signed_in(request))
        messages.success(request, _("Back in the rating."))

    @admin.action(description=_("Release the comment to managers"), permissions=["change"])
    def release(self, request: HttpRequest, chosen: QuerySet[Response]) -> None:
        for response in chosen:
            release_comment(response=response, released=True, by=signed_in(request))
        messages.success(request, _("Managers read these comments on the scorecard, once the period is published."))

    @admin.action(description=_("Take the comment back"), permissions=["change"])
    def take_back(self, request: HttpRequest, chosen: QuerySet[Response]) -> None:
        for response in chosen:
            release_comment(response=response, released=False, by=signed_in(request))
        messages.success(request, _("Managers no longer see these comments."))

    @admin.action(description=_("Erase personal details"), permissions=["change"])
    def erase(self, request: HttpRequest, chosen: QuerySet[Response]) -> HttpResponse | None:
        return self.erase_chosen(request, chosen)
