"""The job of an upload: check the file and, if asked, apply it."""

from typing import Any

from django.db.models import F, Max

from branches.models import Figure, Placement, Preview, Upload
from branches.tables.running import figures_of, is_running
from branches.uploads import storing
from branches.uploads.checking import Check, State, check
from branches.uploads.limits import memory_cap
from branches.uploads.matching import DETAILS, known
from infrastructure import jobs
from infrastructure.messages import Message, pack
from infrastructure.models.jobs import Interrupted, TryLater

ATTEMPTS = 10


class StaleCheck(Exception):
    """Stored figures or the network changed while the file was being checked."""


def process(upload: Upload) -> None:
    """The slow check runs outside the transaction, which then makes sure that what it read still holds."""
    _wait_in_line(upload)
    if not upload.approved:
        Preview.objects.filter(upload__in=upload.held()).delete()
    for _ in range(ATTEMPTS):
        try:
            _attempt(upload)
        except StaleCheck:
            continue
        if waiting := Upload.objects.in_line().first():
            jobs.send(waiting)
        return
    raise TryLater(Message("Other uploads are being applied."), seconds=5)


def _wait_in_line(upload: Upload) -> None:
    """Uploads that are applied without a preview must take effect in their order of arrival.

    Each enqueues the next when it ends, or else the tick does. Waiting uses up no attempt and holds no worker.
    """
    ahead = Upload.objects.in_line().filter(pk__lt=upload.pk)
    if upload.apply and not upload.approved and ahead.exists():
        upload.held().update(status=Upload.Status.QUEUED, attempts=F("attempts") - 1)
        if not ahead.exists():  # the one ahead has just ended, and could not enqueue this one while it ran
            jobs.send(upload)
        raise Interrupted


def _attempt(upload: Upload) -> None:
    before = {subject: _database_state(subject) for subject in ("branch", "region", "bank")} if upload.apply else {}
    with memory_cap():
        found = check(upload)
        fields = _summary(found)
    ready = found.verdict == State.READY
    outdated = upload.approved not in ("", fields["digest"])
    applying = upload.apply and ready and not outdated
    if not ready:
        fields |= {"status": Upload.Status.REFUSED, "error": pack(found.problems[0].located)}
    if not applying:
        fields |= {"apply": False, "approved": "", "applied_by": None}
    seen = {"problems": upload.problems} if applying and upload.approved else {}  # they include the remarks
    findings = pack(found.findings() | seen | {"outdated": outdated})
    upload.report(0.8)
    with upload.finishing(**fields):
        if applying:
            storing.lock_uploads()
            if _database_state(found.reading.subject) != before[found.reading.subject]:
                raise StaleCheck
            storing.store(upload, found)
        Preview.objects.update_or_create(upload=upload, defaults={"findings": findings})


def _database_state(subject: str) -> list[object]:
    """What the check of a file about this subject reads from the database."""
    uploads = Upload.objects.in_force().filter(subject=subject).values_list("pk", flat=True)
    regions = (known("region"), Placement.objects.aggregate(Max("pk"))) if subject == "branch" else None
    return [list(uploads), known(subject), regions, list(Figure.objects.values_list())]


def _summary(found: Check) -> dict[str, Any]:
    reading = found.reading
    return {
        "verdict": found.verdict,
        "digest": found.digest(),
        "subject": reading.subject if reading.columns else "",
        "periods": list(map(str, found.periods)),
        "figures": figures_of(reading.figures),
        "running": figures_of(filter(is_running, reading.figures)),
        "details": [name for name in DETAILS if (reading.frame[name] != "").any()],
        "rows": len(reading.frame),
    }
