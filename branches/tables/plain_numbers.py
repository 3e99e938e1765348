"""Reading at once all the cells of a column that are numbers of the commonest forms.

Cells that differ only in their digits have one shape, such as ``-11 111,11``, and a column has few shapes. Each is
judged once. The digits are then put together by arithmetic that is exact, and so gives what `float` would.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

LONGEST = 21
"""A shape takes three bits for each character."""
# Nearly every cell of a large file has this form, which allows one reading only.
PLAIN = re.compile(
    r"-?(?![1-9][0-9]{0,2}[.,][0-9]{3}$)(?:[0-9]{1,30}|[1-9][0-9]{0,2}(?:[ \xa0][0-9]{3}){1,9})(?:[.,][0-9]+)?"
)
_TWO_WAYS = re.compile(r"-?[1-9][0-9]{0,2}[.,][0-9]{3}")  # "1,234"
_SIGNS = "\0" + "10., -?"
_SIGN_OF = bytes(
    _SIGNS.index("1" if "0" <= each <= "9" else each if each in _SIGNS else "?") for each in map(chr, range(256))
)
_EXACT = 2.0**53


class PlainNumbers(NamedTuple):
    values: NDArray[np.float64]
    """NaN for a blank cell and for the ``others``."""
    marks: NDArray[np.uint8]
    """The code of the point or comma in the cell, which was taken for its decimal mark; else 0."""
    two_ways: NDArray[np.bool_]
    """The mark may as well separate thousands."""
    others: NDArray[np.bool_]
    """Not read."""


def read_plain(characters: NDArray[np.uint8]) -> PlainNumbers:
    """Of `branches.tables.lines.characters`, with one more than `LONGEST` to show which cells are too long."""
    head = characters[:LONGEST]
    signs = np.frombuffer(head.tobytes().translate(_SIGN_OF), np.uint8).reshape(head.shape)
    is_digit = signs == _SIGNS.index("1")
    digits, factors = (head - ord("0")) * is_digit, is_digit * np.uint8(9) + np.uint8(1)
    keys, whole = np.zeros(head.shape[1], np.int64), np.zeros(head.shape[1])
    for at in range(len(head)):
        keys <<= 3
        # A zero is told from other digits where a number may start.
        keys |= signs[at] + (head[at] == ord("0")) if at < 2 else signs[at]
        whole *= factors[at]
        whole += digits[at]
    keys[characters[LONGEST:].any(axis=0)] = _SIGNS.index("?")
    shape, distinct = pd.factorize(keys)
    judged = np.array([_judge(_spelt(key, len(head))) for key in distinct.tolist()], float).reshape(-1, 4)
    values = whole / judged[:, 0][shape]
    if len(long := np.flatnonzero((whole >= _EXACT) & ~np.isnan(values))):
        texts = np.vstack([head[:, long], np.full(len(long), ord("\n"), np.uint8)]).T.tobytes()
        values[long] = list(map(float, texts.translate(bytes.maketrans(b",", b"."), b" \0").split()))
    marks, two_ways, others = (judged[:, at].astype(kind)[shape] for at, kind in enumerate((np.uint8, bool, bool), 1))
    return PlainNumbers(values, marks, two_ways, others)


def _spelt(key: int, length: int) -> str:
    return "".join(_SIGNS[key >> 3 * at & 7] for at in reversed(range(length))).rstrip("\0")


def _judge(shape: str) -> tuple[float, int, bool, bool]:
    """What its digits are divided by, and the rest of `PlainNumbers`."""
    two_ways = bool(_TWO_WAYS.fullmatch(shape))
    if not (two_ways or PLAIN.fullmatch(shape)):
        return np.nan, 0, False, bool(shape)
    _, mark, fraction = shape.partition("," if "," in shape else ".")
    return 10 ** len(fraction) * (-1 if shape[0] == "-" else 1), ord(mark or "\0"), two_ways, False
