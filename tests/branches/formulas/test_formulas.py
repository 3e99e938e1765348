"""The parser and the arithmetic, against trees that the tests build and work out in exact fractions."""

import random
from fractions import Fraction

import numpy as np
import pytest

from branches.formulas.arithmetic import Calculator
from branches.formulas.syntax import DEEPEST, FURTHEST_BACK, parse
from branches.formulas.terms import check, check_known, readings, reported_terms
from infrastructure.messages import BadInput

NAMES = ["a", "Дохід_2", "staff", "90_days", "max_loan"]
PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}


def value(text, formulas=None, **figures):
    """``figures`` are lists, from the present period back."""
    found = Calculator(check(formulas or {}), lambda code, back: np.array([figures[code][back]], float), 1).value(text)
    return None if np.isnan(found[0]) else found[0]


def tree(chance, depth):
    if not depth or chance.random() < 0.15:
        return chance.choice([*NAMES, *NAMES, 0, 1, 3, Fraction(1, 2), Fraction(9, 4), 100])
    kind = chance.choice([*"+-*/+-*/", "negate", "abs", "previous", "min", "max"])
    count = chance.randint(2, 3) if kind in ("min", "max") else 2 if kind in PRECEDENCE else 1
    return (kind, *(tree(chance, depth - 1) for _ in range(count)))


def written(node, chance, ukrainian, least=0):
    """With only the brackets that precedence needs, and now and then a spare pair."""
    if not isinstance(node, tuple):
        return node if isinstance(node, str) else f"{float(node):g}".replace(".", "," if ukrainian else ".")
    kind, *parts = node
    if kind == "negate":
        return chance.choice("-−") + written(parts[0], chance, ukrainian, 3)
    if kind not in PRECEDENCE:
        inner = ("; " if ukrainian else ", ").join(written(part, chance, ukrainian) for part in parts)
        return f"{chance.choice([kind, kind.upper()])}({inner})"
    left, right = (written(part, chance, ukrainian, PRECEDENCE[kind] + at) for at, part in enumerate(parts))
    text = chance.choice(["", " ", "\u00a0"]).join([left, kind, right])
    return f"({text})" if PRECEDENCE[kind] < least or chance.random() < 0.1 else text


def exact(node, figures, back=0):
    if not isinstance(node, tuple):
        return figures[node][back] if isinstance(node, str) else Fraction(node)
    kind, *parts = node
    values = [exact(part, figures, back + (kind == "previous")) for part in parts]
    if None in values or (kind == "/" and values[1] == 0):
        return None
    first, last = values[0], values[-1]
    simple = {"+": first + last, "-": first - last, "*": first * last, "negate": -first, "abs": abs(first)}
    return first / last if kind == "/" else {**simple, "previous": first, "min": min(values), "max": max(values)}[kind]


def test_random_formulas_have_the_value_of_the_tree_that_they_were_written_from():
    chance, missing = random.Random(1), 0
    for _ in range(1500):
        node = tree(chance, 4)
        text = written(node, chance, ukrainian=chance.random() < 0.5)
        numbers = [None, 0, *(Fraction(number, 4) for number in range(-30, 30))]
        figures = {name: chance.choices(numbers, k=5) for name in NAMES}
        expected = exact(node, figures)
        given = {name: [np.nan if each is None else float(each) for each in row] for name, row in figures.items()}

        assert value(text, **given) == (None if expected is None else pytest.approx(float(expected), abs=1e-9)), text
        missing += expected is None
    assert 100 < missing < 750


def test_any_text_is_parsed_or_refused_at_a_place_within_it():
    chance, refusals = random.Random(2), []
    pieces = [*"+-*/(),;.=%^[]'\"\\\0\n ", "a", "Б", "1", "0,5", "1e", "min(", "previous(", "abs", "²", "٣", "\ud800"]
    for _ in range(5000):
        text = "".join(chance.choices(pieces, k=chance.randint(0, 6)))
        try:
            Calculator({}, lambda code, back: np.ones(2), 2).value(text)
        except BadInput as refusal:
            refusals.append((refusal.message.values["position"], text))

    assert [text for position, text in refusals if not 1 <= position <= len(text) + 1] == []
    assert 2500 < len(refusals) < 4900


@pytest.mark.parametrize(
    ("text", "position", "cause"),
    [
        ("", 1, "a figure, a number or a bracket"),
        ("a + * b", 5, "a figure, a number or a bracket"),
        ("a ** 2", 4, "a figure, a number or a bracket"),
        ("a b", 3, "one of"),
        ("a.__class__", 2, "one of"),
        ("15%", 3, "one of"),
        ("2 * (a + b", 5, "never closed"),
        ("a + b)", 6, "never opened"),
        ("__import__('os')", 1, "the only functions"),
        ("1 + min(a)", 5, "two values"),
        ("abs(a, b)", 1, "one value"),
        ("max(a, 0,5)", 9, "comma is unclear"),
        ("max(a, b) * 0,5", 14, "comma is unclear"),
        ("a / 1,000", 5, "thousands"),
        ("1e999", 1, "too large"),
        ("(" * 400 + "a" + ")" * 400, DEEPEST + 1, "nested"),
        ("previous(" * 13 + "a" + ")" * 13, 9 * FURTHEST_BACK + 1, "look back"),
        ("a+" * 600 + "a", 1001, "characters"),
    ],
    ids=lambda given: str(given)[:20],
)
def test_a_mistake_is_refused_at_its_place(text, position, cause):
    with pytest.raises(BadInput, match=cause) as refusal:
        parse(text)
    assert refusal.value.message.values["position"] == position


def test_by_hand():
    assert value("=8 - 2 - 1") == 5
    assert value("max(0,1-a)", a=[0.25]) == 0.75
    assert value("-" * 999 + "1") == -1
    assert value("+".join("1" * 500)) == 500
    assert value("1 / (1 / a)", a=[0]) is None
    assert value("1 / (1e308 * 10)") is None
    assert value("previous(growth)", {"growth": "a / previous(a) - 1"}, a=[1, 30, 20]) == 0.5


@pytest.mark.parametrize(
    ("formulas", "said"),
    [
        ({"a": "1 + a"}, "formula of a. At character 5.*a → a"),
        ({"a": "previous(a)"}, "a → a"),
        ({"x": "a", "a": "b * 2", "b": "c", "c": "1 - a"}, "formula of c. At character 5.*c → a → b → c"),
        ({f"f{n}": f"f{n + 1}" for n in range(3000)}, "nested at most"),
        ({f"f{n + 1}": f"f{n}" for n in range(DEEPEST + 1)}, "formula of f21.*nested at most"),
        ({f"f{n + 1}": f"previous(f{n})" for n in range(13)}, "formula of f13.*look back"),
        ({"a b": "1"}, "cannot name a formula"),
        ({"a": 5}, "as text"),
    ],
)
def test_an_unsound_set_is_refused(formulas, said):
    with pytest.raises(BadInput, match=said):
        check(formulas)


def test_a_circle_is_reported_in_the_formula_that_is_being_edited():
    with pytest.raises(BadInput, match=r"formula of a.*a → b → a"):
        check({"a": "b", "b": "a"}, edited="a")


def test_shared_terms_are_worked_out_once():
    formulas = {f"f{n + 1}": f"f{n} + f{n} + f{n}" for n in range(DEEPEST)}

    assert value(f"f{DEEPEST}", formulas, f0=[1]) == 3**DEEPEST
    assert len(readings([f"f{DEEPEST}"], formulas)) == DEEPEST + 1


def test_terms_are_traced_with_their_periods():
    assert reported_terms("previous(g) / staff", {"g": "a - previous(a)"}) == [("a", 1), ("a", 2), ("staff", 0)]
    with pytest.raises(BadInput, match=r"character 5.*Did you mean staff\?"):
        check_known("a / Staf", ["a", "staff"])
