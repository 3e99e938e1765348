from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from branches.models import Branch
from surveys.models.campaigns import Campaign, Invitation


class Response(models.Model):
    """One person's answer, in the standard spelling. Chains may be added to a short one, and then never change."""

    class Source(models.TextChoices):
        INVITATION = "invitation", _("Personal link")
        ANONYMOUS = "anonymous", _("Anonymous link")
        IMPORT = "import", _("Import")
        API = "api", _("API")

    class Origin(models.TextChoices):
        DEVICE = "device", _("One device")
        NETWORK = "network", _("One network")

    campaign = models.ForeignKey(Campaign, models.PROTECT, related_name="responses", verbose_name=_("campaign"))
    invitation = models.OneToOneField(Invitation, models.PROTECT, null=True, related_name="response")
    branch = models.ForeignKey(Branch, models.PROTECT, null=True, related_name="+", verbose_name=_("branch"))
    source = models.CharField(_("source"), max_length=10, choices=Source)
    reference = models.CharField(_("form number"), max_length=200, blank=True)
    """What a paper form or another system calls this answer. The same one is never stored twice."""
    weight = models.FloatField(_("weight"), default=1)
    expected = models.TextField(_("expected service"), blank=True)
    perceived = models.TextField(_("perceived service"), blank=True)
    warm_up = models.TextField(_("warm-up"), blank=True)
    ranking = models.TextField(_("order of importance"), blank=True)
    fell_short = models.TextField(_("what fell short"), blank=True)
    """Codes, or ``none``. Blank is not asked."""
    comment = models.TextField(_("comment"), blank=True)
    comment_released = models.BooleanField(_("managers see the comment"), default=False)
    seconds = models.FloatField(null=True, help_text="How long the short form took.")
    ranking_seconds = models.FloatField(null=True, help_text="How long the steps with chains took.")
    shared_origin = models.CharField(
        max_length=10, choices=Origin, blank=True, help_text="Many answers came from the same one within a day."
    )
    profile = models.JSONField(_("about the respondent"), default=dict)
    submitted_at = models.DateTimeField(_("received at"), default=timezone.now)
    excluded_at = models.DateTimeField(_("excluded at"), null=True)
    exclusion_reason = models.CharField(_("reason for exclusion"), max_length=500, blank=True)
    erased_at = models.DateTimeField(_("personal details erased at"), null=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("answer")
        verbose_name_plural = _("answers")
        constraints = [
            models.CheckConstraint(name="response_weight_positive", condition=models.Q(weight__gt=0)),
            models.CheckConstraint(
                name="exclusion_has_a_reason", condition=models.Q(excluded_at=None) | ~models.Q(exclusion_reason="")
            ),
        ]
        indexes = [models.Index(name="response_by_reference", fields=["campaign", "reference"])]

    def __str__(self) -> str:
        return _("Answer %(number)s") % {"number": self.pk}
