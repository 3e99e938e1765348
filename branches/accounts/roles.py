"""The ready-made roles, as groups."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission, User
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from branches.models import Branch, Region, Scope


class Role(models.TextChoices):
    """The value is the name of the role's group."""

    ADMINISTRATOR = "administrator", _("Administrator")
    ANALYST = "analyst", _("Analyst")
    MANAGER = "manager", _("Manager")


OURS = Q(content_type__app_label__in=["branches", "surveys", "scoring"])
ACCOUNTS = Q(content_type__model__in=["user", "scope", "token"])
PERMISSIONS = {
    Role.ADMINISTRATOR: OURS | ACCOUNTS,
    Role.ANALYST: (OURS & ~ACCOUNTS) | Q(codename="view_network"),
    Role.MANAGER: OURS & Q(codename__in=["view_result", "view_branch", "view_region", "view_bank"]),
}


def grant_roles(**kwargs: Any) -> None:
    """After each migration, give every role its permissions, those of new models included."""
    for config in apps.get_app_configs():
        create_permissions(config, verbosity=0)
    for role, granted in PERMISSIONS.items():
        Group.objects.get_or_create(name=role.value)[0].permissions.set(Permission.objects.filter(granted))


def role_of(user: User) -> Role | None:
    """The widest role that the user has. A superuser is an administrator."""
    names = {group.name for group in user.groups.all()}
    return Role.ADMINISTRATOR if user.is_superuser else next((role for role in Role if role in names), None)


def give_role(*, user: User, role: Role) -> None:
    """Make this the user's only source of rights, and let them sign in."""
    user.is_staff = True
    user.is_superuser = user.is_superuser and role == Role.ADMINISTRATOR
    user.save(update_fields=["is_staff", "is_superuser"])
    user.groups.set([Group.objects.get(name=role.value)])
    user.user_permissions.clear()


def give_scope(*, user: User, whole_network: bool, regions: Iterable[Region], branches: Iterable[Branch]) -> None:
    scope = Scope.objects.update_or_create(user=user, defaults={"whole_network": whole_network})[0]
    scope.regions.set(regions)
    scope.branches.set(branches)
