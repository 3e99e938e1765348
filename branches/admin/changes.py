"""The change log's page, which nobody can write to."""

from typing import Any

from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from infrastructure.models import Change
from infrastructure.ui.pages import PortalAdmin
from infrastructure.wording import say


class KindFilter(admin.RelatedOnlyFieldListFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.title = _("kind")

    def field_choices(self, field: Any, request: HttpRequest, model_admin: Any) -> Any:
        kinds = ContentType.objects.filter(pk__in=Change.objects.values("target_type"))
        return sorted(((kind.pk, capfirst(kind.name)) for kind in kinds), key=lambda choice: str(choice[1]))

    def has_output(self) -> bool:
        return True  # Django would ignore a filter that has a single choice


@admin.register(Change)
class ChangeAdmin(PortalAdmin):
    list_display = fields = ["at", "who", "kind", "target_name", "change"]
    list_display_links = None
    list_select_related = ["by", "target_type"]
    list_filter = ["at", ("by", admin.RelatedOnlyFieldListFilter), ("target_type", KindFilter)]
    search_fields = ["target_name", "by__username"]
    list_per_page = 50

    @admin.display(description=_("who"), ordering="by__username")
    def who(self, change: Change) -> str:
        return str(change.by or _("Scheduler or command line"))

    @admin.display(description=_("kind"))
    def kind(self, change: Change) -> str:
        return str(capfirst(change.target_type.name))

    @admin.display(description=_("change"))
    def change(self, change: Change) -> str:
        return say(change.message)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return super().changelist_view(request, {"title": capfirst(_("change log"))})
