"""Ratings and figures in the units that people know."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import change_cell, percent
from infrastructure.ui.tables import Cell
from infrastructure.wording import number
from scoring.methods.contract import Row
from scoring.methods.ranks import TOLERANCE

MILLION, BILLION = 1e6, 1e9
LEAST_SHARE = 0.02


@dataclass(frozen=True)
class Unit:
    """How a rating is said: in "81% efficient" the ``words`` are "efficient", and the ``topic`` is "efficiency"."""

    topic: str
    words: str
    is_share: bool = True
    digits: int = 0
    lower_is_better: bool = False
    from_score: Callable[[Any], Any] = lambda scores: scores
    """Of one score, or of an array."""
    key: str = ""
    """The key of a row that holds the value, if it does not follow from the score."""
    from_row: Callable[[Row], float] | None = None
    """For the rows of older runs, which lack the ``key``."""
    words_repeat_topic: bool = False
    is_relative: bool = False
    """Whether it measures against the best branches, so that all the others fall when those improve."""

    def text(self, value: float | None, more_digits: int = 0) -> str:
        return (percent if self.is_share else number)(value, self.digits + more_digits)

    def phrase(self, value: float, more_digits: int = 0) -> str:
        """For a sentence that has named the topic."""
        return self.text(value, more_digits) + ("" if self.words_repeat_topic else f" {self.words}")

    @property
    def least(self) -> float:
        """A smaller difference says nothing, however steady the results are."""
        return LEAST_SHARE if self.is_share else TOLERANCE

    def change(self, difference: float) -> Cell:
        """That of a share is in percentage points."""
        if not self.is_share:
            return change_cell(difference, self.digits, lower_is_better=self.lower_is_better)
        cell = change_cell(100 * difference, 1, lower_is_better=self.lower_is_better)
        return Cell(cell.value, _("%(change)s pp") % {"change": cell.text}, tone=cell.tone)


def rounded(value: float) -> str:
    """A figure to three digits, such as 1.23 million. A whole number under 10,000 stays as it is."""
    if abs(value) < 10_000 and value == round(value):
        return number(value, 0)
    value = float(f"{value:.3g}")
    if abs(value) >= BILLION:
        return _("%(amount)s billion") % {"amount": number(value / BILLION)}
    return _("%(amount)s million") % {"amount": number(value / MILLION)} if abs(value) >= MILLION else number(value)
