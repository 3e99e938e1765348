from collections.abc import Iterable
from typing import Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models import Bank, Branch
from branches.models.access import ScopedQuerySet, Viewer, sees_whole_network
from infrastructure.messages import unpack
from scoring.methods.contract import Row
from scoring.models.runs import Run

FEWEST_TO_HIDE_AMONG = 5
"""In a smaller segment, its best and its median would give away the figures of particular branches."""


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
        # Each holds all that a ranking or a trend needs, so that these never read the rows themselves.
        indexes = [
            models.Index(
                name="result_by_run", fields=["run", "table", "audience", "segment", "rank", "score", "branch", "bank"]
            ),
            models.Index(
                name="result_by_branch", fields=["branch", "run", "table", "audience", "score", "rank", "segment"]
            ),
        ]

    def __str__(self) -> str:
        return f"{self.branch or self.bank or self.table}: {self.run}"

    @property
    def row(self) -> Row:
        """As the method gave it. Users get it through `rows_for`."""
        return self.summary | unpack(self.details)

    @staticmethod
    def rows_for(user: Viewer, results: Iterable["Result"]) -> list[Row]:
        """The rows of ``results``, which `restrict` has chosen, less what ``user`` may not know of others.

        A peer outside the user's part of the network keeps its code and loses its share, since the targets divided by
        that share are its figures. A small segment's best and median are withheld, with all that they follow from.
        """
        rows = [result.row for result in results]
        if not user.has_perm("surveys.view_response"):
            for row in rows:
                if "respondent" in row:
                    row["respondent"] = None
        if sees_whole_network(user):
            return rows
        visible = set(Branch.objects.restrict(user).values_list("code", flat=True))
        for row in rows:
            if row.get("peers"):
                row["peers"] = {code: share if code in visible else None for code, share in row["peers"].items()}
            if in_small_segment(row):
                _withhold(row, ("best", "median", "effect"))
        return rows


def in_small_segment(row: Row) -> bool:
    return row.get("segment_size", FEWEST_TO_HIDE_AMONG) < FEWEST_TO_HIDE_AMONG


def _withhold(found: object, keys: tuple[str, ...]) -> None:
    if isinstance(found, dict):
        found.update({key: None for key in keys if key in found})
    if isinstance(found, dict | list):
        for inner in found.values() if isinstance(found, dict) else found:
            _withhold(inner, keys)
