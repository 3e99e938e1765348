"""Telling when two spellings are one branch, bank, region or header."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Generic, TypeVar

T = TypeVar("T")

# A Latin i stands in for the Ukrainian one on keyboards and in code pages that lack it.
_SAME = str.maketrans("іё‐‑‒–—−", "iе------")
_QUOTES = re.compile("['\"`´ʼʹʻ‘’‛′“”„«»]")
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufeff]")  # soft hyphen, zero-width space and the like
_LOOK_ALIKES = str.maketrans("abcehkmoptxy", "авсенкмортху")
# Latin look-alikes next to a Cyrillic letter, such as a Latin "c" typed in "одеса"
_STRAY_LATIN = re.compile("(?<=[а-я])[abcehkmoptxy]+(?![a-hj-z])|(?<![a-hj-z])[abcehkmoptxy]+(?=[а-я])")
_NOT_A_WORD = re.compile(r"[\W_]")


def tidy(name: str) -> str:
    """The name as it looks: single plain spaces, nothing invisible, and each accented letter one character."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", name)).split())


def one_alphabet(text: str) -> str:
    """Lower-case text without the Latin letters that were typed for their Cyrillic look-alikes."""
    return _STRAY_LATIN.sub(lambda match: match[0].translate(_LOOK_ALIKES), text)


def fold(name: str) -> str:
    """The same text for names that differ only in case, spacing, or the kind of apostrophe, quote or dash."""
    text = tidy(unicodedata.normalize("NFKC", _QUOTES.sub("", name)).casefold())
    return one_alphabet(text.replace(" ", "")).translate(_SAME)


def folded(names: Sequence[str]) -> list[str]:
    """`fold` of each, in one piece: no step of it reaches across a zero character."""
    distinct = list(dict.fromkeys(names))
    keys = fold("\0".join(distinct)).split("\0")
    if len(keys) != len(distinct):
        keys = list(map(fold, distinct))
    return keys if len(keys) == len(names) else list(map(dict(zip(distinct, keys, strict=True)).__getitem__, names))


def header_key(header: str) -> str:
    """Like `fold`, and without punctuation: ``Operating expenses*`` is ``operating_expenses``."""
    return one_alphabet(_NOT_A_WORD.sub("", fold(header)))


class Directory(Generic[T]):
    """Finds known things by code, else by name. Built from (code, name, thing); list a thing again for another name."""

    def __init__(self, entries: Iterable[tuple[str, str, T]]) -> None:
        self._exact: dict[str, T] = {}
        self._codes: dict[str, list[T]] = {}
        self._names: dict[str, list[T]] = {}
        self._unpadded: dict[str, list[T]] = {}
        listed = list(entries)
        codes, names = folded([entry[0] for entry in listed]), folded([entry[1] for entry in listed])
        for (exact, _, thing), code, name in zip(listed, codes, names, strict=True):
            self._exact[exact] = thing
            for index, key in (self._codes, code), (self._names, name), (self._unpadded, code.lstrip("0")):
                if key and thing not in index.setdefault(key, []):
                    index[key].append(thing)

    def find(self, code: str, name: str = "") -> T | None:
        """The one thing that a file's row means, if there is exactly one.

        A lone ``code`` is also tried as a name, since a column headed "Branch" may hold either. Names repeat, so a row
        with an unknown code is matched by name only if the stored code is that name, or differs from the row's only
        in leading zeros.
        """
        if not self._exact:
            return None
        if code and code in self._exact:
            return self._exact[code]
        if code and name:
            compatible = [*self._unpadded.get(fold(code).lstrip("0"), []), *self._codes.get(fold(name), [])]
            namesakes = [thing for thing in self._names.get(fold(name), []) if thing in compatible]
            found = self._codes.get(fold(code)) or namesakes
        else:
            first, second = (self._codes, self._names) if code else (self._names, self._codes)
            found = first.get(fold(code or name)) or second.get(fold(code or name), [])
        return found[0] if len(found) == 1 else None

    def suggest(self, code: str, name: str = "", limit: int = 3) -> list[T]:
        """What a row that was not found may have meant, likeliest first. Slow: it looks at every entry."""
        label = fold(name or code)
        found = [*self._names.get(label, []), *self._unpadded.get(fold(code).lstrip("0"), [])]
        for index, key in (self._names, label), (self._codes, fold(code or name)):
            found += [thing for close in get_close_matches(key, index, limit, 0.7) for thing in index[close]]
        return [thing for at, thing in enumerate(found[: 10 * limit]) if thing not in found[:at]][:limit]
