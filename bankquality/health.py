"""What the web server says when it cannot do its work, or is asked whether it can."""

import sys
from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views import defaults

from branches.models import Figure
from infrastructure import storage
from infrastructure.wording import say

Handler = Callable[[HttpRequest], HttpResponse]


def healthz(get_response: Handler) -> Handler:
    """/healthz: the web process is ready when it can read and write its database. It needs no broker and no worker.

    This is middleware because a probe comes by plain HTTP and under any host name, which a view would refuse.
    """

    def answer(request: HttpRequest) -> HttpResponse:
        if request.path_info not in ("/healthz", "/healthz/"):
            return get_response(request)
        fault: str | None
        try:
            Figure.objects.exists()
            fault = storage.fault()
        except Error as error:
            fault = storage.cause_of(error) or "database unavailable"
        text = fault or "\n".join(filter(None, ["ok", storage.warning()]))
        return HttpResponse(str(text), content_type="text/plain; charset=utf-8", status=503 if fault else 200)

    return answer


def server_error(request: HttpRequest) -> HttpResponse:
    """The page for an exception, which names a full disk as the cause."""
    if cause := storage.cause_of(sys.exception()):
        return HttpResponse(render_to_string("503.html", {"cause": say(cause)}), status=503)
    return defaults.server_error(request)
