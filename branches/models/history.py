"""How the network came to be as it is: changes of region and of attributes, and mergers."""

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models.attributes import LONGEST_VALUE, Attribute
from branches.models.network import Branch, Region
from branches.periods import Period
from branches.wording import period_name


class Placement(models.Model):
    """What an edit or an upload said of a branch's region or ``attribute``, as a `branches.timeline.Statement`.

    Replayed in order, they give `Branch.region` and the `FormerRegion` rows, or the `AttributeValue` rows. Undoing an
    upload deletes its own.
    """

    branch = models.ForeignKey(Branch, models.CASCADE, related_name="+")
    region = models.ForeignKey(Region, models.CASCADE, null=True, related_name="+")
    attribute = models.ForeignKey(Attribute, models.CASCADE, null=True, related_name="+")
    value = models.CharField(max_length=LONGEST_VALUE, blank=True, default="", db_default="")
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True)
    upload = models.ForeignKey("branches.Upload", models.CASCADE, null=True, related_name="+")
    only_blank = models.BooleanField(default=False)

    class Meta:
        default_permissions = []

    def __str__(self) -> str:
        return f"{self.branch}: {self.region or self.value}"


class Merger(models.Model):
    """Written only by `branches.history`."""

    survivor = models.ForeignKey(Branch, models.PROTECT, related_name="mergers", verbose_name=_("surviving branch"))
    absorbed = models.ManyToManyField(
        Branch, through="Absorption", related_name="+", verbose_name=_("absorbed branches")
    )
    first = models.CharField(_("first joint quarter"), max_length=7)
    recorded_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("recorded by"))
    recorded_at = models.DateTimeField(_("recorded at"), default=timezone.now)

    class Meta:
        ordering = ["-first", "-pk"]
        default_permissions = ["add", "delete", "view"]
        verbose_name = _("merger")
        verbose_name_plural = _("mergers")

    def __str__(self) -> str:
        return f"{self.survivor}, {period_name(self.first)}"

    @property
    def period(self) -> Period:
        return Period.parse(self.first)


class Absorption(models.Model):
    merger = models.ForeignKey(Merger, models.CASCADE, related_name="absorptions")
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="absorptions")
    was_closed_on = models.DateField(null=True, help_text="The closing date that cancelling the merger restores.")

    class Meta:
        default_permissions = []
        constraints = [models.UniqueConstraint(name="branch_is_absorbed_once", fields=["branch"])]

    def __str__(self) -> str:
        return str(self.branch)
