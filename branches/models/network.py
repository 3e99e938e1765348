"""The bank's regions and branches, and the banks rated for stability."""

from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models.access import ScopedQuerySet, Viewer, sees_whole_network
from branches.models.alphabet import Alphabetical
from branches.periods import Period
from branches.tables.names import fold


class Named(models.Model):
    code = models.CharField(_("code"), max_length=200, unique=True, help_text=_("As it stands in your reports."))
    name = models.CharField(_("name"), max_length=300)

    class Meta:
        abstract = True
        ordering = [Alphabetical("name"), "code"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        codes = dict(type(self)._default_manager.values_list("pk", "code"))
        before = codes.pop(self.pk, None)
        if self.code == before:
            return
        if before is not None and self.code_is_fixed:
            raise ValidationError({"code": _("The code cannot change: figures or ratings already refer to it.")})
        if alike := [code for code in codes.values() if code != self.code and fold(code) == fold(self.code)]:
            message = _("Files could not tell this code from “%(code)s”.")
            raise ValidationError({"code": message % {"code": alike[0]}})

    @property
    def code_is_fixed(self) -> bool:
        """Whether anything refers to it. Kept results, methodologies and profiles do so by code."""
        relations = (relation for relation in self._meta.related_objects if relation.one_to_many)
        return any(each.related_model._default_manager.filter(**{each.field.name: self}).exists() for each in relations)


class Rated(Named):
    withdrawn = models.BooleanField(
        _("withdrawn"),
        default=False,
        help_text=_("Added by mistake, so no figures are expected. Undoing the upload that added it sets this."),
    )

    class Meta(Named.Meta):
        abstract = True


class RegionQuerySet(models.QuerySet["Region"]):
    def restrict(self, user: Viewer) -> Self:
        if sees_whole_network(user):
            return self.all()
        return self.filter(pk__in=Branch.objects.restrict(user).values("region"))


class Region(Named):
    objects = RegionQuerySet.as_manager()

    class Meta(Named.Meta):
        verbose_name = _("region")
        verbose_name_plural = _("regions")


class BranchQuerySet(ScopedQuerySet["Branch"]):
    branch_field = "pk"

    def working(self, period: Period) -> Self:
        """The branches that are expected to report for the period."""
        return self.exclude(
            models.Q(withdrawn=True) | models.Q(opened_on__gt=period.end) | models.Q(closed_on__lt=period.end)
        )

    def with_region_in(self, period: Period) -> "models.QuerySet[Any]":
        """Adds ``region_then``: the key of the branch's region on the period's last day, or None."""
        former = FormerRegion.objects.filter(branch=models.OuterRef("pk"), until__gte=period.end).order_by("until")
        then = models.When(models.Exists(former), then=models.Subquery(former.values("region")[:1]))
        return self.annotate(region_then=models.Case(then, default="region", output_field=models.BigIntegerField()))


class Branch(Rated):
    """``region`` is the latest. Change it by `branches.editing.save_edit`, which keeps the earlier ones."""

    region = models.ForeignKey(
        Region, models.PROTECT, null=True, blank=True, related_name="branches", verbose_name=_("region")
    )
    opened_on = models.DateField(_("opened on"), null=True, blank=True)
    closed_on = models.DateField(
        _("closed on"), null=True, blank=True, help_text=_("No figures are expected for periods that end after it.")
    )
    manager_name = models.CharField(_("manager’s name"), max_length=150, blank=True, default="", db_default="")
    manager_email = models.EmailField(
        _("manager’s email"),
        max_length=150,
        blank=True,
        default="",
        db_default="",
        help_text=_("It gives no access until an administrator invites the managers."),
    )

    objects = BranchQuerySet.as_manager()

    class Meta(Named.Meta):
        verbose_name = _("branch")
        verbose_name_plural = _("branches")
        constraints = [
            models.CheckConstraint(
                name="branch_closes_after_opening",
                condition=models.Q(closed_on__gte=models.F("opened_on")),
                violation_error_message=_("A branch cannot close before it opens."),
            )
        ]


class FormerRegion(models.Model):
    """The region that a branch was in up to and including a day. Written only by `branches.placements`."""

    branch = models.ForeignKey(Branch, models.CASCADE, related_name="+")
    region = models.ForeignKey(Region, models.PROTECT, null=True, related_name="former_branches")
    until = models.DateField()

    class Meta:
        default_permissions = []
        constraints = [models.UniqueConstraint(name="one_region_until_a_day", fields=["branch", "until"])]
        verbose_name = _("earlier region")
        verbose_name_plural = _("earlier regions")

    def __str__(self) -> str:
        return f"{self.branch}: {self.region}"


class Bank(Rated):
    own = models.BooleanField(_("our own bank"), default=False, help_text=_("The overview shows its score and place."))
    failed_on = models.DateField(
        _("failed on"),
        null=True,
        blank=True,
        help_text=_("It changes no score. It serves to measure how well the signals foretold failures."),
    )
    declared_insolvent = models.BooleanField(
        _("declared insolvent"), default=False, help_text=_("Leave it off if the bank failed for another reason.")
    )

    class Meta(Named.Meta):
        constraints = [
            models.UniqueConstraint(
                name="one_own_bank",
                fields=["own"],
                condition=models.Q(own=True),
                violation_error_message=_("Another bank is already marked as your own. Unmark it first."),
            ),
            models.CheckConstraint(
                name="insolvency_has_a_date",
                condition=models.Q(declared_insolvent=False) | models.Q(failed_on__isnull=False),
                violation_error_message=_("Give the day on which the bank failed."),
            ),
        ]
        verbose_name = _("bank")
        verbose_name_plural = _("banks")


MODELS: dict[str, Any] = {"branch": Branch, "region": Region, "bank": Bank}
"""The model of each subject."""


def keys_by_code(subject: str) -> dict[Any, int]:
    return dict(MODELS[subject].objects.order_by().values_list("code", "pk"))
