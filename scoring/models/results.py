from collections.abc import Callable, Collection, Iterable
from typing import Any, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from branches.models import Bank, Branch
from branches.models.access import ScopedQuerySet, Viewer, sees_whole_network
from infrastructure.messages import Message, unpack
from scoring.methods.contract import LEFT_OUT, RESULTS, Method, Row
from scoring.methods.registry import METHODS
from scoring.methods.rows import LeftOutRow, Private, Shape, declared_part, shape_of
from scoring.models.methodologies import Methodology
from scoring.models.publications import Publication, RosterEntry, within_scope
from scoring.models.runs import Run

AUDITS = "scoring.view_run"
"""The permission that tells analysts from managers: its holder reads whatever a run has stored."""
EDITION = ":managers"
"""Ends the name of a table that managers get in place of the run's own. See `scoring.engine.editions`."""
DISCLOSED = ":disclosed"
"""The table that records which answers an edition rests on."""


def _in_tables(tables_of: Callable[[Method[Any]], Collection[str]]) -> models.Q:
    """Results in the tables that their own method names."""
    named = {key: set(tables_of(method)) for key, method in METHODS.items()}
    common = set.intersection(*named.values())
    found = models.Q(table__in=sorted(common))
    for key, tables in named.items():
        found |= models.Q(table__in=sorted(tables - common), run__in=Run.objects.filter(method=key).values("pk"))
    return found


def _entries(user: Viewer, roster: str | None) -> models.QuerySet[RosterEntry]:
    return RosterEntry.objects.filter(within_scope(user), roster=roster, kind="branch")


class ResultQuerySet(ScopedQuerySet["Result"]):
    def current(self) -> Self:
        return self.filter(run__in=Run.objects.current())

    def computed(self) -> Self:
        """Without what publishing has added."""
        return self.exclude(table__contains=":")

    def restrict(self, user: Viewer) -> Self:
        """A manager gets published runs only, and of those the branches that were theirs in the period."""
        if user.has_perm(AUDITS) or not user.is_active:
            return super().restrict(user).computed()
        published = self.filter(
            _in_tables(lambda method: {Result.table_for_managers(method.key, name) for name in method.declared_tables}),
            run__in=Publication.objects.values("run"),
        )
        if sees_whole_network(user):
            return published
        periods: dict[str, list[str]] = {}
        for period, roster in Publication.objects.newest("period").values_list("period", "roster"):
            periods.setdefault(roster, []).append(period)
        theirs = self.open_to_all()
        for roster, codes in periods.items():
            runs = Publication.objects.filter(period__in=codes).values("run")
            theirs |= models.Q(run__in=runs, branch__in=_entries(user, roster).values("key"))
        return published.filter(theirs)

    def open_to_all(self) -> models.Q:
        """Banks, and the tables that say nothing of how branches do."""
        return models.Q(bank__isnull=False) | _in_tables(lambda method: method.public_tables)


class Result(models.Model):
    """A row of one of a run's tables: its results, those left out, or a further one such as the annual rating."""

    RESULTS = RESULTS
    LEFT_OUT = LEFT_OUT

    run = models.ForeignKey(Run, models.CASCADE, related_name="results", db_index=False)
    table = models.CharField(max_length=30, default=RESULTS)
    branch = models.ForeignKey(Branch, models.PROTECT, null=True, related_name="results", db_index=False)
    bank = models.ForeignKey(Bank, models.PROTECT, null=True, related_name="results")
    # Copies from the row, for sorting and filtering in the database.
    audience = models.CharField(max_length=30, blank=True)
    segment = models.PositiveIntegerField(null=True)
    peer_group = models.CharField(max_length=200, blank=True, default="", db_default="")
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
                name="result_by_run",
                fields=["run", "table", "audience", "peer_group", "segment", "rank", "score", "branch", "bank"],
            ),
            models.Index(
                name="result_by_branch",
                fields=["branch", "run", "table", "audience", "score", "rank", "segment", "peer_group"],
            ),
        ]

    def __str__(self) -> str:
        return f"{self.branch or self.bank or self.table}: {self.run}"

    @property
    def row(self) -> Row:
        """As the method gave it. Users get it through `rows_for`."""
        return self.summary | unpack(self.details)

    @staticmethod
    def table_for_managers(method: str, table: str) -> str:
        """The stored name of the rows that managers get as this table."""
        edited = METHODS[method].for_managers and table not in (LEFT_OUT, *METHODS[method].public_tables)
        return table + EDITION if edited else table

    @staticmethod
    def table_for(user: Viewer, method: str, table: str = RESULTS) -> str:
        return table if user.has_perm(AUDITS) else Result.table_for_managers(method, table)

    @staticmethod
    def rows_for(user: Viewer, results: Iterable["Result"]) -> list[Row]:
        """The rows of ``results``, which `restrict` has chosen, less what ``user`` may not know."""
        reader = Reader(user)
        return [reader.shown(result.run_id, result.table, result.row) for result in results]


class Reader:
    """What one user may read of a row. An analyst reads it whole, and a manager what its method declares."""

    def __init__(self, user: Viewer, roster: str | None = None) -> None:
        """``roster`` says whose branches are whose. By default it is that of each period's last publication."""
        self.roster = roster
        self._branches: dict[int, set[str]] = {}
        self.user, self.whole_network = user, sees_whole_network(user)
        self.unrestricted = self.whole_network and user.has_perms([AUDITS, "surveys.view_response"])
        self._withheld = set() if user.has_perm("surveys.view_response") else {Private.PERSONAL}
        self._withheld |= set() if self.whole_network else {Private.BY_BRANCH}
        self._declarations: dict[tuple[int, str], tuple[Method[Any], Shape]] = {}

    def shown(self, run: int, table: str, row: Row) -> Row:
        if self.unrestricted:
            return row
        shape, withheld = shape_of(LeftOutRow), self._withheld
        if table != LEFT_OUT:
            method, shape = self._declaration(run, table.removesuffix(EDITION))
            if not self.whole_network and method.exposes_rivals(row):
                withheld = withheld | {Private.RIVALS}
        return declared_part(row, shape, withheld, lambda code: code in self._branches_in(run))

    def notes(self, run: Run) -> list[Message]:
        """A run's notes. Those of a run that rated nobody may name any branch, so they need the whole network."""
        if run.notes and not self.whole_network and not run.results.filter(table=RESULTS).exists():
            return [Message("The data of this period is not enough for this rating.")]
        return unpack(run.notes)

    def _declaration(self, run: int, table: str) -> tuple[Method[Any], Shape]:
        if (run, table) not in self._declarations:
            methodology = Methodology.objects.get(runs=run)
            method = METHODS[methodology.method]
            self._declarations[run, table] = method, method.shape(table, methodology.configured())
        return self._declarations[run, table]

    def _branches_in(self, run: int) -> set[str]:
        if run not in self._branches:
            last = Publication.objects.filter(period__runs=run).values_list("roster", flat=True)
            self._branches[run] = set(_entries(self.user, self.roster or last.first()).values_list("code", flat=True))
        return self._branches[run]
