"""Saved upload profiles, as text that `bankquality score --profile` also reads."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextareaWidget, UnfoldBooleanSwitchWidget

from branches.models import SavedProfile
from branches.tables.profiles import Profile
from branches.uploads.profiles import missing_figures
from branches.wording import figure_names
from infrastructure.messages import BadInput
from infrastructure.ui.pages import PortalAdmin
from infrastructure.wording import say


class ProfileForm(forms.ModelForm):
    text = forms.CharField(
        label=_("Rules"),
        required=False,
        widget=UnfoldAdminTextareaWidget({"rows": 24, "spellcheck": "false", "style": "font-family: monospace"}),
        help_text=_(
            "It is easier to correct the columns in an upload's preview and save them under this name. "
            "Clear the text of a built-in profile to restore it."
        ),
    )
    forget = forms.BooleanField(label=_("Forget the matched names"), required=False, widget=UnfoldBooleanSwitchWidget)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial["text"] = self.instance.profile.to_toml().strip()

    def clean_text(self) -> str:
        text: str = self.cleaned_data["text"].replace("\r\n", "\n")
        try:
            profile = Profile.from_text(text)
        except BadInput as error:
            raise forms.ValidationError(say(error.message)) from None
        if missing := missing_figures(profile):
            raise forms.ValidationError(_("The catalogue lacks: %(codes)s.") % {"codes": ", ".join(missing)})
        shipped = self.instance.built_in and (not text or profile == Profile.shipped(self.instance.name))
        self.instance.rules = None if shipped else profile.to_dict()
        return text

    def save(self, commit: bool = True) -> Any:
        if self.cleaned_data.get("forget"):
            self.instance.matches = {}
        return super().save(commit)


@admin.register(SavedProfile)
class SavedProfileAdmin(PortalAdmin):
    form = ProfileForm
    list_display = ["name", "origin", "changed_at"]
    search_fields = ["name"]
    actions = None

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        matched = ["matched", "forget"] if obj and any(obj.matches.values()) else []
        return ["name", *(["reads"] if obj else []), *matched, "text"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["reads", "matched", *(["name"] if obj and obj.built_in else [])]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.built_in)

    @admin.display(description=_("origin"))
    def origin(self, saved: SavedProfile) -> str:
        if not saved.built_in:
            return str(_("Your own"))
        return str(_("Built in") if saved.rules is None else _("Built in, changed"))

    @admin.display(description=_("figures"))
    def reads(self, saved: SavedProfile) -> str:
        names, terms = figure_names(), dict[str, list[str]]()
        for rule in saved.profile.columns:
            if rule.figure:
                terms.setdefault(names.get(rule.figure, rule.figure), []).append(rule.header or rule.letter)
        lines = ((name, " + ".join(headers)) for name, headers in terms.items())
        return format_html_join("", '<p class="py-1"><strong>{}</strong> = {}</p>', lines) or "—"

    @admin.display(description=_("matched names"))
    def matched(self, saved: SavedProfile) -> str:
        return format_html_join("", "<p>{} → {}</p>", (pair for of in saved.matches.values() for pair in of.items()))
