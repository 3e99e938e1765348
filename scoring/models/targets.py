"""What branches are asked to reach. A row is never changed: an edit adds the next version."""

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import Branch

LONGEST_NOTE = 1000


class Target(models.Model):
    """The newest row of a period, branch and figure is in force."""

    period = models.CharField(max_length=7, help_text="Its code. The period itself may not be stored yet.")
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    figure = models.CharField(max_length=100)
    unit = models.CharField(max_length=10, help_text="The figure's, when the target was set.")
    value = models.FloatField(null=True, help_text="None withdraws the target.")
    at_most = models.BooleanField()
    baseline = models.FloatField(null=True, help_text="The figure as published for the period before.")
    advised = models.BooleanField(default=False, help_text="It was worked out from a rating's advice.")
    late_reason = models.CharField(max_length=500, blank=True, help_text="Only after the period was published.")
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        default_permissions = ["change"]
        indexes = [models.Index(fields=["period", "branch"])]
        verbose_name = _("target")
        verbose_name_plural = _("targets")

    def __str__(self) -> str:
        return f"{self.figure}, {self.period}"


class TargetNote(models.Model):
    """What a manager or an analyst has to say of a branch's targets."""

    period = models.CharField(max_length=7)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="+")
    text = models.CharField(max_length=LONGEST_NOTE)
    at = models.DateTimeField(default=timezone.now)
    by = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.text
