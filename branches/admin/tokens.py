from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from branches.accounts.tokens import issue_token, revoke_token
from branches.models import Token
from infrastructure.ui.pages import PortalAdmin, portal_page, signed_in


@admin.register(Token)
class TokenAdmin(PortalAdmin):
    list_display = ["prefix", "user", "name", "created_at", "used_at", "revoked_at"]
    list_display_links = None
    list_select_related = ["user"]
    fields = ["user", "name"]
    actions = ["revoke"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.secret = issue_token(user=obj.user, name=obj.name, by=signed_in(request))

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> None:
        """`issue_token` has logged it."""

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        return portal_page(request, "branches/token.html", title=str(_("New API token")), secret=obj.secret)

    @admin.action(description=_("Revoke the selected tokens"), permissions=["add"])
    def revoke(self, request: HttpRequest, tokens: QuerySet[Token]) -> None:
        for token in tokens:
            revoke_token(token=token, by=signed_in(request))
        self.message_user(request, _("These tokens no longer work."))
