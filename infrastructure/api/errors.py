"""The one shape of every error: ``{"error": {"code", "message", "fields"}}``."""

import logging
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import SuspiciousOperation, ValidationError
from django.db import IntegrityError, InterfaceError, OperationalError
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers, views
from rest_framework.response import Response

from infrastructure import storage
from infrastructure.messages import BadInput
from infrastructure.wording import say

log = logging.getLogger(__name__)


class Conflict(exceptions.APIException):
    status_code = 409
    default_code = "conflict"


class CauseSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        causes = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))
        return super().get_fields() | {"fields": causes}


class ErrorSerializer(serializers.Serializer):
    error = CauseSerializer()


def body(code: str, message: str, fields: Mapping[str, list[str]] | None = None) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, "fields": fields or {}}}


def handle(error: Exception, context: dict[str, Any]) -> Response:
    if isinstance(error, BadInput):
        return Response(body("refused", say(error.message)), 400)
    if isinstance(error, IntegrityError):
        error = Conflict(_("Someone else has just changed this. Read it again and retry."))
    elif isinstance(error, ValidationError):
        error = exceptions.ValidationError(serializers.as_serializer_error(error))
    elif isinstance(error, SuspiciousOperation | RecursionError):
        error = exceptions.ParseError(_("The request is too large or malformed."))

    response = views.exception_handler(error, context)
    if response is None:
        log.error("The API failed", exc_info=error)
        if fault := storage.cause_of(error):
            return Response(body("unavailable", say(fault)), 503)
        if isinstance(error, OperationalError | InterfaceError):
            return Response(body("unavailable", _("The database did not answer. Try again.")), 503)
        return Response(body("server_error", _("The program failed. The server’s log has the details.")), 500)
    if isinstance(error, exceptions.ValidationError):
        fields: dict[str, list[str]] = {}
        for place, cause in _causes(error.detail):
            fields.setdefault(place, []).append(cause)
        message = " ".join(f"{place}: {' '.join(causes)}".removeprefix(": ") for place, causes in fields.items())
        response.data = body("invalid", message, {place: causes for place, causes in fields.items() if place})
    else:
        response.data = body(response.data["detail"].code, str(response.data["detail"]))
    return response


@csrf_exempt
def no_such_route(request: HttpRequest) -> JsonResponse:
    return JsonResponse(body("not_found", _("There is no such address in the API. Addresses end with /.")), status=404)


def _causes(detail: Any, *place: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _causes(inner, *place, *([] if name == "non_field_errors" else [str(name)]))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            yield from _causes(inner, *place, *([] if isinstance(inner, str) else [str(index)]))
    else:
        yield ".".join(place), str(detail)
