"""Files that a worker makes for one user."""

from typing import Any

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models import ReportingPeriod
from branches.models.access import sees_whole_network
from infrastructure.models import Job


class Document(Job):
    """It can always be made again, so it is kept only for a day."""

    class Kind(models.TextChoices):
        REPORT = "report", _("The board’s report")
        SCORECARDS = "scorecards", _("Scorecards")
        WORKBOOK = "workbook", _("Workbook")

    max_attempts = 2

    kind = models.CharField(max_length=12, choices=Kind)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    period = models.ForeignKey(ReportingPeriod, models.CASCADE, related_name="+")
    as_of = models.PositiveBigIntegerField(null=True, help_text="The key of an earlier publication.")
    language = models.CharField(max_length=10)
    filters = models.JSONField(default=dict, help_text="The query that chose its branches.")
    filter_words = models.CharField(max_length=200, blank=True)
    branch = models.PositiveBigIntegerField(null=True, help_text="Its key, if the document is of one branch.")
    name = models.CharField(max_length=255, blank=True)
    content = models.BinaryField(null=True)
    rights = models.CharField(max_length=64, blank=True, help_text="A hash of what its user could see.")

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()
        verbose_name = _("document")

    def __str__(self) -> str:
        return self.name or self.get_kind_display()

    def queue_now(self) -> str:
        """One that may take a minute must not hold up uploads and mail."""
        return "quick" if self.branch or self.kind == self.Kind.REPORT else "long"


class Recipient(User):
    """A user with a manager's rights over the branches that they see. Never saved.

    A PDF is handed on, so even an analyst's holds no draft, and nothing that protects respondents is lifted.
    """

    whole_network = True

    class Meta:
        proxy = True
        default_permissions = ()

    def has_perm(self, perm: str, obj: Any = None) -> bool:
        return perm == "branches.view_network" and self.whole_network

    @classmethod
    def of(cls, user: User) -> "Recipient":
        recipient = cls(pk=user.pk, username=user.username, is_active=user.is_active)
        recipient.whole_network = sees_whole_network(user)
        return recipient
