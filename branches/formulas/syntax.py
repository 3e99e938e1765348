"""The text of a formula, parsed into steps for a stack. It is never run as code."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from infrastructure.messages import BadInput, Message

LONGEST = 1000
DEEPEST = 20
"""Of brackets within brackets, and of formulas within formulas."""
FURTHEST_BACK = 12
FUNCTIONS = ("min", "max", "abs", "previous")

_SIGNS = {"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", ";": ","}
_NUMBER = r"(?:[0-9]+(?:MARK[0-9]+|\.)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w)"  # "12", "0.5", ".5", "1e6"
_THOUSANDS_OR_FRACTION = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")  # "1,000"
_CALLS_WITH_COMMAS = re.compile(r"\b(?:min|max)\s*\(", re.IGNORECASE)  # "MAX ("


@dataclass(frozen=True)
class Term:
    """A figure, read ``back`` periods ago. ``at`` is its place in the text, from 0."""

    code: str
    back: int
    at: int


@dataclass(frozen=True)
class Operation:
    """Takes the last ``count`` values. ``name`` is + - * /, "negate", or a function other than `previous`."""

    name: str
    count: int


Step = float | Term | Operation


@dataclass(frozen=True)
class Formula:
    text: str
    steps: tuple[Step, ...]
    """In postfix order."""

    @property
    def terms(self) -> list[Term]:
        return [step for step in self.steps if isinstance(step, Term)]


def mistake(text: str, at: int, cause: Message) -> BadInput:
    """``at`` counts from 0. The message quotes the text from there, since nobody counts characters."""
    rest = " ".join(text[at:].split())
    if not rest:
        return BadInput(Message("At the end, character %(position)s: %(cause)s", position=at + 1, cause=cause))
    rest = "".join(char if char.isprintable() else "?" for char in rest[:20]) + "…" * (len(rest) > 20)
    return BadInput(
        Message("At character %(position)s, “%(text)s”: %(cause)s", position=at + 1, text=rest, cause=cause)
    )


@lru_cache(maxsize=1024)
def parse(text: str) -> Formula:
    """Raises BadInput, which names the place of the first mistake."""
    text = unicodedata.normalize("NFC", text)
    if len(text) > LONGEST:
        raise mistake(text, LONGEST, Message("a formula may have at most %(most)s characters.", most=LONGEST))
    return Formula(text, tuple(_Parser(text).whole()))


def is_code(text: str) -> bool:
    """Whether a formula can name a figure that has this code."""
    try:
        return parse(text).steps == (Term(text, 0, 0),)
    except BadInput:
        return False


@dataclass(frozen=True)
class _Token:
    kind: str
    """ "number", "name", "end", or the sign itself."""
    text: str
    at: int


def _tokens(text: str) -> Iterator[_Token]:
    """A comma is a decimal mark, unless min or max needs it because the formula has no semicolon."""
    mark = "[.,]" if ";" in text or not _CALLS_WITH_COMMAS.search(text) else r"\."
    for match in re.finditer(rf"(?P<number>{_NUMBER.replace('MARK', mark)})|(?P<name>\w+)|\S", text):
        yield _Token(match.lastgroup or _SIGNS.get(match[0], match[0]), match[0], match.start())
    yield _Token("end", "", len(text))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.place = text, list(_tokens(text)), 0
        self.steps: list[Step] = []
        self.depth = self.back = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def take(self, *kinds: str) -> _Token | None:
        if self.next.kind not in kinds:
            return None
        self.place += 1
        return self.tokens[self.place - 1]

    def refusal(self, token: _Token, cause: Message) -> BadInput:
        return mistake(self.text, token.at, cause)

    def whole(self) -> list[Step]:
        self.take("=")  # as in Excel
        self.sum()
        if self.next.kind == ")":
            raise self.refusal(self.next, Message("this bracket was never opened."))
        if self.next.kind != "end":
            raise self.no_operator()
        return self.steps

    def no_operator(self) -> BadInput:
        if self.next.text == "," and self.is_between_digits(self.next):
            return self.unclear_comma(self.next)
        return self.refusal(self.next, Message("one of + − * / is expected here."))

    def unclear_comma(self, comma: _Token) -> BadInput:
        return self.refusal(comma, Message("this comma is unclear. Write max(a; 0,5) or max(a, 0.5)."))

    def is_between_digits(self, comma: _Token) -> bool:
        place = self.tokens.index(comma)
        before, after = self.tokens[place - 1], self.tokens[place + 1]
        touches = before.at + len(before.text) == comma.at == after.at - 1
        return comma.text == "," and before.kind == after.kind == "number" and touches

    def sum(self) -> None:
        self.product()
        while sign := self.take("+", "-"):
            self.product()
            self.steps.append(Operation(sign.kind, 2))

    def product(self) -> None:
        self.signed()
        while sign := self.take("*", "/"):
            self.signed()
            self.steps.append(Operation(sign.kind, 2))

    def signed(self) -> None:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
        self.value()
        if negative:
            self.steps.append(Operation("negate", 1))

    def value(self) -> None:
        if number := self.take("number"):
            self.number(number)
        elif name := self.take("name"):
            if self.next.kind == "(":
                self.call(name)
            else:
                self.steps.append(Term(name.text, self.back, name.at))
        elif self.next.kind == "(":
            self.brackets(several=False)
        else:
            raise self.refusal(self.next, Message("a figure, a number or a bracket is expected here."))

    def number(self, token: _Token) -> None:
        if _THOUSANDS_OR_FRACTION.fullmatch(token.text):
            raise self.refusal(token, Message("write thousands without a comma, or this fraction with a point."))
        value = float(token.text.replace(",", "."))
        if not math.isfinite(value):
            raise self.refusal(token, Message("this number is too large."))
        self.steps.append(value)

    def call(self, name: _Token) -> None:
        function = name.text.lower()
        if function not in FUNCTIONS:
            raise self.refusal(name, Message("the only functions are %(names)s.", names=FUNCTIONS))
        several, looks_back = function in ("min", "max"), function == "previous"
        self.back += looks_back
        if self.back > FURTHEST_BACK:
            raise self.refusal(name, too_far_back())
        count = self.brackets(several=True)
        self.back -= looks_back
        if several and count == 1:
            raise self.refusal(name, Message("%(name)s needs two values or more.", name=function))
        if not several and count > 1:
            raise self.refusal(name, Message("%(name)s takes one value.", name=function))
        if not looks_back:
            self.steps.append(Operation(function, count))

    def brackets(self, *, several: bool) -> int:
        """Returns how many values they hold."""
        opening, commas = self.next, []
        self.take("(")
        self.depth += 1
        if self.depth > DEEPEST:
            raise self.refusal(opening, Message("brackets may be nested at most %(most)s deep.", most=DEEPEST))
        self.sum()
        while several and (comma := self.take(",")):
            commas.append(comma)
            self.sum()
        if self.next.kind == "end":
            raise self.refusal(opening, Message("this bracket is never closed."))
        if not self.take(")"):
            raise self.no_operator()
        # max(a, 0,5) may have two values or three.
        if len(commas) > 1 and (unclear := next(filter(self.is_between_digits, commas), None)):
            raise self.unclear_comma(unclear)
        self.depth -= 1
        return len(commas) + 1


def too_far_back() -> Message:
    return Message("a formula may look back at most %(most)s periods.", most=FURTHEST_BACK)
