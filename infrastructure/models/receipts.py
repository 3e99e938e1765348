"""The POSTs that a caller of the API may repeat."""

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """The reply to a POST with an Idempotency-Key, kept so that a repeat gets it again and does nothing."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(null=True)
    body = models.JSONField(null=True)
    location = models.CharField(max_length=500, blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        app_label = "branches"
        default_permissions = ()
        constraints = [models.UniqueConstraint(name="one_receipt_per_key", fields=["user", "key"])]

    def __str__(self) -> str:
        return self.key
