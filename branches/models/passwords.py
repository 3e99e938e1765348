"""Letters with a link that sets a password, and requests for one."""

from datetime import datetime, timedelta

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from infrastructure.models import Job


class PasswordLetter(Job):
    """One link. Its secret is not stored: `branches.accounts.passwords` derives it from the installation's key."""

    class Kind(models.TextChoices):
        INVITATION = "invitation"
        RESET = "reset"

    is_letter = True
    max_attempts = 12

    user = models.ForeignKey(User, models.CASCADE, related_name="password_letters")
    kind = models.CharField(max_length=10, choices=Kind)
    language = models.CharField(max_length=10)
    issued_for = models.CharField(max_length=64, help_text="A keyed hash of the password and address at that time.")
    withdrawn = models.BooleanField(default=False, help_text="Its user was switched off.")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        verbose_name = _("mail about a password")

    def __str__(self) -> str:
        return str(self.user)

    @property
    def expires_at(self) -> datetime:
        """Counted from the last attempt to send it, since a mail server may be down for hours."""
        lifetime = timedelta(days=7) if self.kind == self.Kind.INVITATION else timedelta(hours=2)
        return (self.started_at or self.created_at) + lifetime


class ResetRequest(Job):
    """What a visitor typed under "forgot my password". A worker looks it up, so the page takes as long for anyone."""

    asked = models.CharField(max_length=254, help_text="Erased once it has been looked up.")
    ip_address = models.CharField(max_length=64, db_index=True)
    language = models.CharField(max_length=10)

    class Meta:
        default_permissions = ()
        verbose_name = _("request for a new password")

    def __str__(self) -> str:
        return self.ip_address
