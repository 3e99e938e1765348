from datetime import datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from infrastructure import clock
from scoring.methods.contract import Method
from scoring.methods.registry import METHODS


class Installation(models.Model):
    """The one row of what holds for the whole installation."""

    class Publishing(models.TextChoices):
        AT_ONCE = "at_once", _("At once")
        UNLESS_SUSPECT = "unless_suspect", _("When nothing is suspect")
        BY_HAND = "by_hand", _("Only by hand")

    publishing = models.CharField(
        _("results are published"), max_length=20, choices=Publishing, default=Publishing.UNLESS_SUSPECT
    )
    offers_publishing = models.BooleanField(default=False, help_text="It was upgraded, and nobody has chosen since.")
    rates_months = models.BooleanField(default=False, db_default=False, help_text="Rate each month that has figures.")
    answers_wait_until = models.DateTimeField(null=True, help_text="No run that only follows answers starts earlier.")
    attaches_scorecards = models.BooleanField(default=False, help_text="To the mail about a publication.")
    switched_off = models.JSONField(default=list, help_text="The keys of the ratings that the bank does not use.")

    class Meta:
        default_permissions = ["change"]
        verbose_name = verbose_name_plural = _("publishing")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @property
    def answers_wait(self) -> datetime | None:
        """`answers_wait_until`, unless a wrong clock set it."""
        until = self.answers_wait_until
        return until if until and until < timezone.now() + clock.LONGEST_DELAY else None

    @classmethod
    def get(cls) -> "Installation":
        """Unsaved, with the defaults, until something is stored in it."""
        return cls.objects.filter(pk=1).first() or cls(pk=1)


def methods_in_use() -> dict[str, Method[Any]]:
    """The registry without the ratings that are switched off. Whatever lists or queues ratings goes by this."""
    switched_off = Installation.get().switched_off
    return {key: method for key, method in METHODS.items() if key not in switched_off}
