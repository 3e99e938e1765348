from django.db import models
from django.utils import timezone


class Outbox(models.Model):
    """The pace of letters, which all workers share. It has one row, which `infrastructure.outbox` keeps."""

    next_at = models.DateTimeField(default=timezone.now, help_text="No letter leaves earlier.")
    slowed_at = models.DateTimeField(null=True, help_text="When the mail server last asked us to slow down.")
    accepted = models.PositiveIntegerField(default=0, help_text="How many letters it took in the minute before that.")

    class Meta:
        app_label = "branches"
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.next_at)
