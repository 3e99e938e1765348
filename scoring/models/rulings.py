from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod
from branches.periods import Period


class Ruling(models.Model):
    """What an analyst has said of a suspect branch or bank."""

    class Kind(models.TextChoices):
        CONFIRMED = "confirmed", _("Confirmed")
        NOT_PEER = "not_peer", _("Not a peer")

    kind = models.CharField(max_length=10, choices=Kind)
    subject = models.CharField(max_length=10)
    code = models.CharField(max_length=200)
    period = models.ForeignKey(ReportingPeriod, models.PROTECT, related_name="+")
    figure = models.CharField(max_length=100, blank=True, help_text="Blank if it is about the branch as a whole.")
    value = models.FloatField(null=True)
    ends_before = models.DateField(null=True, help_text="One about a whole branch holds until then, or for good.")
    reason = models.CharField(_("reason"), max_length=500)
    by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        default_permissions = ["add"]
        verbose_name = _("decision on a suspect")
        verbose_name_plural = _("decisions on suspects")

    def __str__(self) -> str:
        return f"{self.code}, {self.period}"

    def holds_in(self, period: Period) -> bool:
        """For one about a whole branch: from its own period on."""
        return self.period.ends_on <= period.end and not (self.ends_before and self.ends_before <= period.end)
