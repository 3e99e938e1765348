"""The managers' edition of a run whose method must protect respondents. It is fixed by the run's first publication."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from scoring.engine import snapshots
from scoring.engine.storing import store_results, stored_tables
from scoring.methods.contract import Edition, Row
from scoring.methods.registry import METHODS, providers
from scoring.models import Methodology, Publication, Result, Run
from scoring.models.results import DISCLOSED, EDITION


def _awaits_edition(run: Run) -> bool:
    def has(table: str) -> bool:
        return run.results.filter(table=table).exists()

    return bool(METHODS[run.method].for_managers) and has(Result.RESULTS) and not has(Result.RESULTS + EDITION)


def _make(run: Run, tables: Mapping[str, list[Row]]) -> Edition:
    method = METHODS[run.method]
    assert method.for_managers
    assert run.snapshot
    assert run.methodology
    earlier = Result.objects.filter(run__in=Run.objects.filter(method=run.method), table=DISCLOSED)
    records = ({**details, "branch": code} for code, details in earlier.values_list("summary__branch", "details"))
    facts = snapshots.thaw(run.snapshot)
    return method.for_managers(facts, run.methodology.configured(), run.period.period, tables, records)


def store_edition(run: Run) -> bool:
    """Call in the transaction that publishes the run. Says whether it withholds a figure that other ratings read."""
    if not _awaits_edition(run):
        return False
    # Editions of overlapping periods must not be made at once, each unaware of the other.
    list(Methodology.objects.filter(method=run.method).order_by("pk").select_for_update(no_key=True)[:1])
    method, given = METHODS[run.method], stored_tables(run)
    edition = _make(run, given)
    tables = {table + EDITION: rows for table, rows in edition.tables.items()} | {DISCLOSED: edition.disclosed}
    store_results(run, method, tables, method.headline(run.headline))
    pairs = zip(given[Result.RESULTS], edition.tables[Result.RESULTS], strict=True)
    return any(own.get(each.key) != shown.get(each.key) for own, shown in pairs for each in method.provides.values())


def shown_to_managers(run: Run) -> list[Row]:
    """The single values of a run's results that managers get, or would if it were published now."""
    if _awaits_edition(run):
        return _make(run, stored_tables(run)).tables[Result.RESULTS]
    table = Result.table_for_managers(run.method, Result.RESULTS)
    return list(run.results.filter(table=table).values_list("summary", flat=True))


def undisclosed_figures(run: Run) -> Iterator[tuple[str, str]]:
    """The method and period of each value that the run took from another rating, and that managers never got."""
    read = providers(run.needs.figures)
    for code, method in read.items():
        if method.for_managers and run.snapshot and code in (rows := snapshots.thaw(run.snapshot).rows):
            rows, provided = rows.dropna(subset=code), method.provides[code]
            sources = Run.objects.filter(method=method.key, period__in=rows["period"].unique().tolist())
            shown = Result.objects.filter(run__in=sources, table=Result.RESULTS + EDITION, audience=provided.audience)
            known = {
                (row[method.rated], row["period"], row.get(provided.key))
                for row in shown.values_list("summary", flat=True)
            }
            values = zip(rows[method.rated], rows["period"], rows[code], strict=True)
            yield from ((method.key, value[1]) for value in values if value not in known)


def add_missing(**kwargs: Any) -> None:
    """After migrating: editions for what an earlier release published. Until then managers get none of its rows."""
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return
    edited = [key for key, method in METHODS.items() if method.for_managers]
    done = Result.objects.filter(run__method__in=edited, table=Result.RESULTS + EDITION).values("run")
    waiting = Publication.objects.filter(method__in=edited).exclude(run__in=done).select_related("run", "period")
    for publication in sorted(waiting, key=lambda each: (each.period.ends_on, each.period.period.months, each.pk)):
        with transaction.atomic():
            store_edition(publication.run)
