"""The catalogue of figures."""

import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from branches.admin.base import PortalAdmin, signed_in
from branches.models import Figure, SavedProfile, Upload
from branches.signals import facts_changed
from branches.tables.names import header_key
from branches.uploads.columns import RESERVED, header_keys
from branches.uploads.storing import take_turn


class FigureForm(forms.ModelForm):
    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if not re.fullmatch(r"\w+", code):
            raise forms.ValidationError(_("Use only letters, digits and the underscore."))
        return code

    def clean(self) -> None:
        """No header may fit two figures, or a column would go to the wrong one unnoticed."""
        super().clean()
        others = Figure.objects.exclude(pk=self.instance.pk)
        owners = {key: figure for figure in others for key in header_keys(figure.spec)}
        reserved = {header_key(word) for word in RESERVED}
        for field in {"code", "name", "name_uk", "aliases"}.intersection(self.changed_data):
            for text in self.cleaned_data.get(field, "").splitlines():
                if owner := owners.get(header_key(text)):
                    self.add_error(field, _("“%(text)s” already means %(name)s.") % {"text": text, "name": owner})
                elif header_key(text) in reserved:
                    self.add_error(field, _("“%(text)s” is the header of another kind of column.") % {"text": text})


def in_use(figure: Figure) -> bool:
    uploaded = Upload.objects.exclude(applied_at=None).values_list("figures", flat=True)
    ruled = (rule.figure for saved in SavedProfile.objects.all() for rule in saved.profile.columns)
    return figure.built_in or any(figure.code in codes for codes in uploaded) or figure.code in ruled


@admin.register(Figure)
class FigureAdmin(PortalAdmin):
    form = FigureForm
    fields = ["code", "name", "name_uk", "aliases", "subject", "unit", "kind"]
    list_display = ["name", "name_uk", "code", "subject", "unit", "kind"]
    list_filter = ["subject", "unit", "kind"]
    search_fields = ["code", "name", "name_uk", "aliases"]
    actions = None

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Stored values and methodologies name a figure by its code, and the methods rely on the built-in ones."""
        if obj is None:
            return []
        return ["code", *(["subject"] if in_use(obj) else []), *(["unit", "kind"] if obj.built_in else [])]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and in_use(obj))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        take_turn()
        super().save_model(request, obj, form, change)
        if change and "kind" in form.changed_data:
            facts_changed.send(Figure, subject=obj.subject, periods=None, figures=[obj.code], by=signed_in(request))
            messages.warning(
                request, _("This changes the figure's half-years and years. Open periods are rated again.")
            )
