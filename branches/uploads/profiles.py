"""Keeping an upload's corrections for the next file of its kind."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from branches.models import Figure, SavedProfile, Upload
from branches.tables.profiles import SHIPPED, Profile
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change


def add_built_in(**kwargs: Any) -> None:
    """After each migration, list the shipped profiles among the saved ones, where an analyst can change them."""
    SavedProfile.objects.bulk_create([SavedProfile(name=name) for name in SHIPPED], ignore_conflicts=True)


def find_profile(name: str) -> SavedProfile:
    saved = {each.name: each for each in SavedProfile.objects.all()}
    if name not in saved:
        raise BadInput(Message("There is no profile “%(name)s”. There are: %(names)s.", name=name, names=list(saved)))
    return saved[name]


def missing_figures(profile: Profile) -> list[str]:
    named = {rule.figure for rule in profile.columns if rule.figure}
    return sorted(named - set(Figure.objects.values_list("code", flat=True)))


@transaction.atomic
def save_profile(*, upload: Upload, name: str, by: User | None, replace: bool = False) -> SavedProfile:
    """Save how an upload was read: its columns, answers, skipped rows and matched names."""
    name, findings = name.strip(), upload.findings
    if not 0 < len(name) <= 100 or not name.isprintable():
        raise BadInput(Message("Give the profile a name of up to 100 characters."))
    if upload.is_active or not findings:
        raise BadInput(Message("The file is being checked. Wait for that to end."))
    profile = Profile.from_dict(findings["profile"])
    if missing_figures(profile):
        raise BadInput(Message("Apply the upload first: its new figures are not in the catalogue yet."))
    saved, created = SavedProfile.objects.get_or_create(name=name)
    if not created and not replace:
        raise BadInput(Message("There is already a profile “%(name)s”. Replace it, or choose another name.", name=name))
    saved.rules, saved.matches = profile.to_dict(), upload.matches
    saved.save()
    Change.record(saved, Message("Saved the profile from the upload “%(name)s”.", name=upload.name), by=by)
    return saved
