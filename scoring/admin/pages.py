"""What the analyst's pages share."""

from collections.abc import Collection
from datetime import datetime
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst

from branches.models import Bank, Branch, Region
from infrastructure.ui.pages import PortalAdmin, portal_page
from scoring.methods.contract import Method
from scoring.methods.registry import METHODS
from scoring.models import methods_in_use

Crumb = tuple[object, str]


class RecordAdmin(PortalAdmin):
    """Rows that are a record of what happened: Django's forms may not add, change or delete them."""

    change_list_template = "scoring/admin/list.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        return rows.filter(method__in=methods_in_use()) if hasattr(self.model, "method") else rows

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def viewed(self, request: HttpRequest, key: str) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        if found := self.get_object(request, key):
            return found
        raise Http404


def admin_page(request: HttpRequest, name: str, *, title: object, trail: list[Crumb], **context: Any) -> HttpResponse:
    """``trail`` leads to this page, as (words, address) pairs."""
    return portal_page(request, f"scoring/admin/{name}.html", title=str(title), trail=trail, **context)


def list_crumb(model: type[Model]) -> Crumb:
    meta = model._meta
    return capfirst(meta.verbose_name_plural), reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist")


def local_time(moment: datetime | None) -> datetime | None:
    """For a file: Excel reads a time only without its zone."""
    return timezone.make_naive(moment) if moment else None


def method_or_404(key: str) -> Method[Any]:
    if key not in methods_in_use():
        raise Http404
    return METHODS[key]


def names_of(subject: str, codes: Collection[str]) -> dict[str, str]:
    """By code. One that has been given another code since keeps the old one for a name."""
    model = Bank if subject == "bank" else Region if subject == "region" else Branch
    return {code: code for code in codes} | dict(model.objects.filter(code__in=set(codes)).values_list("code", "name"))
