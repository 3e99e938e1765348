"""Settings that analysts try out. They make no `Run`, so nothing of them can reach a manager."""

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod
from infrastructure.models import Job
from scoring.methods.contract import Settings
from scoring.methods.registry import METHODS


class Trial(models.Model):
    method = models.CharField(_("method"), max_length=30)
    name = models.CharField(_("name"), max_length=100)
    settings = models.JSONField(_("settings"))
    created_at = models.DateTimeField(_("created at"), default=timezone.now)
    created_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("created by"))

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("trial methodology")
        verbose_name_plural = _("trial methodologies")
        constraints = [models.UniqueConstraint(fields=["method", "name"], name="one_trial_per_name")]

    def __str__(self) -> str:
        return self.name

    def configured(self) -> Settings:
        return METHODS[self.method].restore(self.settings)


class TrialRun(Job):
    """A period rated by a trial. Only the newest that has ended is kept."""

    queue = "long"

    trial = models.ForeignKey(Trial, models.CASCADE, related_name="runs")
    period = models.ForeignKey(ReportingPeriod, models.CASCADE, related_name="+")
    standings = models.JSONField(default=list, help_text="The code, audience, score and rank of each result.")
    notes = models.JSONField(default=list)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.trial}, {self.period}"
