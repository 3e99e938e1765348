"""Recognising a total by its figures. ``values`` has a row per row of the table, and NaN where a figure is missing."""

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]


def _zeroed(values: Values) -> Values:
    return values if np.isfinite(values).all() else np.nan_to_num(values)


def _agree(rows: Values, sums: Values, tolerance: float) -> NDArray[np.bool_]:
    """Rows in which most figures equal the sums. Not all need to: a total's ratios and averages are not sums."""
    counted = rows != 0
    close = counted & (np.abs(rows - sums) <= tolerance * np.abs(rows))
    return np.asarray(counted.any(axis=1) & (close.sum(axis=1) >= 0.7 * counted.sum(axis=1)))


def sums_the_others(values: Values) -> NDArray[np.bool_]:
    """Rows that equal all the rest together. A long list may be 5% off, as it may omit closed branches."""
    values = _zeroed(values)
    if len(values) < 4:
        return np.zeros(len(values), bool)
    return _agree(values, values.sum(axis=0) - values, 0.05 if len(values) > 30 else 0.001)


def sums_its_neighbours(values: Values, tolerance: float = 0.001, fewest: int = 2) -> NDArray[np.bool_]:
    """Rows that equal a run of at least ``fewest`` rows just above or just below them."""
    found = np.zeros(len(values), bool)
    values = _zeroed(values)
    running, never_falls = np.zeros((len(values) + 1, values.shape[1]), order="F"), (values >= 0).all(axis=0)
    for step in 1, -1:
        rows = values[::step]
        rows.cumsum(axis=0, out=running[1:])
        # The run's start is looked up in the column of largest amounts whose running sum never falls.
        key = int(np.argmax(running[-1] * never_falls))
        start = np.searchsorted(running[:, key], running[:-1, key] - rows[:, key] * (1 + tolerance))
        at = np.flatnonzero(start <= np.arange(len(rows)) - fewest)
        at = at[np.abs(running[at, key] - running[start[at], key] - rows[at, key]) <= tolerance * rows[at, key]]
        found[::step][at] |= _agree(rows[at], running[at] - running[start[at]], tolerance)
    return found


def regional_subtotals(values: Values, named: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Subtotals labelled only with a region's name. A branch may be ``named`` so too, so all of them must add up.

    If they do, any other row that is exactly such a sum is a subtotal too: "Kyiv" lacks the word "region".
    """
    none = np.zeros(len(values), bool)
    digits = np.log10(np.abs(np.nan_to_num(values[named])) + 1)
    if 2 * named.sum() > len(values) or np.count_nonzero(digits) < 2 or digits.sum() < 4:
        return none
    if not (sums_its_neighbours(values, fewest=1)[named].all() and sums_its_neighbours(values)[named].any()):
        return none
    return np.asarray(named | (sums_its_neighbours(values, 1e-5) & has_many_digits(values)))


def has_many_digits(values: Values) -> NDArray[np.bool_]:
    """Rows with so many digits that matching a sum exactly is no accident."""
    sizes = np.log10(np.abs(np.nan_to_num(values)) + 1)
    return np.asarray(((sizes > 0).sum(axis=1) >= 2) & (sizes.sum(axis=1) >= 7))
