"""The figure columns of a file: finding its decimal mark, and reporting what is not a number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from branches.catalogue import RELATIVE
from branches.tables.body import Body
from branches.tables.columns import Column
from branches.tables.grid import CellUnit, Grid, as_text, shortened
from branches.tables.headers import currency_named, parse_header
from branches.tables.layout import SheetTable
from branches.tables.numerals import NumberColumn, not_a_number, read_numbers, scaled
from branches.tables.profiles import Profile, Question
from branches.tables.reading import Findings, Problem, place
from infrastructure.messages import Message

_ROUNDED_BY_EXCEL = re.compile(r"[1-9][.,][0-9]{1,5}E\+1[1-9]")  # "1,23457E+11"


@dataclass
class Amounts:
    grid: Grid
    body: Body
    column: Column
    numbers: NumberColumn

    def text(self, at: int) -> str:
        return as_text(self.body.rows[at][self.column.index])

    def units(self) -> dict[CellUnit, list[int]]:
        """The positions of the cells that have a unit of their own."""
        found: dict[CellUnit, list[int]] = {}
        for at, cell in enumerate(self.body.cells(self.column.index) if self.grid.has_units else ()):
            if unit := getattr(cell, "unit", None):
                found.setdefault(unit, []).append(at)
        return found

    def report(self, positions: Sequence[int], problem: Problem, findings: Findings) -> None:
        where = (self.body.numbers[at] for at in positions)
        findings.report(
            (Problem(problem.severity, problem.message, self.grid.name, row, self.column.letter) for row in where),
            len(positions),
        )


def file_decimal_mark(figures: list[Amounts], others: list[Column]) -> str:
    """The decimal mark, if the figure columns agree on one. If none shows it, the unread columns decide."""
    marks = {mark for amounts in figures for mark in amounts.numbers.marks}
    marks = marks or {mark for column in others if column.numeric for mark in read_numbers(column.samples).marks}
    return marks.pop() if len(marks) == 1 else ""


def column_values(amounts: Amounts, file_mark: str, profile: Profile, findings: Findings) -> NDArray[np.float64]:
    """The column's values in whole units."""
    numbers, sheet, letter = amounts.numbers, amounts.grid.name, amounts.column.letter
    rows = amounts.body.numbers
    findings.report(
        (Problem("error", not_a_number(amounts.text(at)), sheet, rows[at], letter) for at in numbers.bad),
        len(numbers.bad),
    )
    if len(numbers.marks) > 1:
        rarer = min(numbers.marks.values(), key=len)
        message = Message("The rest of the column has another decimal mark.")
        amounts.report(rarer, Problem("error" if numbers.grouped else "warning", message), findings)
    units = amounts.units()
    currencies = {currency_named(code) or code for code in numbers.currencies} | {unit.currency for unit in units}
    if len(currencies := currencies - {""}) > 1:
        message = Message("The column mixes currencies: %(codes)s.", codes=sorted(currencies))
        findings.error(message, sheet, None, letter)
    amounts.column.currency = currencies.pop() if len(currencies) == 1 else ""
    if numbers.doubtful:
        numbers.settle(_decimal_mark(amounts, file_mark, profile, findings))
    large = np.flatnonzero(np.abs(numbers.values) >= 1e11).tolist() if amounts.grid.delimiter else []
    if rounded := [at for at in large if _ROUNDED_BY_EXCEL.fullmatch(amounts.text(at))]:
        message = Message("Excel may have rounded this number when it saved the file.")
        amounts.report(rounded, Problem("warning", message), findings)

    _find_percent_scale(amounts, profile, findings)
    values = scaled(numbers.values, amounts.column.scale)
    _apply_units(amounts, units, values, findings)
    values[numbers.percent] = numbers.values[numbers.percent]
    if huge := np.flatnonzero(np.abs(values) > 1e100).tolist():
        amounts.report(huge, Problem("error", Message("The number is too large.")), findings)
        values[huge] = np.nan
    return values


def _apply_units(
    amounts: Amounts, units: dict[CellUnit, list[int]], values: NDArray[np.float64], findings: Findings
) -> None:
    """A cell's own unit replaces the title's, but must agree with its header's. The analyst's scale wins over all."""
    column = amounts.column
    for unit, positions in units.items() if not (column.rule and column.rule.scale) else ():
        if unit.scale and column.heading.scale not in (1, unit.scale):
            message = Message("The cell’s unit is not that of its header. Set this column's scale.")
            amounts.report(positions[:1], Problem("error", message), findings)
        # A format that shows 600,000 as 600 under "thousands" holds whole units already.
        shown_in = unit.scale or (column.scale if column.scale != 1 else unit.divisor)
        values[positions] = scaled(amounts.numbers.values[positions], shown_in / unit.divisor)


def _decimal_mark(amounts: Amounts, file_mark: str, profile: Profile, findings: Findings) -> str:
    numbers = amounts.numbers
    if len(numbers.marks) == 1:
        return next(iter(numbers.marks))
    if mark := profile.decimal or file_mark:
        return mark
    if amounts.grid.delimiter == "," and not numbers.marks and all("." in amounts.text(at) for at in numbers.doubtful):
        return "."
    at, readings = next(iter(numbers.doubtful.items()))
    small, large = (f"{value:.12g}" for value in sorted(readings.values(), key=abs))
    words = {
        mark: Message("a whole number, %(value)s", value=large)
        if f"{value:.12g}" == large
        else Message("a fraction, about %(value)s", value=round(float(small), 2))
        for mark, value in readings.items()
    }
    message = Message(
        "%(place)s: “%(text)s” is ambiguous, and nothing in the file shows its decimal mark. What is it?",
        place=place(amounts.grid.name, amounts.body.numbers[at], amounts.column.letter),
        text=shortened(amounts.text(at)),
    )
    findings.ask(Question("decimal", message, tuple(words.items())))
    return "."


def _find_percent_scale(amounts: Amounts, profile: Profile, findings: Findings) -> None:
    """Under a header with a percent sign 15 is 0.15, but a cell that Excel shows as 15% holds 0.15 already."""
    column, numbers = amounts.column, amounts.numbers
    bare = np.delete(numbers.values, numbers.percent)
    bare = np.abs(bare[np.isfinite(bare)])
    if numbers.percent and column.figure and column.figure.unit not in RELATIVE:
        # xgettext:no-python-format
        message = Message("A percentage stands where an amount is expected; 15% is read as 0.15.")
        amounts.report(numbers.percent[:1], Problem("warning", message), findings)
    elif numbers.percent and bare.any() and column.heading.unit != "ratio":
        # xgettext:no-python-format
        message = Message("Only some cells of the column are percentages; 15% is read as 0.15.")
        amounts.report(numbers.percent[:1], Problem("warning", message), findings)
    if column.heading.unit != "ratio" or (column.rule and column.rule.scale) or not bare.any():
        return
    if bare.max() > 10 or profile.percent == "points":
        column.scale = 0.01
    elif not profile.percent:
        value = float(bare.max())
        message = Message(
            "%(place)s: the header says per cent, and the values are small. What is %(value)s?",
            place=place(amounts.grid.name, None, column.letter),
            value=value,
        )
        choices = (
            ("points", Message("%(value)s per cent", value=value)),
            ("fraction", Message("%(value)s per cent", value=value * 100)),
        )
        findings.ask(Question("percent", message, choices))


def warn_of_units(table: SheetTable, columns: list[Column], titles: list[str], findings: Findings) -> None:
    """Point out each hint of a unit that did not become a scale. ``titles`` are those of all sheets."""
    amounts = [column for column in columns if column.figure and column.figure.unit == "money"]
    unscaled = [column for column in amounts if column.scale == 1 and not (column.rule and column.rule.scale)]
    lines = [*titles, *(str(cell) for other in columns if other.role == "unknown" for cell in other.samples[:5])]
    if any(parse_header(line).scale != 1 for line in [*lines, *(column.header for column in amounts)]):
        for column in unscaled:
            if not column.heading.has_unit:
                message = Message("The file mentions thousands or millions, but this column is read in whole units.")
                findings.warn(message, table.grid.name, None, column.letter)
