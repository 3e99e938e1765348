from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from infrastructure.models import Job
from scoring.models.runs import Run


class Verification(Job):
    """A run recomputed from the input that it had, and compared with what it stored."""

    KEPT = 50
    queue = "long"

    run = models.ForeignKey(Run, models.CASCADE, related_name="verifications", verbose_name=_("run"))
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("started by"))
    difference_count = models.PositiveIntegerField(default=0)
    differences = models.JSONField(default=list, help_text="The first of them.")

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("verification")
        verbose_name_plural = _("verifications")

    def __str__(self) -> str:
        return _("Verification of run %(number)s") % {"number": self.run_id}

    def queue_now(self) -> str:
        return self.run.queue_now()
