"""The field in which a formula is written, and the part of a figure's form that dates a change of it."""

from typing import Any

from django import forms
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from branches.formula_history import check_formula
from branches.models import Figure, ReportingPeriod
from branches.periods import Period
from branches.uploads.storing import lock_uploads
from branches.wording import period_name, quarters_between
from infrastructure.messages import BadInput
from infrastructure.wording import say

EVERY_PERIOD = "all"


def figure_choices(figures: list[Figure]) -> list[tuple[str, str, str]]:
    """The code, name and subject of each, for the list from which a formula's figures are inserted."""
    return [
        (figure.code, str(figure), figure.subject) for figure in sorted(figures, key=lambda each: str(each).lower())
    ]


class FormulaInput(forms.TextInput):
    class Media:
        js = ["branches/formula.js"]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        figures = figure_choices([figure for figure in Figure.objects.all() if figure.subject != "region"])
        context = {"name": name, "text": value or "", "figures": figures, "alone": True}
        return SafeString(render_to_string("branches/formula.html", context))


def _first_periods() -> list[tuple[str, Any]]:
    stored = {each.period for each in ReportingPeriod.objects.filter(closed_at=None, code__contains="Q")}
    running = Period.containing(timezone.localdate())
    quarters = sorted({*stored, *(period.shifted(1) for period in (*stored, running)), running}, reverse=True)
    always = (EVERY_PERIOD, _("Every open period"))
    return [("", "—"), *((str(quarter), period_name(quarter)) for quarter in quarters), always]


class FigureForm(forms.ModelForm):
    effective_from = forms.ChoiceField(
        label=_("A changed formula holds from"),
        help_text=_(
            "Open periods from then on are rated again, and what is published of them is restated. "
            "Earlier and closed ones keep their formula."
        ),
        choices=_first_periods,
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    since: Period | None = None
    """After cleaning: the period from which the formula is changed, or None for every open one."""

    class Meta:
        widgets = {"formula": FormulaInput}

    def clean(self) -> dict[str, Any] | None:
        chosen = self.cleaned_data.get("effective_from")
        if "effective_from" in self.changed_data:
            self.changed_data.remove("effective_from")
        if "formula" in self.changed_data and not self.errors:
            self.since = Period.parse(chosen) if chosen and chosen != EVERY_PERIOD else None
            if self.instance.pk and not chosen:
                self.add_error("effective_from", _("Say from which period the changed formula holds."))
            lock_uploads()
            try:
                if self.instance.pk:
                    check_formula(self.instance.code, self.cleaned_data["formula"], self.since)
            except BadInput as refusal:
                self.add_error("formula", say(refusal.message))
        return super().clean()


def formula_history(figure: Figure) -> list[tuple[str, str]]:
    """Each version's periods in words, and its text, newest first."""
    return [
        (quarters_between(version.effective_from, ""), version.text or gettext("Uploaded"))
        for version in figure.versions.order_by("-pk")
    ]
