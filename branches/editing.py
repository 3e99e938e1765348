"""Saving an edit of the network or the catalogue, whether it comes from a page or the API."""

from collections.abc import Collection

from django.contrib.auth.models import User
from django.db import transaction

from branches.models import Bank, Branch, Figure, Region
from branches.signals import facts_changed
from branches.uploads.storing import lock_uploads

BEARS_ON_RATINGS = {"code", "region", "opened_on", "closed_on", "withdrawn"}


@transaction.atomic
def save_edit(*, row: Branch | Region | Bank | Figure, changed: Collection[str], by: User | None) -> None:
    """Store a checked row and queue the ratings that it affects.

    Only the ``changed`` fields are written, so that what an upload has set meanwhile stays.
    """
    lock_uploads()
    is_new = row.pk is None
    row.save(update_fields=None if is_new else changed)
    if isinstance(row, Branch) and BEARS_ON_RATINGS.intersection(changed):
        facts_changed.send(Branch, subject="branch", periods=None, figures=None, by=by)
    if isinstance(row, Figure) and "kind" in changed and not is_new:
        facts_changed.send(Figure, subject=row.subject, periods=None, figures=[row.code], by=by)
