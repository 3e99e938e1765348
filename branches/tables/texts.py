"""Doing to a whole column of texts what would be slow for each in turn."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from branches.tables.grid import Cell, as_text

Key = TypeVar("Key", bound=Hashable)
T = TypeVar("T")
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


def as_texts(cells: Sequence[Cell]) -> list[str]:
    if set(map(type, cells)) == {str}:
        return list(cells)  # type: ignore[arg-type]
    return list(map(as_text, cells))


def once_each(function: Callable[[Key], T], keys: Sequence[Key]) -> list[T]:
    """Like `map`, but the function is called once for equal keys."""
    found = {key: function(key) for key in dict.fromkeys(keys)}
    return list(map(found.__getitem__, keys))


def distinct_objects(things: Sequence[T]) -> tuple[list[T], NDArray[np.intp]]:
    """Each object once, and the index among those of each thing. It spares their slow hashing."""
    indexes = pd.factorize(np.fromiter(map(id, things), np.uintp, len(things)))[0]
    return [things[at] for at in first_of_each(indexes).tolist()], indexes


def first_of_each(indexes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Where 0, 1, 2… first occur, among numbers that were given out in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(indexes), prepend=-1))


def whatever_digits(test: Callable[[str], object], texts: Sequence[str]) -> NDArray[np.bool_]:
    """Which texts pass a test that cares for no digit's value. It is shown zeros, so 0001 to 9999 are one text."""
    distinct = list(dict.fromkeys(texts))
    joined = "\0".join(distinct).encode(errors="surrogatepass")
    alike = joined.translate(_ZEROS).decode(errors="surrogatepass").split("\0")
    if len(alike) != len(distinct):
        alike = distinct
    if not (passing := set(filter(test, set(alike)))):
        return np.zeros(len(texts), bool)
    passing = {text for text, shown in zip(distinct, alike, strict=True) if shown in passing}
    return np.fromiter(map(passing.__contains__, texts), bool, len(texts))
