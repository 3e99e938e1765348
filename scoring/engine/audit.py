"""Check a run against its own input, and trace where that came from."""

import json
import math
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from branches.models import Bank, Branch
from infrastructure.messages import BadInput, Message, pack, unpack
from infrastructure.rewordings import RETIRED
from scoring.engine import computation, snapshots
from scoring.methods.contract import Facts, Progress, Row, Settings, no_progress
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS, providers
from scoring.methods.rows import SINGLE, Shape
from scoring.models import Result, Run, Verification
from surveys.models import Campaign, Response

COPIED = ("score", "rank", "segment", "audience", "peer_group")


def stored_input(run: Run) -> tuple[Facts, Settings]:
    """The facts and the settings that a run had."""
    if run.status != Run.Status.SUCCEEDED or run.snapshot is None or run.methodology is None:
        raise BadInput(Message("Run %(number)s has stored no results.", number=run.pk))
    try:
        return snapshots.thaw(run.snapshot), run.methodology.configured()
    except BadInput:
        raise
    except (ValueError, zlib.error):
        raise BadInput(Message("The stored input of run %(number)s does not match its hash.", number=run.pk)) from None


def verify(run: Run, progress: Progress = no_progress) -> list[Message]:
    """Every way in which the stored results differ from those that the run's input gives now. Empty if none.

    A table, a key or a note that only today's program gives is no difference.
    """
    method = METHODS[run.method]
    facts, settings = stored_input(run)
    rating = computation.rate(method, facts, settings, run.period.period, progress=progress)
    results = list(run.results.computed().order_by("pk"))
    stored = _by_place(((result.table, result.row) for result in results), method.rated)
    tables = {Result.RESULTS, Result.LEFT_OUT, *(result.table for result in results)}
    fresh = _by_place(
        ((table, row) for table, rows in rating.all_tables.items() if table in tables for row in rows), method.rated
    )
    shapes = {table: method.shape(table, settings) for table in tables}
    keys = {(result.table, key) for result in results for key in (*result.summary, *result.details)}
    owners = dict((Bank if method.rated == "bank" else Branch).objects.values_list("code", "pk"))

    headline = method.headline(run.headline)
    found = list(_lost_notes("notes", unpack(run.notes), rating.notes))
    for (place, row), result in zip(stored.items(), results, strict=True):
        if place not in fresh:
            found.append(Message("%(place)s: stored, but not among the recomputed rows", place=place))
            continue
        again = fresh.pop(place)
        # A key that other stored rows have is not a later addition: this row has lost it.
        row |= {key: None for key in again if key not in row and key != "notes" and (result.table, key) in keys}
        # Pages sort and filter by copies of a few values, so those must be right too.
        expected = {key: again.get(key) if key in row else None for key in COPIED}
        expected |= {
            "score": again.get(headline.score),
            "rank": again.get(headline.rank) if headline.rank in row else None,
        }
        copies = {key: None if (copy := getattr(result, key)) == "" else copy for key in COPIED}
        found += _lost_notes(f"{place} / notes", row.pop("notes", []), again.get("notes", []))
        found += list(_unequal(place, row, again, shapes[result.table])) or _unequal(place, copies, expected)
        owner = result.bank_id or result.branch_id
        if owners.get(again.get(method.rated) or "", owner) != owner:
            found.append(Message("%(place)s: shown under another branch or bank", place=place))
    return found + [Message("%(place)s: recomputed, but not among the stored rows", place=place) for place in fresh]


def _by_place(rows: Iterable[tuple[str, Row]], rated: str) -> dict[str, Row]:
    """Rows under names such as ``results / B007 / clients``, numbered where that is not enough."""
    seen: Counter[str] = Counter()
    named = {}
    for table, row in rows:
        place = " / ".join(str(part) for part in (table, row.get(rated), row.get("audience")) if part)
        seen[place] += 1
        named[place if seen[place] == 1 else f"{place} #{seen[place]}"] = row
    return named


def _lost_notes(place: str, stored: list[Message], fresh: list[Message]) -> Iterator[Message]:
    """The stored notes that are no longer given, other than those that the program has stopped giving at all."""
    for number, note in enumerate(stored, start=1):
        if getattr(note, "template", note) not in RETIRED and all(any(_unequal(place, note, new)) for new in fresh):
            yield _difference(f"{place} / {number}", note, None)


def _unequal(place: str, stored: Any, fresh: Any, shape: Shape = SINGLE) -> Iterator[Message]:
    if isinstance(stored, Message) and isinstance(fresh, Message) and stored.template == fresh.template:
        # A reworded sentence may have dropped a value.
        shared = {name: value for name, value in stored.values.items() if name in fresh.values}
        yield from _unequal(place, shared, fresh.values)
    elif isinstance(stored, dict) and isinstance(fresh, dict):
        fresh = {str(key): value for key, value in fresh.items()}  # as JSON keeps them
        # A record may gain keys. The keys of a mapping, such as the peers, are part of the result.
        for key in sorted({*stored, *(fresh if shape.items else ())}):
            yield from _unequal(f"{place} / {key}", stored.get(key), fresh.get(key), shape.inner(key))
    elif isinstance(stored, list) and isinstance(fresh, list | tuple) and len(stored) == len(fresh):
        for number, pair in enumerate(zip(stored, fresh, strict=True), start=1):
            yield from _unequal(f"{place} / {number}", *pair, shape.items or SINGLE)
    elif not same_value(stored, fresh):
        yield _difference(place, stored, fresh)


def _difference(place: str, stored: Any, fresh: Any) -> Message:
    was, now = (json.dumps(value, ensure_ascii=False)[:200] for value in (stored, fresh))
    return Message("%(place)s: stored %(stored)s, recomputed %(fresh)s", place=place, stored=was, fresh=now)


def same_value(one: Any, other: Any) -> bool:
    """Another processor may round the last digits differently."""
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)
    return bool(pack(one) == pack(other))


def campaigns_behind(run: Run) -> list[tuple[Campaign, int]]:
    """The campaigns whose answers a run read, each with the number of those answers."""
    if METHODS[run.method].subject != "respondent":
        return []
    read = set(map(int, stored_input(run)[0].rows["respondent"]))
    answers = Response.objects.filter(pk__range=(min(read, default=0), max(read, default=0))).order_by()
    counts = Counter(campaign for pk, campaign in answers.values_list("pk", "campaign") if pk in read)
    return [(campaign, counts[campaign.pk]) for campaign in Campaign.objects.filter(pk__in=counts)]


def runs_behind(run: Run) -> dict[str, Run]:
    """For each figure that this run took from another rating, the run that provided it."""
    if run.methodology is None or run.started_at is None:
        return {}
    done = Run.objects.filter(period=run.period, status=Run.Status.SUCCEEDED, finished_at__lte=run.started_at)
    read = providers(run.needs.figures)
    return {code: source for code, method in read.items() if (source := done.filter(method=method.key).first())}


def run_behind(run: Run) -> Run | None:
    """The first of `runs_behind`."""
    return next(iter(runs_behind(run).values()), None)


def perform_verification(verification: Verification) -> None:
    found = verify(verification.run, verification.report)
    with verification.finishing(difference_count=len(found), differences=pack(found[: verification.KEPT])):
        pass
