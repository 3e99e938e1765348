from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class ListFile(models.Model):
    """A list of users or branches between its preview and its import. It is deleted then, or after a day."""

    class Kind(models.TextChoices):
        USERS = "users"
        DIRECTORY = "directory"
        TARGETS = "targets"

    kind = models.CharField(max_length=10, choices=Kind)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    uploaded_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.name
