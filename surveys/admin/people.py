"""Invited people and anonymous links."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import formats, timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from unfold.contrib.filters.admin import RelatedDropdownFilter

from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.ui.fragments import aside, badge, spaced
from infrastructure.ui.pages import signed_in
from infrastructure.ui.tables import Cell, Heading, Table
from infrastructure.wording import number, say
from surveys.admin.base import SurveyAdmin, change_url, copy_button
from surveys.campaigns.mail import send_invitations
from surveys.campaigns.responses import set_weight
from surveys.campaigns.setup import Invitee, change_invitation, identity, invite, prepare_invitation
from surveys.models import BranchLink, Campaign, Invitation, Letter, Poster, Response
from surveys.models.campaigns import new_token


def invited(invitations: QuerySet[Invitation]) -> QuerySet[Invitation]:
    return invitations.filter(link=None).select_related("branch", "response").prefetch_related("letters")


@admin.display(description=_("person"), ordering="name")
def person(invitation: Invitation) -> str:
    name = invitation.name or invitation.email or _("Details erased")
    return spaced(name, aside(invitation.email if invitation.name else ""))


@admin.display(description=_("weight"), ordering="weight")
def weight(row: Invitation | Response) -> str:
    return number(row.weight)


@admin.display(description=_("answer"))
def progress(invitation: Invitation) -> str:
    if invitation.is_answered:
        return format_html('<a href="{}">{}</a>', change_url(invitation.response), badge("good", _("Finished")))
    return badge("info", _("Started")) if invitation.started_at else badge("plain", _("Not started"))


@admin.display(description=_("mail"))
def mail(invitation: Invitation) -> Any:
    letters = [letter for letter in invitation.letters.all() if letter.status != Letter.Status.CANCELLED]
    if not letters:
        return _("Not sent") if invitation.email else "—"
    letter = letters[-1]
    if letter.status == Letter.Status.SUCCEEDED:
        day = formats.date_format(timezone.localdate(letter.finished_at), "SHORT_DATE_FORMAT")
        return (_("Reminded %(day)s") if letter.kind == Letter.Kind.REMINDER else _("Invited %(day)s")) % {"day": day}
    if not letter.error:
        return badge("info", _("On its way"))
    state = badge("info", _("Will be tried again")) if letter.is_active else badge("bad", _("Not delivered"))
    return spaced(state, aside(say(letter.error)))


@admin.display(description=_("link"))
def link(row: Invitation | BranchLink) -> str:
    if isinstance(row, BranchLink):
        return copy_button(row.branch.poster.url)
    return "" if row.is_answered else copy_button(row.url)


@admin.display(description=_("kiosk link"))
def kiosk_link(row: BranchLink) -> str:
    return copy_button(row.branch.poster.kiosk_url)


def people_table(invitations: Iterable[Invitation]) -> Table:
    rows = [
        [
            Cell(person(each), link=change_url(each)),
            each.branch or _("The whole bank"),
            each.weight,
            progress(each),
            mail(each),
            link(each),
        ]
        for each in invitations
    ]
    titles = (_("person"), _("branch"), _("weight"), _("answer"), _("mail"), _("link"))
    return Table("people", str(_("Personal invitations")), [Heading(capfirst(str(title))) for title in titles], rows)


class ProgressFilter(admin.SimpleListFilter):
    title = _("answer")
    parameter_name = "progress"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("none", _("Not started")), ("started", _("Started")), ("finished", _("Finished"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Invitation]) -> QuerySet[Invitation]:
        if self.value() == "finished":
            return queryset.exclude(response=None)
        return queryset.filter(response=None, started_at__isnull=self.value() == "none") if self.value() else queryset


def _invitee(invitation: Invitation) -> Invitee:
    return Invitee(invitation.name, invitation.email, invitation.branch, invitation.weight, invitation.language)


class InvitationForm(forms.ModelForm):
    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        given = {name: self.cleaned_data.get(name) for name in ("name", "email", "branch", "weight", "language")}
        campaign = self.cleaned_data.get("campaign") or self.instance.campaign
        if "branch" not in self.fields:
            given["branch"] = self.instance.branch
        try:
            wanted = prepare_invitation(campaign, Invitee(**given))  # type: ignore[arg-type]
        except BadInput as refusal:
            raise forms.ValidationError(say(refusal.message)) from None
        if identity(wanted) in map(identity, campaign.invitations.filter(link=None).exclude(pk=self.instance.pk)):
            raise forms.ValidationError(_("This person is already invited."))


@admin.register(Invitation)
class InvitationAdmin(SurveyAdmin):
    confidential = True
    form = InvitationForm
    list_display = [person, "campaign", "branch", weight, progress, mail, link]
    list_filter = [("campaign", RelatedDropdownFilter), ProgressFilter]
    search_fields = ["name", "email"]
    fields = ["campaign", "name", "email", "language", "branch", "weight"]
    autocomplete_fields = ["branch"]
    actions = ["send_again", "erase"]
    change_form_outer_before_template = "surveys/admin/invitation.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invitation]:
        return invited(super().get_queryset(request)).select_related("campaign")

    def get_readonly_fields(self, request: HttpRequest, obj: Invitation | None = None) -> list[str]:
        return [] if obj is None else ["campaign", "branch"] if obj.is_answered else ["campaign"]

    def save_model(self, request: HttpRequest, obj: Invitation, form: Any, change: bool) -> None:
        if change:
            wanted = _invitee(obj)
            change_invitation(invitation=obj, person=wanted)
            set_weight(person=obj, weight=wanted.weight, by=signed_in(request))
        else:
            obj.pk = invite(campaign=obj.campaign, people=[_invitee(obj)], by=signed_in(request))[0].pk

    def response_post_save_add(self, request: HttpRequest, obj: Invitation) -> Any:
        return redirect(change_url(obj.campaign))

    response_post_save_change = response_post_save_add

    @admin.action(description=_("Send the invitation again"), permissions=["change"])
    def send_again(self, request: HttpRequest, chosen: QuerySet[Invitation]) -> None:
        campaigns = Campaign.objects.filter(pk__in=chosen.values("campaign"))
        queued = sum(send_invitations(campaign=campaign, again=chosen) for campaign in campaigns)
        messages.success(request, _("Letters queued: %(count)s.") % {"count": queued})

    @admin.action(description=_("Erase personal details"), permissions=["change"])
    def erase(self, request: HttpRequest, chosen: QuerySet[Invitation]) -> HttpResponse | None:
        return self.erase_chosen(request, chosen)


@admin.register(BranchLink)
class BranchLinkAdmin(SurveyAdmin):
    list_display = ["branch", "campaign", "answers", link, kiosk_link, "poster"]
    list_select_related = ["campaign", "branch__poster"]
    list_display_links = None
    list_filter = [("campaign", RelatedDropdownFilter)]
    search_fields = ["branch__name", "branch__code"]
    actions = ["replace"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BranchLink]:
        return super().get_queryset(request).annotate(answer_count=Count("visits__response")).order_by("branch__name")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: BranchLink | None = None) -> bool:
        return obj is None and super().has_change_permission(request)

    @admin.display(description=_("answers"), ordering="answer_count")
    def answers(self, row: Any) -> int:
        return row.answer_count

    @admin.display(description=_("poster"))
    def poster(self, row: BranchLink) -> str:
        url = reverse("admin:surveys_campaign_posters", args=[row.campaign_id])
        return format_html('<a class="link" href="{}?link={}">{}</a>', url, row.pk, _("Print"))

    @admin.action(description=_("Replace the link"), permissions=["change"])
    def replace(self, request: HttpRequest, chosen: QuerySet[BranchLink]) -> HttpResponse | None:
        if "confirmed" not in request.POST:
            warning = _(
                "All the branch’s old links, printed posters and its kiosk link stop working. The answers stay."
            )
            return self.ask_first(request, chosen, title=str(_("Replace the link")), warning=str(warning))
        for row in chosen:
            Poster.objects.filter(branch=row.branch).update(token=new_token(), kiosk_token=new_token())
            for each in BranchLink.objects.filter(branch=row.branch):  # any of them leads to the open campaign
                BranchLink.objects.filter(pk=each.pk).update(token=new_token())
            Change.record(row, Message("Replaced the anonymous link."), by=signed_in(request))
        messages.success(request, _("Replaced. Print new posters."))
        return None
