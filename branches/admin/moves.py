"""The part of a branch's form that dates a change of region, and the regions that it has been in."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from branches.models import Branch, FormerRegion, ReportingPeriod
from branches.periods import Period
from branches.placements import check_move
from branches.timeline import DAY, Statement
from branches.uploads.storing import lock_uploads
from branches.wording import period_name, quarters_between
from infrastructure.messages import BadInput
from infrastructure.wording import say

ALWAYS = "always"


def quarter_choices() -> list[tuple[str, str]]:
    """From the current quarter back to the first stored one, and at least two years."""
    now = Period.containing(timezone.localdate())
    oldest = min([now.shifted(-8).start, *ReportingPeriod.objects.values_list("starts_on", flat=True)])
    quarters = (now.shifted(-step) for step in range(4 * (now.year - oldest.year + 1)))
    return [(str(quarter), period_name(quarter)) for quarter in quarters if quarter.start >= oldest]


class BranchForm(forms.ModelForm):
    effective_from = forms.ChoiceField(
        label=_("A changed region holds from"),
        help_text=_("Earlier periods keep the region that they have."),
        choices=lambda: [*quarter_choices(), (ALWAYS, _("Always: it was a mistake"))],
        initial=lambda: str(Period.containing(timezone.localdate())),
        required=False,
        widget=UnfoldAdminSelectWidget,
    )
    since: Period | None = None
    """After cleaning: the period from which the region is changed, or None for all time."""

    def clean(self) -> dict[str, Any] | None:
        chosen = self.cleaned_data.get("effective_from")
        if "effective_from" in self.changed_data:
            self.changed_data.remove("effective_from")
            if chosen and "region" not in self.changed_data:  # the present region gets another start
                self.changed_data.append("region")
        if self.instance.pk and chosen and chosen != ALWAYS and "region" in self.changed_data and not self.errors:
            self.since, region = Period.parse(chosen), self.cleaned_data["region"]
            lock_uploads()
            try:
                check_move(self.instance, Statement(region.code if region else "", self.since.start))
            except BadInput as refusal:
                self.add_error("effective_from", say(refusal.message))
        return super().clean()


def region_history(branch: Branch) -> list[tuple[str, str]]:
    """Each region with its periods in words, newest first."""
    history, since = [], ""
    for former in FormerRegion.objects.filter(branch=branch).select_related("region").order_by("until"):
        history.append((former.region, quarters_between(since, str(Period.containing(former.until)))))
        since = str(Period.containing(former.until + DAY))
    stored = Branch.objects.get(pk=branch.pk)  # a refused form has altered ``branch``
    history.append((stored.region, quarters_between(since, "")))
    return [(str(region or _("No region")), periods) for region, periods in reversed(history)]
