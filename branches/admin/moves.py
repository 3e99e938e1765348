"""The part of a branch's form that dates a change of region or of an attribute, and the regions that it has been in."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from branches.models import Attribute, Branch, FormerRegion, ReportingPeriod
from branches.periods import Period
from branches.placements import check_move
from branches.timeline import DAY, Statement
from branches.uploads.storing import lock_uploads
from branches.wording import period_name, quarters_between
from infrastructure.messages import BadInput
from infrastructure.wording import say

ALWAYS = "always"
ATTRIBUTE_PREFIX = "attribute_"
"""With an attribute's key after it, the name of its field."""


def quarter_choices() -> list[tuple[str, str]]:
    """From the current quarter back to the first stored one, and at least two years."""
    now = Period.containing(timezone.localdate())
    oldest = min([now.shifted(-8).start, *ReportingPeriod.objects.values_list("starts_on", flat=True)])
    quarters = (now.shifted(-step) for step in range(4 * (now.year - oldest.year + 1)))
    return [(str(quarter), period_name(quarter)) for quarter in quarters if quarter.start >= oldest]


def dated_choices() -> list[tuple[str, Any]]:
    return [*quarter_choices(), (ALWAYS, _("Always: it was a mistake"))]


class BranchForm(forms.ModelForm):
    effective_from = forms.ChoiceField(
        label=_("A changed region or attribute holds from"),
        help_text=_("Earlier periods keep what they have. A branch’s first value holds for all time."),
        choices=dated_choices,
        initial=lambda: str(Period.containing(timezone.localdate())),
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    chosen: Period | None = None
    """After cleaning: the period from which the changes hold, or None for all time."""
    since: Period | None = None
    """The same, if the region is among them and is not the branch's first."""

    def clean(self) -> dict[str, Any] | None:
        names = [name for name in self.changed_data if name.startswith(ATTRIBUTE_PREFIX)]
        keys = Attribute.objects.in_bulk([int(name.removeprefix(ATTRIBUTE_PREFIX)) for name in names])
        self.values = {each: self.cleaned_data.get(f"{ATTRIBUTE_PREFIX}{key}", "") for key, each in keys.items()}
        chosen, redated = self.cleaned_data.get("effective_from"), "effective_from" in self.changed_data
        self.changed_data[:] = [name for name in self.changed_data if name not in (*names, "effective_from")]
        placed = bool(self.instance.pk) and has_had_region(self.instance)
        if redated and chosen and placed and not names and "region" not in self.changed_data:
            self.changed_data.append("region")  # the present region gets another start
        if self.instance.pk and chosen and chosen != ALWAYS and not self.errors:
            self.chosen, region = Period.parse(chosen), self.cleaned_data["region"]
            said: dict[Attribute | None, str] = dict(self.values.items())
            if placed and "region" in self.changed_data:
                self.since, said[None] = self.chosen, region.code if region else ""
            lock_uploads()
            try:
                for attribute, value in said.items():
                    check_move(self.instance, Statement(value, self.chosen.start), attribute)
            except BadInput as refusal:
                self.add_error("effective_from", say(refusal.message))
        return super().clean()


def has_had_region(branch: Branch) -> bool:
    placed = Branch.objects.filter(pk=branch.pk, region__isnull=False)
    return placed.exists() or FormerRegion.objects.filter(branch=branch).exists()


def region_history(branch: Branch) -> list[tuple[str, str]]:
    """Each region with its periods in words, newest first."""
    history, since = [], ""
    for former in FormerRegion.objects.filter(branch=branch).select_related("region").order_by("until"):
        history.append((former.region, quarters_between(since, str(Period.containing(former.until)))))
        since = str(Period.containing(former.until + DAY))
    stored = Branch.objects.get(pk=branch.pk)  # a refused form has altered ``branch``
    history.append((stored.region, quarters_between(since, "")))
    return [(str(region or _("No region")), periods) for region, periods in reversed(history)]
