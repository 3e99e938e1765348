"""What formulas come down to, and whether a set of them is sound."""

from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from functools import cache

from branches.formulas.syntax import DEEPEST, FURTHEST_BACK, is_code, mistake, parse, too_far_back
from infrastructure.messages import BadInput, Message

Formulas = Mapping[str, str]
"""The text of each formula, by the code of its figure."""
Reading = tuple[str, int]
"""A figure's code, and how many periods ago it is read."""


def readings(codes: Iterable[str], formulas: Formulas) -> list[Reading]:
    """All that the figures are made of, themselves and formulas within formulas included, in order of first use."""
    found: dict[Reading, None] = {}

    def visit(code: str, back: int) -> None:
        if (code, back) not in found:
            found[code, back] = None
            for term in parse(formulas[code]).terms if code in formulas else ():
                visit(term.code, back + term.back)

    for code in codes:
        visit(code, 0)
    return list(found)


def reported_terms(text: str, formulas: Formulas) -> list[Reading]:
    """The figures behind one formula that are no formulas themselves."""
    found = ((code, term.back + back) for term in parse(text).terms for code, back in readings([term.code], formulas))
    return [reading for reading in dict.fromkeys(found) if reading[0] not in formulas]


def used_by(codes: Iterable[str], formulas: Formulas) -> dict[str, str]:
    """The formulas that these figures need."""
    return {code: formulas[code] for code, _back in sorted(readings(codes, formulas)) if code in formulas}


def check_known(text: str, known: Collection[str]) -> None:
    """Refuse a mistake, or a term that is not among the ``known`` codes."""
    formula = parse(text)
    for term in formula.terms:
        if term.code not in known:
            by_case = {code.casefold(): code for code in known}
            close = [by_case[each] for each in get_close_matches(term.code.casefold(), by_case, 1, 0.7)]
            cause = Message("there is no such figure here. Did you mean %(code)s?", code=close)
            raise mistake(formula.text, term.at, cause if close else Message("there is no such figure here."))


def check(formulas: Mapping[str, object], edited: str = "") -> dict[str, str]:
    """Refuse a mistake, a circle or an excessive depth, naming the formula and the place in it.

    A circle through the ``edited`` formula is reported there.
    """
    texts = {}
    for code, text in formulas.items():
        if not is_code(code):
            raise BadInput(Message("“%(code)s” cannot name a formula. Use letters, digits and _.", code=code))
        if not isinstance(text, str):
            raise _in_formula(code, Message("Write it as text, in quotes."))
        try:
            texts[code] = parse(text).text
        except BadInput as refusal:
            raise _in_formula(code, refusal.message) from None

    path: list[str] = []

    @cache
    def reach(code: str) -> tuple[int, int]:
        """How many formulas deep the figure is, and how many periods back it looks."""
        if code not in texts:
            return 0, 0
        path.append(code)
        depth = back = 0
        for term in parse(texts[code]).terms:
            cause = None
            if term.code in path:
                circle = " → ".join([code, *path[path.index(term.code) :]])
                cause = Message("a formula cannot go round in a circle: %(circle)s.", circle=circle)
            elif len(path) > DEEPEST or reach(term.code)[0] >= DEEPEST:
                cause = Message("formulas may be nested at most %(most)s deep.", most=DEEPEST)
            elif term.back + reach(term.code)[1] > FURTHEST_BACK:
                cause = too_far_back()
            if cause:
                raise _in_formula(code, mistake(texts[code], term.at, cause).message)
            depth, back = max(depth, reach(term.code)[0]), max(back, term.back + reach(term.code)[1])
        path.pop()
        return depth + 1, back

    first = [term.code for term in parse(texts[edited]).terms] if edited in texts else []
    for code in (*first, *texts):
        reach(code)
    return texts


def _in_formula(code: str, cause: Message) -> BadInput:
    return BadInput(Message("The formula of %(code)s. %(cause)s", code=code, cause=cause))
