"""Matching the rows and columns of labelled tables by label. What has no labels is read by position."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from infrastructure.messages import BadInput, Message

TableLike = ArrayLike | Mapping[Any, Any] | Sequence[Mapping[Any, Any]]
_MOST_NAMED = 10


def match_rows(first: TableLike, second: TableLike) -> tuple[ArrayLike, ArrayLike, pd.Index | None]:
    """Both tables with their rows in the order of ``first``, and the rows' labels. A Series is one column.

    An unnamed index 0, 1, 2… counts as no labels, unless the other table has the same numbers in another order.
    """
    left, right = _as_pandas(first), _as_pandas(second)
    ours, theirs = _index(left), _index(right)
    if ours is None or theirs is None or ours.equals(theirs):
        return left, right, theirs if ours is None else ours
    in_both = set(ours) & set(theirs)
    if unmatched := [label for label in (*ours, *theirs) if label not in in_both]:
        if _is_default(ours) or _is_default(theirs):
            return left, right, theirs if _is_default(ours) else ours
        raise BadInput(Message("These rows are in only one of the two tables: %(labels)s.", labels=_few(unmatched)))
    _refuse_repeats(ours)
    rows = _positions(theirs)
    return left, right.take([rows[label] for label in ours]), ours


def match_columns(table: TableLike, names: Sequence[str]) -> tuple[ArrayLike, pd.Index | None]:
    """The columns ``names`` in that order, and the rows' labels. A Series is one row, unless one column is wanted.

    A table is read by position if it has none of the names, or if those that it has are already in their places.
    """
    frame = _as_pandas(table)
    if isinstance(frame, pd.Series):
        is_column = len(names) == 1 and names[0] not in _spelt_as(names, frame.index)
        frame = frame.to_frame() if is_column else frame.to_frame().T
    if not isinstance(frame, pd.DataFrame):
        return frame, None
    found = _spelt_as(names, frame.columns)
    in_place = len(found) == len(names) and all(own in (None, name) for own, name in zip(found, names, strict=True))
    return frame if in_place or not any(found) else named_columns(frame, names), frame.index


def named_columns(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The columns ``names``, in any letter case. Other columns are dropped."""
    found = _spelt_as(names, frame.columns)
    if missing := [name for name in names if name not in found]:
        raise BadInput(Message("These columns are missing: %(labels)s.", labels=_few(missing)))
    _refuse_repeats(filter(None, found))
    return frame.iloc[:, [found.index(name) for name in names]].set_axis(list(names), axis=1)


def columns_like(table: ArrayLike, model: ArrayLike) -> ArrayLike:
    """``table`` with its columns in the order of ``model``'s, if both have named columns."""
    if not isinstance(table, pd.DataFrame) or not isinstance(model, pd.DataFrame):
        return table
    names = list(model.columns)
    return match_columns(table, names)[0] if all(isinstance(name, str) for name in names) else table


def common_rows(before: pd.Index | None, after: pd.Index | None) -> list[tuple[int, int]]:
    """The two positions of each label that is in both, in the order of ``after``."""
    if before is None or after is None:
        raise BadInput(Message("Give the pairs of rows, or label the rows of both periods."))
    earlier = _positions(before)
    return [(earlier[label], row) for label, row in _positions(after).items() if label in earlier]


def check_pairs(before: pd.Index | None, after: pd.Index | None, pairs: Iterable[Sequence[int]]) -> None:
    """Refuse pairs of positions that join two different branches. A branch may have been renamed, though."""
    if before is None or after is None or _is_row_numbers(before) or _is_row_numbers(after):
        return
    in_both, old, new = set(before) & set(after), before.tolist(), after.tolist()
    if wrong := [f"{old[i]} → {new[j]}" for i, j in pairs if old[i] != new[j] and in_both & {old[i], new[j]}]:
        raise BadInput(Message("These pairs join different branches: %(labels)s.", labels=_few(wrong)))


def _as_pandas(table: Any) -> Any:
    """A dict, or a list of labelled rows, as pandas reads it. Anything else is returned as it is."""
    if isinstance(table, Mapping):
        return (pd.DataFrame if any(map(pd.api.types.is_list_like, table.values())) else pd.Series)(dict(table))
    if isinstance(table, list | tuple) and table and all(isinstance(row, Mapping | pd.Series) for row in table):
        return pd.DataFrame([pd.Series(row) for row in table])
    return table


def _index(table: object) -> pd.Index | None:
    return table.index if isinstance(table, pd.DataFrame | pd.Series) else None


def _is_row_numbers(index: pd.Index) -> bool:
    return index.name is None and pd.api.types.is_integer_dtype(index)


def _is_default(index: pd.Index) -> bool:
    return _is_row_numbers(index) and index.equals(pd.RangeIndex(len(index)))


def _spelt_as(names: Sequence[str], labels: pd.Index) -> list[str | None]:
    """For each label, the name that it stands for, or None. An exact match wins over one in another case."""
    folded = {name.strip().casefold(): name for name in names}
    return [label if label in names else folded.get(label.strip().casefold()) for label in map(str, labels)]


def _positions(labels: pd.Index) -> dict[Hashable, int]:
    _refuse_repeats(labels)
    return {label: row for row, label in enumerate(labels)}


def _refuse_repeats(labels: Iterable[Hashable]) -> None:
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        raise BadInput(Message("These labels are repeated, so cannot be matched: %(labels)s.", labels=_few(repeated)))


def _few(labels: Sequence[object]) -> list[str]:
    return [*map(str, labels[:_MOST_NAMED]), *["…"] * (len(labels) > _MOST_NAMED)]
