"""Reading very many chains. Those in the standard spelling, as every stored answer is, are read all at once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from surveys.chains.notation import SIGNS, BadChain, Scale
from surveys.chains.rankings import Rankings

_WIDEST = 8
"""A word with the space after it is looked up as one integer of so many bytes."""
_MASKS = np.array([256**size - 1 for size in range(_WIDEST + 1)], np.uint64)


def read_chains(texts: Sequence[str], scale: Scale) -> tuple[Rankings, dict[int, BadChain]]:
    """What `Scale.read` makes of each text, and by place the mistakes. The row of a mistake means nothing."""
    size, mistakes = len(scale.codes), {}
    words, counts = _words(texts, [*scale.codes, *SIGNS], 2 * size)
    present = np.arange(2 * size) < counts[:, None]
    expected = np.where(np.arange(2 * size) % 2, words >= size, (words >= 0) & (words < size))
    items = np.where(present[:, ::2], words[:, ::2], -1).astype(np.int8)
    signs = np.where(present[:, 1::2], words[:, 1::2] - size, -1).astype(np.int8)
    ordered = np.sort(items.astype(np.int32))
    repeats = ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any(axis=1)
    whole = (counts % 2 == 1) & (counts >= 2 * scale.least - 1) & (counts < 2 * size)

    typed = {}
    for place in np.flatnonzero(~whole | repeats | (present & ~expected).any(axis=1)).tolist():
        try:
            typed[place] = scale.read(texts[place])
        except BadChain as error:
            mistakes[place] = error
    others = Rankings.of(typed.values(), size)
    items[list(typed)], signs[list(typed)] = others.items, others.signs
    return Rankings(items, signs), mistakes


def _words(texts: Sequence[str], known: Sequence[str], most: int) -> tuple[NDArray[np.int16], NDArray[np.intp]]:
    """Each text's ``most`` last words, backwards, as places in ``known`` or -1; and how many words it has."""
    lines = "\n".join([*("" if "\n" in text else text for text in texts), "-" * _WIDEST]).encode(errors="replace")
    raw = np.frombuffer(lines, np.uint8)
    ends = np.flatnonzero(raw <= ord(" "))
    starts = np.r_[0, ends + 1][:-1]
    at_each_byte = np.ndarray(len(raw) - _WIDEST + 1, "<u8", lines, strides=(1,))
    keys = at_each_byte[starts] & _MASKS.take(ends - starts + 1, mode="clip")
    places = {
        int.from_bytes(spelt, "little"): place
        for place, word in enumerate(known)
        for end in " \n"
        if len(spelt := (word + end).encode()) <= _WIDEST
    }
    found = np.array([*places.values(), -1], np.int16)[pd.Index(list(places), "uint64").get_indexer(pd.Index(keys))]
    last = np.flatnonzero(raw[ends] == ord("\n"))
    windows = sliding_window_view(np.r_[np.full(most, -1, np.int16), found], most)
    return windows[last + 1, ::-1], np.diff(last, prepend=-1)
