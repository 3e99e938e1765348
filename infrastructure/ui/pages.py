"""What the portal's pages share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.contrib.auth.models import User
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import PermissionDenied
from django.db.models import FloatField, IntegerField, QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import reverse
from unfold.admin import ModelAdmin

from infrastructure.messages import BadInput, Message
from infrastructure.models import Change
from infrastructure.ui import edits
from infrastructure.ui.numbers import NumberField, WholeNumberField
from infrastructure.wording import say

View = Callable[..., HttpResponseBase]


class PortalAdmin(ModelAdmin):
    """The base of every model's pages. Lists, forms and search suggestions hold only what the user may see.

    Whatever its forms add, change or delete goes into the change log, which takes the place of Django's own history.
    An action that writes in another way calls `Change.record` itself.
    """

    confidential = False
    """True for respondents' details: the log then names the changed fields, but no values and no person.

    An inline may set it too."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if isinstance(db_field, FloatField | IntegerField) and not db_field.choices:
            field = NumberField if isinstance(db_field, FloatField) else WholeNumberField
            kwargs |= {"form_class": field, "widget": field.widget}
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows = super().get_queryset(request)
        return rows.restrict(request.user) if hasattr(rows, "restrict") else rows

    def get_search_fields(self, request: HttpRequest) -> Any:
        return [f"{name}__holds" for name in self.search_fields]

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        lines = edits.of_form(form, add=add, confidential=self.confidential)
        private = {inline.model for inline in self.inlines if getattr(inline, "confidential", False)}
        for formset in formsets or ():
            lines += edits.of_formset(formset, confidential=self.confidential or formset.model in private)
        return lines

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        self._record(request, obj, Message("Added. %(changes)s", changes=message))

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        if message:
            self._record(request, obj, Message("Changed. %(changes)s", changes=message))

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for deleted in queryset:
            self._record(request, deleted, Message("Deleted."))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        target = self.get_object(request, unquote(object_id))
        if target is None or not request.user.has_perm("branches.view_change"):
            raise PermissionDenied
        query = {"target_type__id__exact": ContentType.objects.get_for_model(target).pk, "target_key": target.pk}
        return redirect(reverse("admin:branches_change_changelist", query=query))

    def _record(self, request: HttpRequest, target: Any, message: Message) -> None:
        Change.record(target, message, by=signed_in(request), name=f"№ {target.pk}" if self.confidential else None)


def signed_in(request: HttpRequest) -> User:
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user


def portal_view(permission: str) -> Callable[[View], View]:
    """Make a function a page of the portal, for signed-in staff who hold ``permission``."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not request.user.has_perm(permission):
                raise PermissionDenied
            return view(request, *args, **kwargs)

        return admin.site.admin_view(guarded)

    return decorate


def portal_page(request: HttpRequest, template: str, *, title: str, **context: Any) -> TemplateResponse:
    """Render a page. ``ui/page.html``, its usual base, takes a ``trail`` of (words, address) and polls if ``live``."""
    return TemplateResponse(request, template, admin.site.each_context(request) | {"title": title} | context)


@contextmanager
def refusal_shown(request: HttpRequest) -> Iterator[None]:
    """Bad input ends the block, and becomes a message on the next page."""
    try:
        yield
    except BadInput as refusal:
        messages.error(request, say(refusal.message))
