"""Taking an upload back. Its reports stay for the record, and the values that it replaced hold again."""

from collections import defaultdict
from datetime import date
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.closing import ensure_open
from branches.figures import affected_by
from branches.models import Amendment, FormerRegion, Region, Report, Upload
from branches.models.network import MODELS
from branches.periods import Period
from branches.placements import take_back
from branches.uploads.storing import lock_uploads, send_facts_changed
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change

BATCH = 500


@transaction.atomic
def undo(*, upload: Upload, by: User | None) -> Upload:
    lock_uploads()
    upload.refresh_from_db()
    if upload.undone_at:
        return upload
    if not upload.applied_at:
        raise BadInput(Message("This upload has not been applied, so there is nothing to undo."))
    periods = [Period.parse(code) for code in upload.periods]
    ensure_open(affected_by(upload.subject, periods, upload.figures))
    moves = take_back(upload)
    upload.undone_at, upload.undone_by = timezone.now(), by
    upload.save(update_fields=["undone_at", "undone_by"])
    reverted = _revert_network(upload.subject)
    message = Message(
        "Undid the upload. Changes to the network taken back: %(count)s.", count=len(reverted) + len(moves)
    )
    Change.record(upload, message, by=by)
    cause = Message("The upload “%(name)s” was undone.", name=upload.name)
    send_facts_changed(upload.subject, periods, upload.figures, set(reverted), by, cause=cause, moves=moves)
    return upload


def _revert_network(subject: str) -> list[str]:
    """Take back, newest first, what undone uploads changed. Returns the field of each change taken back.

    A detail edited by hand since then stays. One that a later upload repeats waits until that is undone as well.
    """
    model = MODELS[subject]
    amendments = Amendment.objects.filter(upload__subject=subject, upload__undone_at__isnull=False)
    pending = list(amendments.order_by("-upload__applied_at").values_list("pk", "upload", "key", "field", "old", "new"))
    if not pending:
        return []
    rows = {row["id"]: row for row in model.objects.values()}
    regions = {None, *Region.objects.values_list("pk", flat=True)}
    moved = set(FormerRegion.objects.values_list("branch", flat=True))
    needed = {
        (upload, field): _still_needed(subject, upload, field)
        for upload, field in {(row[1], row[3]) for row in pending}
    }
    edits: dict[int, dict[str, Any]] = defaultdict(dict)
    settled, reverted = [], []
    for pk, upload, key, field, old, new in pending:
        if key in needed[upload, field]:
            continue
        settled.append(pk)
        now = rows.get(key, {}).get(field)
        if key not in rows or (str(now) if isinstance(now, date) else now) != new:
            continue
        if field == "region_id" and (old not in regions or key in moved):
            continue
        if field == "opened_on" and old and str(rows[key]["closed_on"] or old) < old:
            continue
        rows[key][field] = edits[key][field] = old
        reverted.append(field)

    alike = defaultdict(list)
    for key, fields in edits.items():
        alike[tuple(fields.items())].append(key)
    for values, keys in alike.items():
        for start in range(0, len(keys), BATCH):
            model.objects.filter(pk__in=keys[start : start + BATCH]).update(**dict(values))
    for start in range(0, len(settled), BATCH):
        Amendment.objects.filter(pk__in=settled[start : start + BATCH]).delete()
    return reverted


def _still_needed(subject: str, upload: int, field: str) -> set[int]:
    """The keys of rows whose change must stay, because a later upload or a survey relies on it."""
    later = Upload.objects.in_force().filter(subject=subject, applied_at__gt=Upload.objects.get(pk=upload).applied_at)
    relying = [each.pk for each in later if field == "withdrawn" or field.removesuffix("_id") in each.details]
    needed = set(Report.objects.filter(upload__in=relying).values_list(subject, flat=True).distinct())
    if field == "withdrawn":
        # Survey answers and campaigns show that a branch is real; ratings and a manager's list do not.
        for relation in MODELS[subject]._meta.related_objects:
            if relation.one_to_many and relation.name not in ("reports", "results"):
                needed.update(relation.related_model._default_manager.values_list(relation.field.name, flat=True))
    return needed
