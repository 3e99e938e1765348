"""Recording, listing and cancelling mergers."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelectMultiple
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST
from unfold.widgets import UnfoldAdminSelectWidget

from branches.admin.moves import quarter_choices
from branches.history import cancel_merger, check_merger, record_merger
from branches.models import Branch, Merger
from branches.periods import Period
from branches.wording import period_name
from infrastructure.messages import BadInput
from infrastructure.ui.pages import PortalAdmin, portal_page, portal_view, refusal_shown, signed_in
from infrastructure.ui.tables import Cell, Heading, Table
from infrastructure.wording import say


class MergerForm(forms.ModelForm):
    parts = forms.ModelMultipleChoiceField(
        Branch.objects.all(),
        label=_("Absorbed branches"),
        help_text=_("They are closed on the last day before the first joint quarter."),
        widget=AutocompleteSelectMultiple(Merger._meta.get_field("absorbed"), admin.site),
    )
    first = forms.ChoiceField(
        label=_("First joint quarter"),
        help_text=_("From this quarter on, the surviving branch reports for all."),
        choices=quarter_choices,
        widget=UnfoldAdminSelectWidget,
    )

    def clean(self) -> dict[str, Any] | None:
        if not self.errors:
            survivor, parts, first = (self.cleaned_data[name] for name in ("survivor", "parts", "first"))
            try:
                check_merger(survivor=survivor, absorbed=parts, first=Period.parse(first))
            except BadInput as refusal:
                raise forms.ValidationError(say(refusal.message)) from None
        return super().clean()


@admin.register(Merger)
class MergerAdmin(PortalAdmin):
    form = MergerForm
    fields = ["survivor", "parts", "first"]
    autocomplete_fields = ["survivor"]
    list_display = ["survivor", "absorbed_names", "first_quarter", "recorded_by", "recorded_at"]
    list_select_related = ["survivor", "recorded_by"]
    change_list_template = "branches/mergers.html"
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[Merger]:
        return super().get_queryset(request).prefetch_related("absorbed")

    @admin.display(description=_("absorbed branches"))
    def absorbed_names(self, merger: Merger) -> str:
        return ", ".join(branch.name for branch in merger.absorbed.all())

    @admin.display(description=_("first joint quarter"), ordering="first")
    def first_quarter(self, merger: Merger) -> str:
        return period_name(merger.first)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    def get_urls(self) -> list[URLPattern]:
        return [path("<int:pk>/cancel/", cancel, name="branches_merger_cancel"), *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("Mergers")})

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        return super().add_view(request, form_url, {"title": _("Record a merger"), "show_save_and_continue": False})

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        absorbed = form.cleaned_data["parts"]
        obj.pk = record_merger(survivor=obj.survivor, absorbed=absorbed, first=obj.period, by=signed_in(request)).pk

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        """`record_merger` has logged it."""

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        merger = self.get_object(request, object_id)
        if merger is None:
            raise Http404
        rows = [
            [
                Cell(each.name, link=reverse("admin:branches_branch_change", args=[each.pk])),
                each.code,
                each.closed_on and date_format(each.closed_on),
            ]
            for each in merger.absorbed.all()
        ]
        headings = [Heading(str(title)) for title in (_("Absorbed branches"), _("Code"), _("Closed on"))]
        return portal_page(
            request,
            "branches/merger.html",
            title=merger.survivor.name,
            trail=[(_("Mergers"), reverse("admin:branches_merger_changelist"))],
            merger=merger,
            parts=Table("parts", headings[0].title, headings, rows),
        )


@portal_view("branches.delete_merger")
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    merger = get_object_or_404(Merger, pk=pk)
    with refusal_shown(request):
        cancel_merger(merger=merger, by=signed_in(request))
        messages.success(request, _("The merger is cancelled."))
        return redirect("admin:branches_merger_changelist")
    return redirect("admin:branches_merger_change", pk)
