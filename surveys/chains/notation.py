"""Ranking chains such as ``Z6 ≥ Z7 > Z8 >> Z4``, read as people type them. No Django here."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from infrastructure.messages import BadInput, Message

SIGNS = ("≥", ">", ">>")
"""Slightly better or equal, better, much better. A chain holds a sign as its index here."""

_SPELLINGS = {"≥": 0, ">=": 0, "=>": 0, "⩾": 0, "≧": 0, ">": 1, ">>": 2, "≫": 2, "»": 2}
_MARKS = "<>=≥⩾≧≫»≤⩽≦≪«"
_SIGN = re.compile(rf"([{_MARKS}][{_MARKS}\s]*)")  # a run of signs, valid or not: ">", "> =", "<<"
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u2060\ufe0f\ufeff]")  # soft hyphen, zero-width space and the like
_WORD = re.compile(r"[^\W\d_]+\s*\d+|[^\s,;]+")  # a code such as "Z6" or "з 6", or any other word
_LOOKALIKES = str.maketrans("ЗАВСЕНІКМОРТХ", "ZABCEHIKMOPTX")


def standard_code(word: str) -> str:
    """In Latin capitals without spaces, so that ``з 1`` typed on a Ukrainian keyboard is ``Z1``."""
    return "".join(unicodedata.normalize("NFKC", word).upper().translate(_LOOKALIKES).split())


class Chain(NamedTuple):
    """``items`` index a scale's codes, best first. ``signs[i]`` stands between ``items[i]`` and ``items[i + 1]``."""

    items: list[int]
    signs: list[int]


class BadChain(BadInput):
    """``text[start:end]`` is the mistake. The message quotes it too, for callers that cannot highlight it."""

    def __init__(self, message: Message, start: int, end: int) -> None:
        super().__init__(message)
        self.start, self.end = start, end


class Scale:
    """The codes that a chain may hold, and the fewest that it must."""

    def __init__(self, codes: Sequence[str], least: int) -> None:
        self.codes, self.least = tuple(codes), least
        self._index = {code.upper(): index for index, code in enumerate(codes)}

    def write(self, chain: Chain) -> str:
        """The chain in its standard spelling."""
        signs = [f" {SIGNS[sign]} " for sign in chain.signs]
        return "".join(self.codes[item] + sign for item, sign in zip(chain.items, [*signs, ""], strict=False))

    def read(self, text: str, *, unfinished: bool = False) -> Chain:
        """Raises BadChain at the first mistake. An ``unfinished`` chain may be short or empty."""
        chain = self._read_standard(text) or self._read_typed(text)
        if len(chain.items) < self.least and not unfinished:
            message = Message(
                "The chain is too short: it has %(count)s of the %(least)s items needed. Add %(more)s more.",
                count=len(chain.items),
                least=self.least,
                more=self.least - len(chain.items),
            )
            raise BadChain(message, len(text), len(text))
        return chain

    def _read_standard(self, text: str) -> Chain | None:
        """The fast path for the spelling that `write` gives, which every stored answer has."""
        words = text.split()
        try:
            items, signs = [self._index[word] for word in words[::2]], [_SPELLINGS[word] for word in words[1::2]]
        except KeyError:
            return None
        return Chain(items, signs) if len(set(items)) == len(items) == len(signs) + 1 else None

    def _read_typed(self, text: str) -> Chain:
        chain = Chain([], [])
        text = _INVISIBLE.sub(" ", text).rstrip().removesuffix(".")
        if not text.strip():
            return chain
        parts, start = _SIGN.split(text), 0
        for number, part in enumerate(parts):
            if number % 2:
                chain.signs.append(self._sign(part, start, after=self.codes[chain.items[-1]]))
            elif part.strip():
                chain.items.append(self._item(part, start, chain.items))
            elif number == 0:
                message = Message("The chain starts with a sign. Put the best item first.")
                raise BadChain(message, len(part), len(part) + len(parts[1].rstrip()))
            else:
                message = Message("Nothing follows the sign after %(code)s.", code=self.codes[chain.items[-1]])
                raise BadChain(message, start - len(parts[number - 1]), len(text.rstrip()))
            start += len(part)
        return chain

    def _sign(self, part: str, start: int, after: str) -> int:
        sign = "".join(part.split())
        if sign in _SPELLINGS:
            return _SPELLINGS[sign]
        if set(sign) & set("<≤⩽≦≪«"):
            message = Message(
                "“%(sign)s” after %(code)s points the wrong way. Put the better item first and use ≥, > or >>.",
                sign=sign,
                code=after,
            )
        else:
            message = Message("“%(sign)s” after %(code)s is not a sign. Use ≥, > or >>.", sign=sign[:10], code=after)
        raise BadChain(message, start, start + len(part.rstrip()))

    def _find(self, word: str) -> int | None:
        return self._index.get(standard_code(word))

    def _item(self, part: str, start: int, earlier: list[int]) -> int:
        item = self._index.get(part.strip().upper())
        if item is not None and item not in earlier:
            return item
        words = list(_WORD.finditer(part))
        if len(words) > 1 and self._find(words[0].group()) is not None:
            message = Message(
                "A sign is missing between %(first)s and %(second)s. Put ≥, > or >> there.",
                first=words[0].group(),
                second=words[1].group()[:20],
            )
            raise BadChain(message, start + words[0].start(), start + words[1].end())
        word = part.strip()
        start += part.index(word)
        item = self._find(word) if len(words) == 1 else None
        if item is None:
            message = Message(
                "Item %(place)s, “%(word)s”, is not one of the codes %(codes)s.",
                place=len(earlier) + 1,
                word=word[:20],
                codes=self.codes,
            )
        elif item in earlier:
            message = Message(
                "%(code)s stands twice, as item %(first)s and as item %(second)s. Keep one.",
                code=self.codes[item],
                first=earlier.index(item) + 1,
                second=len(earlier) + 1,
            )
        else:
            return item
        raise BadChain(message, start, start + len(word))
