"""The catalogue of figures."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from branches.admin.formulas import FigureForm, formula_history
from branches.catalogue import COMPUTED
from branches.editing import save_edit
from branches.models import Figure
from infrastructure.ui.fragments import aside, spaced
from infrastructure.ui.pages import PortalAdmin, signed_in


@admin.register(Figure)
class FigureAdmin(PortalAdmin):
    form = FigureForm
    list_display = ["name", "name_uk", "code", "subject", "unit", "made_of"]
    list_filter = ["subject", "unit", "kind", "less_is_better"]
    search_fields = ["code", "name", "name_uk", "aliases"]
    actions = None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [*obj.fixed_fields, "formulas_so_far", "note"] if obj else []

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[Any]:
        formula = [
            "formula",
            *["effective_from"] * bool(obj),
            *["formulas_so_far"] * bool(obj and obj.versions.exists()),
        ]
        if obj and (obj.subject == "region" or obj.code in COMPUTED):
            formula = []
        note = ["note"] if obj and obj.hint else []
        return ["code", "name", "name_uk", *note, "subject", *formula, "unit", "kind", "less_is_better", "aliases"]

    @admin.display(description=_("kind"), ordering="kind")
    def made_of(self, figure: Figure) -> str:
        return spaced(f"= {figure.formula}" if figure.formula else figure.get_kind_display(), aside(figure.hint))

    @admin.display(description=_("note"))
    def note(self, figure: Figure) -> str:
        return figure.hint

    @admin.display(description=_("formulas so far"))
    def formulas_so_far(self, figure: Figure) -> str:
        return format_html_join("", "<p>{}: <code>{}</code></p>", formula_history(figure))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.in_use)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_edit(row=obj, changed=form.changed_data, by=signed_in(request), effective_from=form.since)
        if change and "kind" in form.changed_data:
            messages.warning(
                request, _("This changes the figure's half-years and years. Open periods are rated again.")
            )
