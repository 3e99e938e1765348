"""A run's numbers as frames by the key of the branch or bank. Results never change, so a process keeps those it read.

They hold the whole network. A caller shows only the rows that its reader may see, and must not change a frame.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pandas as pd

from scoring.methods.contract import Row
from scoring.methods.registry import METHODS
from scoring.models import Result, Run
from scoring.models.results import ResultQuerySet
from scoring.portal.listing import stored_number

KEPT = 100


def _stamp(run: Run) -> tuple[Any, ...]:
    """A restored backup can give an old key to a new run."""
    return run.finished_at, run.snapshot_id, run.outcome


def _ranked(run: Run, table: str, audience: str) -> ResultQuerySet:
    return Result.objects.filter(run=run, table=table, audience=audience, rank__gt=0).order_by()


def scores_of(run: Run, table: str, audience: str) -> pd.DataFrame:
    """``score``, ``rank``, ``peer_group`` and ``segment`` (0 for none), and what these say of a result's rivals.

    ``rivals`` numbers their group, ``rated`` is its size, and ``ahead`` counts those with a better rank. ``standing``
    is the share of the others that it beats, a tie counting as half. ``group`` names it alike in every period.
    """
    return _scores(run, _stamp(run), table, audience)


@lru_cache(KEPT)
def _scores(run: Run, stamp: tuple[Any, ...], table: str, audience: str) -> pd.DataFrame:
    columns = ["peer_group", "segment", "score", "rank"]
    rows = list(_ranked(run, table, audience).values_list(METHODS[run.method].rated, *columns))
    frame = pd.DataFrame(rows, columns=["key", *columns]).dropna(subset="key")
    frame = frame.astype({"key": int, "peer_group": object, "segment": float, "score": float, "rank": int})
    frame = frame.set_index("key").sort_index().fillna({"segment": 0})
    groups = frame.groupby(["peer_group", "segment"])
    ranks, rated = groups["rank"], groups["rank"].transform("size")
    standing = ((ranks.rank(ascending=False) - 1) / (rated - 1)).fillna(0.5)
    group = pd.util.hash_pandas_object(frame[["peer_group", "segment"]], index=False).astype("int64")
    return frame.assign(
        rivals=groups.ngroup(), group=group, rated=rated, ahead=ranks.rank(method="min") - 1, standing=standing
    )


def numbers_of(
    run: Run, table: str, audience: str, key: str, from_row: Callable[[Row], float] | None = None
) -> pd.Series:
    """A single value of each row. ``from_row`` works it out for a run that did not store it."""
    return _numbers(run, _stamp(run), table, audience, key, from_row)


@lru_cache(KEPT)
def _numbers(
    run: Run, stamp: tuple[Any, ...], table: str, audience: str, key: str, from_row: Callable[[Row], float] | None
) -> pd.Series:
    results, rated = _ranked(run, table, audience), METHODS[run.method].rated
    found = pd.Series(dict(results.values_list(rated, stored_number(key))), dtype=float)
    if from_row and found.isna().all():
        return pd.Series({pk: from_row(row) for pk, row in results.values_list(rated, "details")}, dtype=float)
    return found


def mappings_of(run: Run, table: str, audience: str, key: str) -> pd.DataFrame:
    """A mapping of numbers that each row has, such as its figures: a column for each of its keys."""
    return _mappings(run, _stamp(run), table, audience, key)


@lru_cache(KEPT // 10)
def _mappings(run: Run, stamp: tuple[Any, ...], table: str, audience: str, key: str) -> pd.DataFrame:
    found = dict(_ranked(run, table, audience).values_list(METHODS[run.method].rated, f"details__{key}"))
    return pd.DataFrame([each or {} for each in found.values()], list(found), dtype=float)
