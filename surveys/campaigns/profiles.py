"""What respondents are asked about themselves. Every question is optional."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from surveys.models import Audience

CHOICES: dict[str, dict[str, Any]] = {
    "sex": {"female": _("Female"), "male": _("Male")},
    "age": {
        "under 22": _("Under 22"),
        **{band: band.replace("-", "–") for band in ("22-25", "26-30", "31-40", "41-50", "51-60")},
        "over 60": _("Over 60"),
    },
    "education": {
        "secondary": _("Secondary"),
        "vocational": _("Vocational"),
        "higher": _("Higher"),
        "doctorate": _("Doctorate"),
    },
}
QUESTIONS = {
    "sex": _("Sex"),
    "age": _("Age"),
    "education": _("Education"),
    "speciality": _("Speciality"),
    "organisation": _("Organisation"),
    "region": _("Region"),
    "city": _("City or town"),
    "district": _("District"),
    "software": _("Banking software in use"),
    "vendor": _("Software vendor"),
}
LONGEST = 200
_FOR_EXPERTS = ("organisation", "software", "vendor")


class ProfileForm(forms.Form):
    def __init__(self, audience: str, given: Mapping[str, Any] | None) -> None:
        super().__init__(given, label_suffix="")
        experts = audience == Audience.EXPERTS
        for name, label in QUESTIONS.items():
            if name in CHOICES:
                choices = [choice for choice in CHOICES[name].items() if not (experts and choice[0] == "under 22")]
                self.fields[name] = forms.ChoiceField(
                    label=label, required=False, choices=[("", _("No answer")), *choices]
                )
            elif experts or name not in _FOR_EXPERTS:
                self.fields[name] = forms.CharField(label=label, required=False, max_length=LONGEST)

    def profile(self) -> dict[str, str]:
        """The answers that are given and valid."""
        self.is_valid()
        return {name: value for name, value in self.cleaned_data.items() if value}


def described(profile: Mapping[str, str]) -> list[tuple[Any, Any]]:
    """Each answered question and its answer, in the reader's language."""
    return [
        (label, CHOICES.get(name, {}).get(profile[name], profile[name]))
        for name, label in QUESTIONS.items()
        if profile.get(name)
    ]
