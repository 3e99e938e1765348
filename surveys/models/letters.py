from django.db import models
from django.utils.translation import gettext_lazy as _

from infrastructure.models import Job
from surveys.models.campaigns import Invitation


class Letter(Job):
    """One mail to one person, so that its failure and retries concern nobody else."""

    class Kind(models.TextChoices):
        INVITATION = "invitation", _("Invitation")
        REMINDER = "reminder", _("Reminder")

    is_letter = True
    max_attempts = 6

    invitation = models.ForeignKey(Invitation, models.CASCADE, related_name="letters")
    kind = models.CharField(max_length=10, choices=Kind)

    class Meta:
        ordering = ["pk"]
        verbose_name = _("letter")
        verbose_name_plural = _("letters")
        constraints = [
            models.UniqueConstraint(
                name="one_letter_on_its_way",
                fields=["invitation"],
                condition=models.Q(status__in=["queued", "running"]),
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display()
