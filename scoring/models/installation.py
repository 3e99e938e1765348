from django.db import models
from django.utils.translation import gettext_lazy as _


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

    class Meta:
        default_permissions = ["change"]
        verbose_name = verbose_name_plural = _("publishing")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def get(cls) -> "Installation":
        """Unsaved, with the defaults, until something is stored in it."""
        return cls.objects.filter(pk=1).first() or cls(pk=1)
