"""Idempotent POSTs: the write and its receipt are one transaction."""

import hashlib
import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.exceptions import ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from infrastructure.api.errors import Conflict
from infrastructure.models import Receipt

HEADER = "Idempotency-Key"
KEPT = timedelta(days=7)


@transaction.atomic
def idempotent(request: Request, post: Callable[[], Response]) -> Response:
    """Call ``post``, or replay its stored response for this key. A call that raises stores nothing."""
    key = request.headers.get(HEADER)
    if not key:
        return post()
    if len(key) > 200 or not key.isprintable():
        raise ValidationError({HEADER: _("Use at most 200 printable characters.")})
    fingerprint = _fingerprint(request)
    # A concurrent repeat waits here for the first one's transaction, and then finds its receipt.
    receipt, is_new = Receipt.objects.get_or_create(user=request.user, key=key, defaults={"fingerprint": fingerprint})
    if receipt.fingerprint != fingerprint:
        raise Conflict(_("This Idempotency-Key was used for a different request."))
    if not is_new:
        headers = {"Idempotent-Replay": "true"} | ({"Location": receipt.location} if receipt.location else {})
        return Response(receipt.body, receipt.status, headers=headers)
    response = post()
    receipt.status, receipt.location = response.status_code, response.get("Location", "")
    receipt.body = json.loads(JSONRenderer().render(response.data) or "null")
    receipt.save()
    return response


def forget_old(**kwargs: Any) -> None:
    Receipt.objects.filter(created_at__lt=timezone.now() - KEPT).delete()


def _fingerprint(request: Request) -> str:
    """A hash of the parsed request, not of its bytes: a repeated multipart request has another boundary."""
    sent = dict(request.data.lists()) if isinstance(request.data, QueryDict) else request.data
    return hashlib.sha256(json.dumps([request.path, sent], sort_keys=True, default=_file_digest).encode()).hexdigest()


def _file_digest(file: UploadedFile) -> str:
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    file.seek(0)
    return digest.hexdigest()
