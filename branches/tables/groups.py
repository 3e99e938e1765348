"""The group that a row is listed in, by the label above it."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from branches.tables.names import header_key
from branches.tables.profiles import GroupRule
from branches.tables.reading import Skipped


def group_values(rules: Sequence[GroupRule], skipped: Iterable[Skipped], numbers: list[int]) -> NDArray[np.float64]:
    """For each of one sheet's row ``numbers``. A label that no rule knows ends the group above it; a note does not."""
    values, rows = np.full(len(numbers), np.nan), np.array(numbers)
    for line in sorted(skipped, key=lambda line: line.row or 0):
        key = header_key(line.label).lstrip("0123456789")
        value = next((rule.value for rule in rules if key.startswith(tuple(map(header_key, rule.labels)))), None)
        if line.row and (line.kind == "label" or (line.kind == "note" and value is not None)):
            values[rows > line.row] = np.nan if value is None else value
    return values
