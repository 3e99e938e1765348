"""Who may call the API, how often, and how much comes back at once."""

from typing import Any

from django.contrib.auth.models import User
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, pagination, permissions
from rest_framework.request import Request

from branches.models import Token
from branches.tokens import find_token


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        if token := find_token(key):
            return token.user, token
        raise exceptions.AuthenticationFailed(_("The token is unknown or revoked."))


class RolePermission(permissions.BasePermission):
    """The portal's permissions: view to read, add to create, and change for any other write."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return False
        if view.action is None:
            return True  # the method is not allowed here, which the view goes on to say
        reads = request.method in permissions.SAFE_METHODS or view.action in view.reading_actions
        if reads and view.read_permission:
            return request.user.has_perm(view.read_permission)
        verb = "view" if reads else "add" if view.action == "create" else "change"
        model = view.queryset.model._meta
        return request.user.has_perm(f"{model.app_label}.{verb}_{model.model_name}")


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
