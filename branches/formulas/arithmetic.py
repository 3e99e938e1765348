"""The values of formulas, for many branches or banks at once."""

from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from branches.formulas.syntax import Operation, Term, parse
from branches.formulas.terms import Formulas, readings

Floats = NDArray[np.float64]

_OF_ONE: dict[str, np.ufunc] = {"negate": np.negative, "abs": np.abs}
_OF_SEVERAL: dict[str, np.ufunc] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "min": np.minimum,
    "max": np.maximum,
}


class Calculator:
    """Every value is an array of ``size``. A missing term, a zero denominator and an overflow all give NaN."""

    def __init__(self, formulas: Formulas, reported: Callable[[str, int], Floats], size: int) -> None:
        """``reported`` gives a figure as it was so many periods ago. The ``formulas`` must have passed `check`."""
        self.formulas, self.reported, self.size = formulas, reported, size
        self._known: dict[tuple[str, int], Floats] = {}
        self._negative: dict[tuple[str, int], NDArray[np.bool_]] = {}

    def figure(self, code: str, back: int = 0) -> Floats:
        if (code, back) not in self._known:
            text = self.formulas.get(code)
            self._known[code, back] = self.reported(code, back) if text is None else self.value(text, back)
        return self._known[code, back]

    def divides_by_negative(self, text: str) -> NDArray[np.bool_]:
        """Where a denominator is below zero, in it or in a formula that it reads. That can turn worse into better."""
        self.value(text)
        parts = [(text, 0)]
        for term in parse(text).terms:
            within = readings([term.code], self.formulas)
            parts += [(self.formulas[code], term.back + back) for code, back in within if code in self.formulas]
        return np.logical_or.reduce([self._negative[part] for part in parts])

    def value(self, text: str, back: int = 0) -> Floats:
        stack: list[Floats] = []
        negative = self._negative[text, back] = np.zeros(self.size, dtype=bool)
        for step in parse(text).steps:
            if isinstance(step, Term):
                stack.append(self.figure(step.code, back + step.back))
            elif isinstance(step, Operation):
                if step.name == "/":
                    negative |= stack[-1] < 0
                stack[-step.count :] = [_result(step.name, stack[-step.count :])]
            else:
                stack.append(np.full(self.size, step))
        return stack[0] + 0.0  # never −0


def _result(name: str, operands: list[Floats]) -> Floats:
    with np.errstate(all="ignore"):
        result = _OF_ONE[name](operands[0]) if name in _OF_ONE else reduce(_OF_SEVERAL[name], operands)
    return np.where(np.isfinite(result), result, np.nan)
