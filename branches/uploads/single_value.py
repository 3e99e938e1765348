"""Correcting one value without a file."""

import hashlib

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.closing import ensure_open
from branches.figures import COMPUTED, affected_by, uploaded
from branches.models import Figure, Original, Report, ReportingPeriod, Upload
from branches.models.network import MODELS
from branches.periods import Period
from branches.tables.export import to_csv
from branches.tables.places import Layout
from branches.uploads.storing import lock_uploads, put_in_force, send_facts_changed
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change


@transaction.atomic
def correct_value(
    *, subject: str, code: str, period: Period, figure: str, value: float, reason: str, by: User | None
) -> Upload:
    """Store the value at once, as an applied upload of a file with one row."""
    lock_uploads()
    value, reason = float(value), reason.replace("\0", "").strip()
    if not reason:
        raise BadInput(Message("Give the reason for the correction."))
    if not abs(value) <= 1e100:  # as in a file; also true of NaN
        raise BadInput(Message("The corrected value of %(figure)s is too large, or is not a number.", figure=figure))
    if figure in COMPUTED or not Figure.objects.filter(code=figure, subject=subject).exists():
        raise BadInput(Message("%(figure)s is not a figure that can be corrected here.", figure=figure))
    about = MODELS[subject].objects.filter(code=code).first()
    if about is None:
        raise BadInput(Message("Nothing in the network has the code “%(code)s”.", code=code))
    stored_period = ReportingPeriod.objects.holding(period)
    ensure_open(affected_by(subject, [period], [figure]))
    old = uploaded(subject, [str(period)], [figure])[0][figure].dropna().get((code, str(period)))

    content = to_csv([subject, "period", figure], [[code, str(period), value]])
    original = Original(hashlib.sha256(content).hexdigest(), content)
    Original.objects.bulk_create([original], ignore_conflicts=True)
    upload = Upload.objects.create(
        name=f"correction-{period}-{figure}.csv",  # managers of other branches read it, so it must not name this one
        size=len(content),
        original_id=original.pk,
        uploaded_by=by,
        applied_by=by,
        status=Upload.Status.SUCCEEDED,
        progress=1,
        finished_at=timezone.now(),
        verdict=Upload.State.READY,
        subject=subject,
        periods=[str(period)],
        figures=[figure],
        rows=1,
        reason=reason,
    )
    Report.objects.create(
        upload=upload, period=stored_period, figures={figure: value}, sources="0:2", **{subject: about}
    )
    put_in_force(upload, [period], [Layout(sheet="", letters={figure: ["C"]})])
    message = Message(
        "Corrected %(figure)s of “%(code)s” in %(period)s: %(old)s → %(new)s. Reason: %(reason)s",
        figure=figure,
        code=code,
        period=str(period),
        old="—" if old is None else float(old),
        new=value,
        reason=reason,
    )
    Change.record(upload, message, by=by)
    cause = Message("A value of %(figure)s in %(period)s was corrected.", figure=figure, period=str(period))
    send_facts_changed(subject, [period], [figure], set(), by, cause=cause)
    upload.refresh_from_db()
    return upload
