"""What the portal's pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from unfold.admin import ModelAdmin

View = Callable[..., HttpResponse]


class PortalAdmin(ModelAdmin):
    """The base of every model's pages. Lists, forms and search suggestions hold only what the user may see."""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        return rows.restrict(request.user) if hasattr(rows, "restrict") else rows


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def portal_view(permission: str) -> Callable[[View], View]:
    """Make a function a page of the portal, for signed-in staff who hold ``permission``."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
            if not request.user.has_perm(permission):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return admin.site.admin_view(guarded)

    return decorate


def portal_page(request: HttpRequest, template: str, *, title: str, **context: Any) -> TemplateResponse:
    """Render a template that extends ``admin/base_site.html``."""
    return TemplateResponse(request, template, admin.site.each_context(request) | {"title": title} | context)
