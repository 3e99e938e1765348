from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models import Job
from scoring.methods import stability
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

    def work(self) -> None:
        ratios, scores = (self.examples and [each[key] for each in self.examples] for key in ("ratios", "score"))
        tuned = stability.tune(
            self.methodology.configured(), ratios, scores, rule_weights=self.rule_weights, progress=self.report
        )
        with self.finishing(
            settings=tuned.settings.model_dump(mode="json"),
            error_before=tuned.error_before,
            error_after=tuned.error_after,
            fitted=tuned.fitted,
            held_out=tuned.held_out,
        ):
            pass
