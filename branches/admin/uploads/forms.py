"""The forms that start an upload."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.figures import COMPUTED
from branches.models import Figure, SavedProfile, Subject
from branches.periods import Period
from branches.tables import limits
from branches.tables.dates import parse_period
from branches.wording import period_name
from infrastructure.messages import BadInput
from infrastructure.wording import say


def recent_periods() -> list[str]:
    """Offered as the analyst types. Any other may be written."""
    now = Period.containing(timezone.localdate())
    quarters = [now.shifted(-step) for step in range(9)]
    longer = dict.fromkeys(period for quarter in quarters for period in quarter.enclosing)
    months = [Period.containing(timezone.localdate(), "month").shifted(-step) for step in range(1, 7)]
    return [period_name(period) for period in (*quarters, *longer, *months)]


class PeriodField(forms.CharField):
    widget = forms.TextInput({"list": "periods", "autocomplete": "off"})

    def clean(self, value: Any) -> Period | None:
        try:
            return parse_period(text) if (text := super().clean(value)) else None
        except BadInput as error:
            raise forms.ValidationError(say(error.message)) from None


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))
    period = PeriodField(label=_("Period"), required=False, help_text=_("Needed only if the file does not name it."))
    profile = forms.ModelChoiceField(
        SavedProfile.objects.all(),
        label=_("Profile"),
        required=False,
        to_field_name="name",
        empty_label=_("None: recognise the columns"),
        help_text=_("The corrections that you saved from an earlier file of this kind."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        file = self.fields["file"]
        file.help_text = _(
            "Excel, OpenDocument, CSV, DBF, JSON or ZIP, as you keep it, up to %(limit)s MB. "
            "Choose several files to have them read together."
        ) % {"limit": limits.MAX_BYTES // limits.MB}
        file.widget.attrs |= {
            "multiple": True,
            "data-limit": limits.MAX_BYTES,
            "data-refusal": say(limits.exceeded("bytes").message),
        }


class TemplateForm(forms.Form):
    subject = forms.ChoiceField(label=_("Contents"), choices=Subject.choices)
    period = PeriodField(label=_("Period"))
    figures = forms.ModelMultipleChoiceField(
        Figure.objects.exclude(code__in=COMPUTED), to_field_name="code", required=False
    )
