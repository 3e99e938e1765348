"""Nested result rows as the columns of a flat table."""

from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any

from scoring.methods.contract import Row
from scoring.methods.rows import Private, Shape


def flat_columns(rows: Sequence[Row], shape: Shape, first: Sequence[str]) -> dict[str, Sequence[Any]]:
    """Those of the keys ``first`` that any row has come first."""
    present = dict.fromkeys(chain.from_iterable(dict.fromkeys(map(tuple, rows))))
    keys = list(dict.fromkeys([*(key for key in first if key in present), *present]))
    return dict(_spread_all("", keys, rows, shape))


def _spread_all(prefix: str, keys: list[str], rows: Sequence[Row], shape: Shape) -> Iterator[tuple[str, Sequence[Any]]]:
    """Each row is visited once: they lie scattered in memory, and fetching them is most of the work."""
    blank, whole = dict.fromkeys(keys), len(keys)
    cells = itemgetter(*keys) if whole > 1 else dict.values
    table = list(
        chain.from_iterable([cells(row if row and len(row) == whole else blank | (row or {})) for row in rows])
    )
    for place, key in enumerate(keys):
        yield from _spread(f"{prefix}{key}", table[place::whole], shape.inner(key))


def _spread(key: str, values: list[Any], shape: Shape) -> Iterator[tuple[str, Sequence[Any]]]:
    """A key's values as columns: ``targets.staff`` for what every row has, and one of text for values by branch."""
    kinds = set(map(type, values))
    if dict not in kinds and list not in kinds:
        yield key, values
        return
    given = list(filter(None, values))
    if dict not in kinds:
        if key == "notes" or (given and all(isinstance(item, str) for value in given for item in value)):
            yield key, [" ".join(value) if value else "" for value in values]
    elif not given:
        return
    elif shape.private is not Private.BY_BRANCH and len(set(map(frozenset, set(map(tuple, given))))) == 1:
        yield from _spread_all(f"{key}.", list(given[0]), values, shape)
    elif all(issubclass(kind, int | float) for kind in set(map(type, chain.from_iterable(map(dict.values, given))))):
        yield key, ["; ".join([f"{name}: {item:.6g}" for name, item in (value or {}).items()]) for value in values]
