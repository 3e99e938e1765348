"""What fell short of a respondent's expectations: codes such as ``C1, C4``, or ``none``. No Django here."""

import re
from collections.abc import Iterable, Sequence

from infrastructure.messages import BadInput, Message
from surveys.chains.notation import standard_code

NONE = "none"
_NOTHING = {NONE, "nothing", "all was well", "немає", "нічого", "усе добре", "все добре", "нет", "ничего"}
_WORD = re.compile(r"[^\W\d_]{1,3}\s+\d+\b|[^\s,;]+")  # a code with a space in it, "з 6", or any other word


def read_shortfall(text: str, codes: Sequence[str]) -> list[int]:
    """The places in ``codes`` of those that ``text`` names, ascending. Blank text is no answer, and is refused."""
    text = " ".join(text.replace("\u200b", " ").split()).removesuffix(".")
    if text.casefold() in _NOTHING:
        return []
    found = set()
    for word in _WORD.findall(text) or [text]:
        if word.casefold() in _NOTHING:
            raise BadInput(Message("“%(word)s” says that nothing fell short, so it must stand alone.", word=word))
        if (code := standard_code(word)) not in codes:
            raise BadInput(
                Message("“%(word)s” is neither “none” nor one of the codes %(codes)s.", word=word[:20], codes=[*codes])
            )
        found.add(codes.index(code))
    return sorted(found)


def write_shortfall(items: Iterable[int], codes: Sequence[str]) -> str:
    """The standard spelling."""
    return " ".join(codes[item] for item in sorted(items)) or NONE
