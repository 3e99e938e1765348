from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from infrastructure.models import Job
from scoring.models.methodologies import Methodology


class Tuning(Job):
    """A fit of the stability model. It changes no rating until an analyst adopts its settings."""

    queue = "long"

    methodology = models.ForeignKey(Methodology, models.PROTECT, related_name="+", verbose_name=_("methodology"))
    started_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", verbose_name=_("started by"))
    rule_weights = models.BooleanField(_("tune the rules’ weights too"), default=False)
    examples = models.JSONField(
        null=True, help_text="The analyst's scores: bank, period, ratios and score. None aims at Kromonov's index."
    )
    settings = models.JSONField(null=True, help_text="The tuned methodology.")
    error_before = models.FloatField(null=True)
    error_after = models.FloatField(null=True)
    fitted = models.PositiveIntegerField(null=True)
    held_out = models.PositiveIntegerField(null=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("tuning")
        verbose_name_plural = _("tunings")

    def __str__(self) -> str:
        return _("Tuning %(number)s") % {"number": self.pk}
