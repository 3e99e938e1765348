"""Who may call the API, how often, and how much comes back at once."""

from typing import Any

from rest_framework import pagination, permissions
from rest_framework.request import Request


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
