"""Users, each with one role and, for a manager, the part of the network that they read."""

from typing import Any, ClassVar

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AutocompleteSelectMultiple
from django.contrib.auth.admin import UserAdmin as DjangoUserAdmin
from django.contrib.auth.models import Group, User
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from unfold.forms import AdminPasswordChangeForm, UserCreationForm
from unfold.widgets import UnfoldAdminRadioSelectWidget, UnfoldBooleanSwitchWidget

from branches.accounts.roles import Role, give_role, role_of
from branches.models import Branch, Region, Scope
from infrastructure.ui.pages import PortalAdmin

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
            "email": _("The quarterly mail goes here."),
            "is_active": _("Switch this off for someone who has left. Their entries in the change log stay."),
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


class RoleFilter(admin.SimpleListFilter):
    title, parameter_name = _("Role"), "role"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Role.choices

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        if self.value() == Role.ADMINISTRATOR:
            return queryset.filter(Q(groups__name=self.value()) | Q(is_superuser=True)).distinct()
        return queryset.filter(groups__name=self.value(), is_superuser=False) if self.value() else queryset


admin.site.unregister([User, Group])


@admin.register(User)
class UserAdmin(DjangoUserAdmin, PortalAdmin):
    form, add_form, change_password_form = UserForm, NewUserForm, AdminPasswordChangeForm
    add_form_template = None
    list_display = ["username", "full_name", "email", "role_name", "sees", "is_active", "last_login"]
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
        return super().get_queryset(request).prefetch_related("groups", "scope__regions", "scope__branches")

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, *args, **kwargs)
        form.editor = request.user  # the class is made anew for each request
        return form

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        chosen = form.cleaned_data
        give_role(user=form.instance, role=Role(chosen["role"]))
        scope = Scope.objects.update_or_create(user=form.instance, defaults={"whole_network": chosen["whole_network"]})[
            0
        ]
        scope.regions.set(chosen["regions"])
        scope.branches.set(chosen["branches"])

    def response_add(self, request: HttpRequest, obj: User, post_url_continue: str | None = None) -> Any:
        return PortalAdmin.response_add(self, request, obj, post_url_continue)  # there is no second step

    @admin.display(description=pgettext_lazy("of a person", "name"), ordering="last_name")
    def full_name(self, user: User) -> str:
        return user.get_full_name()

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
