"""What a request can do with an upload. Nothing here reads the file: that is the worker's job."""

from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import IO, Any

from django.contrib.auth.models import User
from django.db import transaction

from branches.models import Original, Preview, Upload
from branches.originals import store_original
from branches.periods import Period
from branches.tables import limits
from branches.tables.archives import together
from branches.tables.profiles import Profile
from branches.uploads.profiles import find_profile
from infrastructure import jobs
from infrastructure.messages import BadInput, Message
from infrastructure.models import Change

CORRECTABLE = {"period", "profile", "matches", "new_figures", "create_figures", "create_branches", "keep_details"}


def receive(
    *,
    content: bytes,
    name: str,
    by: User | None,
    period: Period | None = None,
    profile: Profile | str | None = None,
    apply: bool = False,
    create_branches: bool = False,
    create_figures: bool = False,
    answers: Mapping[str, Any] | None = None,
) -> Upload:
    """Keep a file and queue its check. With ``apply`` it is stored at once if it has no error and raises no question.

    ``profile`` may be the name of a saved one. ``create_branches`` also covers regions and banks, and
    ``create_figures`` adds unknown columns of numbers to the catalogue. A repeated request that could change nothing
    returns the earlier upload, marked ``repeated``. ``answers`` are keys of a profile, such as ``cumulative``, that
    overrule its own.
    """
    if not content:
        raise BadInput(Message("The file is empty."))
    if len(content) > limits.MAX_BYTES:
        raise limits.exceeded("bytes")
    request: dict[str, Any] = {
        "period": str(period or ""),
        "create_branches": create_branches,
        "create_figures": create_figures,
        **_profile_fields(profile),
    }
    if answers:
        request["profile"] = Profile.from_dict(request["profile"]).changed(**answers).to_dict()
    with transaction.atomic():
        request["original_id"] = store_original(content)
        # Lock the file's row, so that concurrent identical requests run one at a time.
        Original.objects.select_for_update(no_key=True).only("pk").get(pk=request["original_id"])
        if earlier := _find_duplicate(request, apply):
            earlier.repeated = True
            return earlier
        upload = Upload.objects.create(
            name="".join(filter(str.isprintable, name))[-255:] or "upload",
            size=len(content),
            uploaded_by=by,
            apply=apply,
            applied_by=by if apply else None,
            **request,
        )
        jobs.send(upload)
    return upload


def receive_files(files: Sequence[IO[bytes]], **options: Any) -> Upload:
    """Several files are one upload: an archive of them. ``options`` are those of `receive`."""
    content = together((file.name, file.read(limits.MAX_BYTES + 1)) for file in files)
    name = files[0].name if len(files) == 1 else f"{PurePath(files[0].name).stem}+{len(files) - 1}.zip"
    return receive(content=content, name=name, **options)


def _profile_fields(profile: Profile | str | None) -> dict[str, Any]:
    if profile and isinstance(profile, str):
        saved = find_profile(profile)
        return {"profile": saved.profile.to_dict(), "profile_name": saved.name, "matches": saved.matches}
    return {"profile": profile.to_dict() if isinstance(profile, Profile) else {}, "matches": {}}


def _find_duplicate(request: dict[str, Any], apply: bool) -> Upload | None:
    """An earlier upload of the same request that is still running, or is the latest one applied."""
    for earlier in Upload.objects.filter(original=request["original_id"]):
        if any(getattr(earlier, field) != value for field, value in request.items()):
            continue
        if Upload.objects.in_line().filter(pk__gt=earlier.pk).exists():
            continue
        if earlier.is_active and earlier.apply == apply:
            return earlier
        if earlier == Upload.objects.in_force().filter(subject=earlier.subject).last():
            return earlier
    return None


@transaction.atomic
def correct(*, upload: Upload, **changes: Any) -> Upload:
    """Check the file again, with any of `CORRECTABLE` changed. ``period`` and ``profile`` are as for `receive`."""
    if unknown := set(changes) - CORRECTABLE:
        raise TypeError(f"Cannot correct {sorted(unknown)}")
    _lock_editable(upload)
    if "period" in changes:
        changes["period"] = str(changes["period"] or "")
    if "profile" in changes:
        fields = _profile_fields(changes.pop("profile"))
        changes = (fields if "profile_name" in fields else {"profile": fields["profile"]}) | changes
    Preview.objects.filter(upload=upload).delete()
    jobs.restart(upload, **changes, verdict="", apply=False, approved="", applied_by=None)
    return upload


@transaction.atomic
def apply(*, upload: Upload, by: User | None, digest: str | None = None) -> Upload:
    """Queue the storing of a ready upload. ``digest`` is that of the preview which the analyst saw.

    If the worker finds that the file would by now change something else, it stores nothing and leaves a new preview.
    """
    upload.refresh_from_db(from_queryset=Upload.objects.select_for_update(no_key=True))
    if upload.state in (Upload.State.APPLYING, Upload.State.APPLIED):
        return upload
    if upload.state != Upload.State.READY:
        raise BadInput(Message("Only an upload that is checked and has no errors can be applied."))
    if digest not in (None, upload.digest):
        raise BadInput(Message("The preview has changed since you opened it. Look at it again."))
    jobs.restart(upload, apply=True, approved=upload.digest, applied_by=by)
    return upload


@transaction.atomic
def discard(*, upload: Upload, by: User | None) -> None:
    """Delete an upload that was never applied, and its file."""
    jobs.cancel(upload)
    _lock_editable(upload)
    original = Original.objects.select_for_update().only("pk").get(pk=upload.original_id)
    Change.record(upload, Message("Discarded the upload."), by=by)
    upload.delete()
    if not original.uploads.exists():
        original.delete()


def _lock_editable(upload: Upload) -> None:
    upload.refresh_from_db(from_queryset=Upload.objects.select_for_update(no_key=True))
    if upload.applied_at:
        raise BadInput(Message("This upload has been applied, so it stays as it is. Upload the file again."))
    if upload.is_active:
        raise BadInput(Message("The file is being checked. Wait for that to end."))
