from collections.abc import Callable

from django.db import Error
from django.http import HttpRequest, HttpResponse

from branches.models import Figure

Handler = Callable[[HttpRequest], HttpResponse]


def healthz(get_response: Handler) -> Handler:
    """/healthz: the web process is ready when it can read its database. It needs no broker and no worker.

    This is middleware because a probe comes by plain HTTP and under any host name, which a view would refuse.
    """

    def answer(request: HttpRequest) -> HttpResponse:
        if request.path_info not in ("/healthz", "/healthz/"):
            return get_response(request)
        try:
            Figure.objects.exists()
        except Error:
            return HttpResponse("database unavailable", content_type="text/plain", status=503)
        return HttpResponse("ok", content_type="text/plain")

    return answer
