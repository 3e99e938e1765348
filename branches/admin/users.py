"""Users, each with one role and, for a manager, the part of the network that they read."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.widgets import AutocompleteSelectMultiple
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group, User
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path, reverse
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.text import Truncator, capfirst
from django.utils.timezone import localtime, now
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django.views.decorators.http import require_POST
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminRadioSelectWidget, UnfoldBooleanSwitchWidget

from branches.accounts.passwords import awaiting_password, hand_out_links, has_mail_server, invite, link
from branches.accounts.roles import Role, give_role, give_scope, role_of
from branches.admin import list_kinds
from branches.downloads import csv_file
from branches.models import Branch, Region, Scope
from infrastructure.ui.fragments import aside, badge, spaced
from infrastructure.ui.pages import PortalAdmin, portal_view, signed_in
from infrastructure.wording import say

SCOPE = ["whole_network", "regions", "branches"]


def _search(name: str) -> AutocompleteSelectMultiple:
    return AutocompleteSelectMultiple(Scope._meta.get_field(name), admin.site)


class UserForm(forms.ModelForm):
    editor: User
    role = forms.ChoiceField(
        label=_("Role"),
        choices=Role,
        widget=UnfoldAdminRadioSelectWidget,
        help_text=_(
            "A manager only reads ratings. An analyst also uploads figures, runs surveys and sets methodologies. "
            "An administrator also manages users."
        ),
    )
    whole_network = forms.BooleanField(label=_("Whole network"), required=False, widget=UnfoldBooleanSwitchWidget)
    regions = forms.ModelMultipleChoiceField(
        Region.objects.all(),
        label=_("Regions"),
        required=False,
        widget=_search("regions"),
        help_text=_("Every branch of these regions, including those that open later."),
    )
    branches = forms.ModelMultipleChoiceField(
        Branch.objects.all(), label=_("Branches"), required=False, widget=_search("branches")
    )

    class Meta:
        model = User
        fields = ["username", "first_name", "last_name", "email"]
        help_texts = {
            "email": _("Invitations and news of ratings go here."),
            "is_active": _("Switch this off for someone who has left. It ends their sessions and API tokens for good."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["role"] = role_of(self.instance)
        if scope := getattr(self.instance, "scope", None):
            self.initial["whole_network"] = scope.whole_network
            self.initial["regions"] = list(scope.regions.values_list("pk", flat=True))
            self.initial["branches"] = list(scope.branches.values_list("pk", flat=True))

    def clean(self) -> dict[str, Any]:
        super().clean()
        chosen = self.cleaned_data
        role, parts = chosen.get("role"), chosen.get("regions") or chosen.get("branches")
        if self.instance == self.editor and (role != Role.ADMINISTRATOR or not chosen.get("is_active")):
            raise forms.ValidationError(
                _("You cannot take away your own rights: someone must be left to manage users.")
            )
        if role != Role.MANAGER:
            chosen.update(whole_network=False, regions=[], branches=[])
        elif chosen.get("whole_network") and parts:
            self.add_error("whole_network", _("Choose either the whole network or some regions and branches."))
        elif not chosen.get("whole_network") and not parts and chosen.get("is_active", True):
            self.add_error("whole_network", _("Choose what this manager sees: the whole network, regions or branches."))
        return chosen


class NewUserForm(UserForm, UserCreationForm):
    usable_password = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["password1"].help_text = _("Leave it blank to invite the user by mail to set their own.")

    def validate_passwords(self, *args: Any, **kwargs: Any) -> None:
        typed = any(self.data.get(name) for name in ("password1", "password2"))
        if typed or not self.cleaned_data.get("email"):
            super().validate_passwords(*args, **kwargs)
        else:
            self.cleaned_data["set_usable_password"] = False


class RoleFilter(admin.SimpleListFilter):
    title, parameter_name = _("Role"), "role"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Role.choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        if self.value() == Role.ADMINISTRATOR:
            return queryset.filter(Q(groups__name=self.value()) | Q(is_superuser=True)).distinct()
        return queryset.filter(groups__name=self.value(), is_superuser=False) if self.value() else queryset


def _links_file(request: HttpRequest, users: Iterable[User]) -> HttpResponse:
    rows = [
        [each.user.get_full_name(), each.user.username, each.user.email, link(each), localtime(each.expires_at).date()]
        for each in hand_out_links(users=users, by=signed_in(request))
    ]
    header = [pgettext_lazy("of a person", "name"), _("username"), _("email address"), _("link"), _("works until")]
    return csv_file(str(_("Links that set a password")), [capfirst(str(title)) for title in header], rows)


@portal_view("auth.change_user")
@require_POST
def download_links(request: HttpRequest) -> HttpResponse:
    return _links_file(request, awaiting_password())


admin.site.unregister([User, Group])


@admin.register(User)
class UserAdmin(DjangoUserAdmin, PortalAdmin):
    form, add_form, change_password_form = UserForm, NewUserForm, AdminPasswordChangeForm
    add_form_template = None
    list_display = ["username", "full_name", "role_name", "sees", "is_active", "standing"]
    actions = ["invite", "links"]
    change_list_template = "branches/accounts/users.html"
    list_filter = [RoleFilter, "is_active"]
    filter_horizontal = ()
    readonly_fields = ["new_password"]
    conditional_fields = dict.fromkeys(SCOPE, "role == 'manager'")
    rights = (_("Rights"), {"fields": ["role", *SCOPE]})
    add_fieldsets = [
        (None, {"fields": ["username", "first_name", "last_name", "email", "password1", "password2"]}),
        rights,
    ]
    fieldsets: ClassVar[Any] = [
        (None, {"fields": ["username", "first_name", "last_name", "email", "new_password", "is_active"]}),
        rights,
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        related = ("groups", "scope__regions", "scope__branches", "password_letters")
        return super().get_queryset(request).prefetch_related(*related)

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, *args, **kwargs)
        form.editor = request.user  # the class is made anew for each request
        return form

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        chosen = form.cleaned_data
        give_role(user=form.instance, role=Role(chosen["role"]))
        give_scope(user=form.instance, **{name: chosen[name] for name in SCOPE})

    def get_urls(self) -> list[URLPattern]:
        return [
            *list_kinds.UsersImport().patterns("import/"),
            path("managers/", list_kinds.invite_managers, name="auth_user_managers"),
            path("links/", download_links, name="auth_user_links"),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        unreached = not has_mail_server() and awaiting_password()
        listed = Branch.objects.exclude(manager_email="").exists()
        return super().changelist_view(request, {"unreached": unreached, "managers_listed": listed})

    @admin.action(description=_("Invite by mail to set a password"), permissions=["change"])
    def invite(self, request: HttpRequest, users: QuerySet[User]) -> None:
        letters = invite(users=users, by=signed_in(request))
        list_kinds.tell_of_invitations(request, len(letters))
        if passed := [user.username for user in users.exclude(pk__in=[letter.user_id for letter in letters])]:
            words = _("Not invited, being switched off or without an address: %(names)s.")
            messages.warning(request, words % {"names": Truncator(", ".join(passed)).chars(300)})

    @admin.action(description=_("Download links that set a password"), permissions=["change"])
    def links(self, request: HttpRequest, users: QuerySet[User]) -> HttpResponse:
        return _links_file(request, users)

    @admin.display(description=_("Signed in"), ordering="last_login")
    def standing(self, user: User) -> str:
        letters = [each for each in user.password_letters.all() if not each.withdrawn]
        if user.has_usable_password() or not user.is_active:
            return date_format(localtime(user.last_login), "SHORT_DATETIME_FORMAT") if user.last_login else "—"
        if not letters:
            return badge("plain", _("No password"))
        letter = letters[-1]
        if letter.error:
            return spaced(badge("bad", _("Not delivered")), aside(say(letter.error)))
        return badge("info", _("Link issued")) if letter.expires_at > now() else badge("warning", _("Link expired"))

    def response_add(self, request: HttpRequest, obj: User, post_url_continue: str | None = None) -> Any:
        if not obj.has_usable_password():
            list_kinds.tell_of_invitations(request, len(invite(users=[obj], by=signed_in(request))))
        return PortalAdmin.response_add(self, request, obj, post_url_continue)  # there is no second step

    @admin.display(description=pgettext_lazy("of a person", "name"), ordering="last_name")
    def full_name(self, user: User) -> str:
        return spaced(user.get_full_name(), aside(user.email if user.email != user.username else ""))

    @admin.display(description=_("Role"))
    def role_name(self, user: User) -> str:
        return str(role.label) if (role := role_of(user)) else "—"

    @admin.display(description=_("Sees"))
    def sees(self, user: User) -> str:
        role, scope = role_of(user), getattr(user, "scope", None)
        if role in (Role.ADMINISTRATOR, Role.ANALYST) or (scope and scope.whole_network):
            return str(_("Whole network"))
        parts = [*scope.regions.all(), *scope.branches.all()] if scope else []
        return Truncator(", ".join(map(str, parts))).chars(80) or "—"

    @admin.display(description=_("password"))
    def new_password(self, user: User) -> str:
        link = reverse("admin:auth_user_password_change", args=[user.pk])
        return format_html('<a class="text-primary-600" href="{}">{}</a>', link, _("Set a new password"))
