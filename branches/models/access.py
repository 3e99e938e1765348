"""Who may see which branches."""

from typing import ClassVar, Self, TypeVar

from django.apps import apps
from django.contrib.auth.models import AnonymousUser, User
from django.db import models
from django.utils.translation import gettext_lazy as _

Viewer = User | AnonymousUser
M = TypeVar("M", bound=models.Model)


class Scope(models.Model):
    """The part of the network that a manager reads. A manager without one sees no branch."""

    user = models.OneToOneField(User, models.CASCADE, related_name="scope", verbose_name=_("user"))
    whole_network = models.BooleanField(_("whole network"), default=False)
    regions = models.ManyToManyField("branches.Region", blank=True, verbose_name=_("regions"))
    branches = models.ManyToManyField("branches.Branch", blank=True, verbose_name=_("branches"))

    class Meta:
        verbose_name = _("visible branches")
        verbose_name_plural = _("visible branches")
        permissions = [("view_network", "Can see the whole network")]

    def __str__(self) -> str:
        return str(self.user)


def sees_whole_network(user: Viewer) -> bool:
    if not isinstance(user, User) or not user.is_active:
        return False
    return user.has_perm("branches.view_network") or (hasattr(user, "scope") and user.scope.whole_network)


class ScopedQuerySet(models.QuerySet[M]):
    """Rows that belong to a branch. `restrict` is the one rule behind pages, exports, search and the API."""

    branch_field: ClassVar[str] = "branch"

    def restrict(self, user: Viewer) -> Self:
        if sees_whole_network(user):
            return self.all()
        if not isinstance(user, User) or not user.is_active:
            return self.none()
        scope = Scope.objects.filter(user=user)
        visible = apps.get_model("branches.Branch").objects.filter(
            models.Q(pk__in=scope.values("branches")) | models.Q(region__in=scope.values("regions"))
        )
        return self.filter(models.Q(**{f"{self.branch_field}__in": visible.values("pk")}) | self.open_to_all())

    def open_to_all(self) -> models.Q:
        """The rows that every signed-in user may read."""
        return models.Q(pk__in=[])
