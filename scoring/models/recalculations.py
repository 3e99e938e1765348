from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod
from infrastructure.models import Job
from scoring.models.runs import Run


class Recalculation(models.Model):
    """Every method for a period, and for the longer ones that end with it. `scoring.engine.quarterly` starts these."""

    period = models.ForeignKey(ReportingPeriod, models.PROTECT, related_name="recalculations")
    scheduled = models.BooleanField()
    runs = models.ManyToManyField(Run, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    awaits_mail = models.BooleanField(help_text="Its announcements are yet to be queued.")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["period"], condition=models.Q(scheduled=True), name="scheduled_once")
        ]

    def __str__(self) -> str:
        return str(self.period)


class Announcement(Job):
    """The mail that tells one user of a finished recalculation."""

    is_letter = True
    max_attempts = 12

    recalculation = models.ForeignKey(Recalculation, models.CASCADE, related_name="announcements")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")

    class Meta:
        default_permissions = ()
        verbose_name = _("quarterly mail")
        constraints = [models.UniqueConstraint(fields=["recalculation", "user"], name="one_announcement_per_user")]

    def __str__(self) -> str:
        return f"{self.recalculation}: {self.user}"
