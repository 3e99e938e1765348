"""Check a run against its own input, trace where that came from, and set two runs side by side."""

import json
import math
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from branches.models import Bank, Branch
from infrastructure.messages import BadInput, Message, pack, unpack
from scoring.engine import computation, snapshots
from scoring.engine.facts import PERCEIVED_QUALITY
from scoring.methods.contract import Facts, Progress, Row, no_progress
from scoring.methods.ranks import TOLERANCE
from scoring.methods.registry import METHODS
from scoring.models import Result, Run, Verification
from surveys.models import Campaign, Response

COPIED = ("score", "rank", "segment", "audience")


@dataclass(frozen=True)
class Move:
    """A score and rank in two runs. They are None where a run did not rate this branch or bank."""

    code: str
    audience: str
    score_before: float | None
    score_after: float | None
    rank_before: int | None
    rank_after: int | None

    @property
    def places(self) -> int | None:
        """Places gained."""
        return None if self.rank_before is None or self.rank_after is None else self.rank_before - self.rank_after


def stored_input(run: Run) -> tuple[Facts, Any]:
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
    """Every way in which the stored results differ from those that the run's input gives now. Empty if none."""
    method = METHODS[run.method]
    facts, settings = stored_input(run)
    rating = computation.rate(method, facts, settings, run.period.period, progress=progress)
    fresh = _by_place(
        ((table, row) for table, rows in computation.tables(rating).items() for row in rows), method.rated
    )
    results = list(run.results.order_by("pk"))
    stored = _by_place(((result.table, result.row) for result in results), method.rated)
    owners = dict((Bank if method.rated == "bank" else Branch).objects.values_list("code", "pk"))

    found = list(_unequal("notes", unpack(run.notes), rating.notes))
    for (place, row), result in zip(stored.items(), results, strict=True):
        if place not in fresh:
            found.append(Message("%(place)s: stored, but not among the recomputed rows", place=place))
            continue
        again = fresh.pop(place)
        # Pages sort and filter by copies of a few values, so those must be right too.
        expected = {key: again.get(key) for key in COPIED} | {"score": again.get(method.score)}
        copies = {key: getattr(result, key) for key in COPIED} | {"audience": result.audience or None}
        found += list(_unequal(place, row, again)) or _unequal(place, copies, expected)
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


def _unequal(place: str, stored: Any, fresh: Any) -> Iterator[Message]:
    if isinstance(stored, Message) and isinstance(fresh, Message) and stored.template == fresh.template:
        yield from _unequal(place, stored.values, fresh.values)
    elif isinstance(stored, dict) and isinstance(fresh, dict):
        fresh = {str(key): value for key, value in fresh.items()}  # as JSON keeps them
        for key in sorted({*stored, *fresh}):
            yield from _unequal(f"{place} / {key}", stored.get(key), fresh.get(key))
    elif isinstance(stored, list) and isinstance(fresh, list | tuple) and len(stored) == len(fresh):
        for number, pair in enumerate(zip(stored, fresh, strict=True), start=1):
            yield from _unequal(f"{place} / {number}", *pair)
    elif not _same(stored, fresh):
        was, now = (json.dumps(value, ensure_ascii=False)[:200] for value in (stored, fresh))
        yield Message("%(place)s: stored %(stored)s, recomputed %(fresh)s", place=place, stored=was, fresh=now)


def _same(one: Any, other: Any) -> bool:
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


def quality_run_behind(run: Run) -> Run | None:
    """The run that supplied clients' perceived quality, if this one read it."""
    if run.methodology is None or run.started_at is None:
        return None
    needs = METHODS[run.method].needs(run.methodology.configured())
    if PERCEIVED_QUALITY not in (*needs.required, *needs.optional):
        return None
    done = Run.objects.filter(method="quality", period=run.period, status=Run.Status.SUCCEEDED)
    return done.filter(finished_at__lte=run.started_at).order_by("-pk").first()


def moves(before: Run, after: Run) -> list[Move]:
    """Everyone whose score or rank differs: newcomers and leavers first, then by the size of the move."""
    earlier, later = _standings(before), _standings(after)
    found = []
    for key in sorted({*earlier, *later}):
        (score, rank), (new_score, new_rank) = earlier.get(key, (None, None)), later.get(key, (None, None))
        if rank != new_rank or not _same(score, new_score):
            found.append(Move(*key, score, new_score, rank, new_rank))

    def size(move: Move) -> tuple[float, float]:
        if move.score_before is None or move.score_after is None:
            return math.inf, 0
        return abs(move.places or 0), abs(move.score_after - move.score_before)

    return sorted(found, key=size, reverse=True)


def _standings(run: Run) -> dict[tuple[str, str], tuple[float | None, int | None]]:
    rows = run.results.filter(table=Result.RESULTS)
    values = rows.values_list(f"{METHODS[run.method].rated}__code", "audience", "score", "rank")
    return {(code or "", audience): (score, rank) for code, audience, score, rank in values}


def changed_facts(before: Run, after: Run) -> pd.DataFrame:
    """A row for each value that differs: ``subject``, ``code``, ``period``, ``column``, ``before`` and ``after``.

    A figure or an earlier period that only one of the methodologies reads is a change of settings, not of facts. An
    answer that only one run has is a single row, whose ``column`` is "". Runs of two periods are compared on those.
    """
    method = METHODS[before.method]
    (old, old_settings), (new, new_settings) = stored_input(before), stored_input(after)
    first, second = before.period.period, after.period.period
    if first == second:
        shared = {first, *method.history(old_settings, first)} & {first, *method.history(new_settings, first)}
        old_periods = new_periods = {str(each) for period in shared for each in (period, *period.quarters)}
    else:
        old_periods, new_periods = {str(first)}, {str(second)}
        if method.subject == "respondent":
            old_periods, new_periods = ({str(each) for each in (p, *p.quarters)} for p in (first, second))

    found = []
    for subject, one, other in ((method.subject, old.rows, new.rows), ("region", old.market, new.market)):
        if one is None or other is None:
            continue
        one, other = one[one["period"].isin(old_periods)], other[other["period"].isin(new_periods)]
        if first != second:
            one, other = one.assign(period=""), other.assign(period="")
        found += [part.assign(subject=subject) for part in _changed_cells(subject, one, other)]
    cells = pd.concat(found).sort_values(["subject", "period", "code"], ascending=[True, False, True], kind="stable")
    return cells.astype(object).where(cells.notna(), None)


def _changed_cells(subject: str, one: pd.DataFrame, other: pd.DataFrame) -> Iterator[pd.DataFrame]:
    keys = [subject, "period"]
    both = one.merge(other, how="outer", on=keys, suffixes=(" before", " after"), indicator="side")
    alone = both["side"] != "both"

    def cells(column: str, rows: pd.Series, before: pd.Series, after: pd.Series) -> pd.DataFrame:
        values = {"code": both[subject], "period": both["period"], "before": before, "after": after}
        return pd.DataFrame(values).astype(object)[rows].assign(column=column)

    answers = subject == "respondent"
    yield cells("", alone & answers, both["side"] == "left_only", both["side"] == "right_only")
    for column in sorted(set(one) & set(other) - set(keys)):
        before, after = both[f"{column} before"], both[f"{column} after"]
        differs = (before != after) & (before.notna() | after.notna())
        if answers or not pd.api.types.is_numeric_dtype(before):
            differs &= ~alone
        yield cells(column, differs, before, after)


def perform_verification(verification: Verification) -> None:
    found = verify(verification.run, verification.report)
    with verification.finishing(difference_count=len(found), differences=pack(found[: verification.KEPT])):
        pass
