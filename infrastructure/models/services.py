from django.db import models


class Pulse(models.Model):
    """When a background service on one machine last said that it is alive. `infrastructure.services` keeps these."""

    service = models.CharField(max_length=20)
    host = models.CharField(max_length=255)
    at = models.DateTimeField()

    class Meta:
        app_label = "branches"
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["service", "host"], name="one_pulse_per_service_and_host")]

    def __str__(self) -> str:
        return f"{self.service}@{self.host}"
