"""The reported values of figures."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models.access import ScopedQuerySet


class ReportQuerySet(ScopedQuerySet["Report"]):
    def in_force(self) -> "ReportQuerySet":
        """Those of uploads that are applied and not undone, oldest first: a later value replaces an earlier one."""
        applied = self.filter(upload__applied_at__isnull=False, upload__undone_at__isnull=True)
        return applied.order_by("upload__applied_at", "upload_id")


class Report(models.Model):
    """What one upload says about one branch, region or bank in one period. It is never changed.

    A total from the start of the year has a key such as ``profit:ytd``: see `branches.tables.running`.
    """

    upload = models.ForeignKey("branches.Upload", models.PROTECT, related_name="reports")
    period = models.ForeignKey("branches.ReportingPeriod", models.PROTECT, related_name="reports")
    branch = models.ForeignKey("branches.Branch", models.PROTECT, null=True, related_name="reports")
    region = models.ForeignKey("branches.Region", models.PROTECT, null=True, related_name="reports")
    bank = models.ForeignKey("branches.Bank", models.PROTECT, null=True, related_name="reports")
    figures = models.JSONField(help_text="Figure code to number. A missing figure has no key.")
    sources = models.TextField(default="", db_default="", help_text="Its rows in the file: see branches.tables.places.")

    objects = ReportQuerySet.as_manager()

    class Meta:
        verbose_name = _("report")
        verbose_name_plural = _("reports")
        constraints = [
            models.CheckConstraint(
                name="report_has_one_subject",
                condition=models.Q(branch__isnull=False, region=None, bank=None)
                | models.Q(branch=None, region__isnull=False, bank=None)
                | models.Q(branch=None, region=None, bank__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return f"{self.branch or self.region or self.bank}, {self.period}"
