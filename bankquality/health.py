from django.db import DatabaseError
from django.http import HttpRequest, HttpResponse

from branches.models import Figure


def healthz(request: HttpRequest) -> HttpResponse:
    """The web process is ready when it can read its database. It does not need the broker or a worker."""
    try:
        Figure.objects.exists()
    except DatabaseError:
        return HttpResponse("database unavailable", content_type="text/plain", status=503)
    return HttpResponse("ok", content_type="text/plain")
