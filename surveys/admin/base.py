"""What the survey pages of the portal share."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from infrastructure.ui.pages import PortalAdmin, portal_page, refusal_shown, signed_in
from surveys.campaigns.responses import erase_person


class SurveyAdmin(PortalAdmin):
    list_filter_submit = True

    class Media:
        js = ["surveys/admin.js"]

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        with refusal_shown(request):
            return super().changeform_view(request, *args, **kwargs)
        return redirect(request.get_full_path())

    def response_action(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse | None:
        with refusal_shown(request):
            return super().response_action(request, queryset)
        return redirect(request.get_full_path())

    def ask_first(
        self, request: HttpRequest, chosen: QuerySet[Any], *, title: str, warning: str, form: forms.Form | None = None
    ) -> HttpResponse:
        """A page that repeats an action's request with ``confirmed`` added."""
        repeated = [
            (name, value)
            for name in ("action", "_selected_action", "select_across")
            for value in request.POST.getlist(name)
        ]
        context = {"opts": self.opts, "count": chosen.count(), "warning": warning, "form": form, "repeated": repeated}
        return portal_page(request, "surveys/admin/confirm.html", title=title, **context)

    def erase_chosen(self, request: HttpRequest, chosen: QuerySet[Any]) -> HttpResponse | None:
        if "confirmed" not in request.POST:
            warning = _(
                "The name, address, profile, comment and draft are removed for good, and the link stops working. "
                "An answer’s chains stay, and still count."
            )
            return self.ask_first(request, chosen, title=_("Erase personal details"), warning=warning)
        with transaction.atomic():
            for person in chosen:
                erase_person(person=person, by=signed_in(request))
        messages.success(request, _("The personal details are erased."))
        return None


def change_url(row: Model) -> str:
    return reverse(f"admin:surveys_{row._meta.model_name}_change", args=[row.pk])


def copy_button(url: str) -> str:
    return format_html(
        '<button type="button" class="link" data-copy="{}" data-done="{}">{}</button>',
        url,
        _("Copied"),
        _("Copy the link"),
    )
