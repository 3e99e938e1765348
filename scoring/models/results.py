from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.messages import unpack
from branches.models import Bank, Branch
from branches.models.access import ScopedQuerySet
from scoring.methods.contract import Row
from scoring.models.runs import Run


class ResultQuerySet(ScopedQuerySet["Result"]):
    def current(self) -> Self:
        return self.filter(run__in=Run.objects.current())

    def open_to_all(self) -> models.Q:
        """Banks, and the tables that say nothing of how branches do."""
        return models.Q(bank__isnull=False) | models.Q(table__in=["questionnaires", "segments"])


class Result(models.Model):
    """A row of one of a run's tables: its results, those left out, or a further one such as the annual rating."""

    RESULTS = "results"
    LEFT_OUT = "left_out"

    run = models.ForeignKey(Run, models.CASCADE, related_name="results", db_index=False)
    table = models.CharField(max_length=30, default=RESULTS)
    branch = models.ForeignKey(Branch, models.PROTECT, null=True, related_name="results", db_index=False)
    bank = models.ForeignKey(Bank, models.PROTECT, null=True, related_name="results")
    # Copies from the row, for sorting and filtering in the database.
    audience = models.CharField(max_length=30, blank=True)
    segment = models.PositiveIntegerField(null=True)
    score = models.FloatField(null=True)
    rank = models.PositiveIntegerField(null=True)
    # The row itself, in two parts, so that a list of thousands need not read every explanation.
    summary = models.JSONField(help_text="The row's single values.")
    details = models.JSONField(help_text="The row's lists, mappings and sentences.")

    objects = ResultQuerySet.as_manager()

    class Meta:
        verbose_name = _("result")
        verbose_name_plural = _("results")
        indexes = [models.Index(fields=["run", "table", "rank"]), models.Index(fields=["branch", "run"])]

    def __str__(self) -> str:
        return f"{self.branch or self.bank or self.table}: {self.run}"

    @property
    def row(self) -> Row:
        """As the method gave it."""
        return self.summary | unpack(self.details)
