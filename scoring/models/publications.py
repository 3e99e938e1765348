"""What managers see. None of it is changed or deleted once it is stored."""

from typing import Self

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod, Scope
from branches.models.access import Viewer
from infrastructure.models import Job
from scoring.models.runs import Run


def within_scope(user: Viewer) -> models.Q:
    """For rows that have a branch's ``key`` and ``region_key``: those in a manager's part of the network."""
    scope = Scope.objects.filter(user=user.pk, user__is_active=True)
    return models.Q(key__in=scope.values("branches")) | models.Q(region_key__in=scope.values("regions"))


class Roster(models.Model):
    """The network and the catalogue as they stood in a period, named by their hash so that publications share one."""

    digest = models.CharField(max_length=64, primary_key=True)
    regions = models.JSONField(help_text="The key, code and name of each.")
    figures = models.JSONField(help_text="By code, the English and the Ukrainian name.")
    own_bank = models.PositiveBigIntegerField(null=True, help_text="Its key.")
    attributes = models.JSONField(default=list, help_text="The key, code and name of each.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest


class RosterEntry(models.Model):
    """A branch or a bank. Its keys are plain numbers, so that it outlasts whatever happens to the network."""

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="entries", db_index=False)
    kind = models.CharField(max_length=10)
    key = models.PositiveBigIntegerField()
    code = models.CharField(max_length=200)
    name = models.CharField(max_length=300)
    region_key = models.PositiveBigIntegerField(null=True)
    opened_on = models.DateField(null=True)
    closed_then = models.DateField(null=True, help_text="Unless it was still open at the end of the period.")
    withdrawn = models.BooleanField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["roster", "kind", "key"], name="one_entry_per_subject")]

    def __str__(self) -> str:
        return self.name


class RosterValue(models.Model):
    """The value that a branch had of an attribute."""

    roster = models.ForeignKey(Roster, models.CASCADE, related_name="+", db_index=False)
    key = models.PositiveBigIntegerField()
    attribute_key = models.PositiveBigIntegerField()
    value = models.CharField(max_length=200)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["roster", "key", "attribute_key"], name="one_value_per_entry")]

    def __str__(self) -> str:
        return self.value


class PublicationQuerySet(models.QuerySet["Publication"]):
    def newest(self, *fields: str) -> Self:
        """The last of each method and period, or of each group of the ``fields`` given."""
        groups = self.order_by().values(*(fields or ("method", "period")))
        return self.filter(pk__in=groups.annotate(last=models.Max("pk")).values("last"))


class Publication(models.Model):
    """The run of a method and period that managers see from now on, with all else that its pages show."""

    method = models.CharField(_("method"), max_length=30)
    period = models.ForeignKey(ReportingPeriod, models.PROTECT, related_name="publications", verbose_name=_("period"))
    run = models.ForeignKey(Run, models.PROTECT, related_name="publications", verbose_name=_("run"))
    compared = models.ManyToManyField(Run, related_name="+", help_text="Earlier periods, for changes and trends.")
    roster = models.ForeignKey(Roster, models.PROTECT, related_name="publications")
    restates = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")
    reasons = models.JSONField(default=list, help_text="Messages: why it restates.")
    at = models.DateTimeField(_("published at"), default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("published by"))
    awaits_mail = models.BooleanField(default=True)

    objects = PublicationQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        default_permissions = ["add", "view"]
        verbose_name = _("publication")
        verbose_name_plural = _("publications")

    def __str__(self) -> str:
        return str(self.run)


class Cause(models.Model):
    """Something that may have changed a rating since it was published. It goes when the draft is published."""

    method = models.CharField(max_length=30)
    period = models.ForeignKey(ReportingPeriod, models.CASCADE, related_name="+")
    message = models.JSONField()

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.method}, {self.period_id}"


class PublicationLetter(Job):
    """The mail that tells one manager of new results."""

    is_letter = True
    max_attempts = 12

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    publications = models.ManyToManyField(Publication, related_name="+")

    class Meta:
        default_permissions = ()
        verbose_name = _("mail about published results")

    def __str__(self) -> str:
        return str(self.user)
