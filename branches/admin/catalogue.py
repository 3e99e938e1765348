"""The catalogue of figures."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from branches.editing import save_edit
from branches.models import Figure
from infrastructure.ui.pages import PortalAdmin, signed_in


@admin.register(Figure)
class FigureAdmin(PortalAdmin):
    fields = ["code", "name", "name_uk", "aliases", "subject", "unit", "kind", "less_is_better"]
    list_display = ["name", "name_uk", "code", "subject", "unit", "kind"]
    list_filter = ["subject", "unit", "kind", "less_is_better"]
    search_fields = ["code", "name", "name_uk", "aliases"]
    actions = None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return obj.fixed_fields if obj else []

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.in_use)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_edit(row=obj, changed=form.changed_data, by=signed_in(request))
        if change and "kind" in form.changed_data:
            messages.warning(
                request, _("This changes the figure's half-years and years. Open periods are rated again.")
            )
