from functools import wraps
from typing import Any

from django.http import HttpRequest
from django.urls import URLPattern, path

from scoring.admin import urls as analysts
from scoring.admin.guide import views as guide
from scoring.admin.pages import method_or_404
from scoring.methods.registry import METHODS
from scoring.portal import urls as managers
from scoring.portal.presentation import presentation
from scoring.reports import views as documents


def _while_in_use(method: str, url: URLPattern) -> URLPattern:
    """A method's own pages go when it is switched off."""

    @wraps(url.callback)
    def view(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        method_or_404(method)
        return url.callback(request, *args, **kwargs)

    return URLPattern(url.pattern, view, url.default_args, url.name)


app_name = "scoring"
urlpatterns = [
    path("ratings/workbook/", documents.workbook_file, name="workbook"),
    path("ratings/documents/", documents.documents_page, name="documents"),
    path("ratings/branches/<int:pk>/scorecard.pdf", documents.scorecard_file, name="branch-pdf"),
    path("documents/<int:pk>/", documents.document_file, name="document"),
    *guide.urlpatterns,
    *managers.urlpatterns,
    *analysts.urlpatterns,
    *(_while_in_use(method, url) for method in METHODS for url in presentation(method).urls),
]
