"""One period's figures out of the facts, and the reasons to leave a branch or a bank out."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Row

Floats = NDArray[np.float64]


def period_code(period: Period | None) -> str | None:
    return str(period) if period else None


def figures_of(rows: pd.DataFrame, key: str, period: Period | None, columns: Iterable[str]) -> pd.DataFrame:
    """A period's ``columns``, NaN where absent, indexed and sorted by ``key`` so that the rows' order never matters."""
    chosen = rows[rows["period"] == (period_code(period) or "")].set_index(key)
    if chosen.index.has_duplicates:
        code = str(chosen.index[chosen.index.duplicated()][0])
        raise BadInput(Message("“%(code)s” has more than one row for the same period.", code=code))
    return chosen.reindex(columns=list(dict.fromkeys(columns))).sort_index()


def flagged(flags: pd.DataFrame) -> dict[str, list[str]]:
    """The names of the true columns, for each row that has any."""
    some, names = flags[flags.any(axis=1)], flags.columns.to_numpy()
    return {code: names[row].tolist() for code, row in zip(some.index.tolist(), some.to_numpy(bool), strict=True)}


def said_of(flags: pd.DataFrame, say: Callable[[list[str]], Message]) -> dict[str, Message]:
    """A sentence about each row's `flagged` names. Thousands of rows may have the same, so each is made once."""
    once = cache(lambda *names: say(list(names)))
    return {code: once(*names) for code, names in flagged(flags).items()}


def lacking(missing: pd.DataFrame) -> dict[str, Message]:
    return said_of(missing, lambda names: Message("Missing figures: %(figures)s.", figures=names))


def left_out(key: str, period: Period | None, reasons: dict[str, Message]) -> list[Row]:
    return [{key: code, "period": period_code(period), "reason": reasons[code]} for code in sorted(reasons)]


def refuse_if_absent(missing: Sequence[pd.DataFrame]) -> None:
    """Raise BadInput if the periods have no rows, or if a figure is missing from every one of their rows."""
    if not any(len(part) for part in missing):
        raise BadInput(Message("There are no figures for the chosen period."))
    absent = pd.concat(missing).all()
    if absent.any():
        figures = absent.index[absent].tolist()
        raise BadInput(Message("Nothing can be rated without these figures: %(figures)s.", figures=figures))


def plain(values: ArrayLike) -> list[Any]:
    """Nested lists of Python floats, with None for what is not finite."""
    numbers = np.asarray(values, dtype=float)
    cells = numbers.astype(object)
    cells[~np.isfinite(numbers)] = None
    return cells.tolist()


def records(**columns: Sequence[Any]) -> list[Row]:
    """Columns of one length, turned into rows."""
    return _filled(list(columns), list(columns.values()))


def by_name(names: Sequence[str], table: NDArray[Any]) -> list[Row]:
    """Each row of ``table``, with its columns' ``names`` as keys."""
    return _filled(names, table.T.tolist())


def _filled(keys: Sequence[str], columns: Sequence[Sequence[Any]]) -> list[Row]:
    """Filling in copies, column by column, takes half the time of making each row anew."""
    blank = dict.fromkeys(keys)
    rows: list[Row] = [blank.copy() for _ in range(len(columns[0]))] if columns else []
    for key, cells in zip(keys, columns, strict=True):
        for row, cell in zip(rows, cells, strict=True):
            row[key] = cell
    return rows


def listed(shown: NDArray[np.bool_], **columns: NDArray[Any]) -> list[list[Row]]:
    """For each subject, a list with a row for every ``shown`` cell. Columns broadcast to the shape of ``shown``."""
    rows = records(**{key: np.broadcast_to(cells, shown.shape)[shown].tolist() for key, cells in columns.items()})
    return [rows[start:end] for start, end in pairwise([0, *shown.sum(axis=1).cumsum().tolist()])]
