"""PostgreSQL cannot take the character NUL, which text pasted from a database or a PDF may hold."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext as _

from bankquality.health import Handler
from infrastructure.api.errors import body


def without_nul(get_response: Handler) -> Handler:
    """A page's search goes on without it, since nobody can see it. A program is told."""

    def answer(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if "%00" not in query and "\0" not in request.path:
            return get_response(request)
        if request.path_info.startswith("/api/"):
            return JsonResponse(body("invalid", _("The address holds the character NUL (U+0000).")), status=400)
        if "\0" in request.path:
            raise BadRequest("NUL in the address")
        request.META["QUERY_STRING"] = query.replace("%00", "")
        vars(request).pop("GET", None)  # so that it is read anew
        return get_response(request)

    return answer
