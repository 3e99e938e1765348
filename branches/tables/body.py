"""Telling the rows of figures from the totals, labels and notes between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from branches.messages import Message
from branches.periods import Period
from branches.tables.columns import Column
from branches.tables.dates import period_of_titles, plain
from branches.tables.grid import Cell, Grid, as_text, cell_at, shortened
from branches.tables.headers import scales_of_titles
from branches.tables.layout import Table
from branches.tables.names import fold
from branches.tables.numerals import is_missing, is_number
from branches.tables.profiles import Profile
from branches.tables.reading import Findings, Problem, Skipped

_TOTAL = r"(?:(?:grand |sub-? ?)?totals?|разом|[ув]сього|итого?|всего|(?:загальний )?пiдсумок|общий итог|загалом)"
_MEAN = r"(?:average|mean|sum|сум+а|середнє|в середньому|среднее|в среднем)"
_SURELY_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL}|{_MEAN})(?:\W*|\W+(?:по|за|у|в|для|across|for|of|by|in|all)\b.*)"
    r"|(?:[ув] тому числi|в том числе|[ув] т\. ?ч\.|of which)(?:\W.*)?"
)
_MAYBE_TOTAL = re.compile(rf"\b{_TOTAL}\b")
_HINT = re.compile(r"(?i)tot|раз|сього|итог|всег|сум|загал|aver|mean|sum|с[е]?ред|числ|т\. ?ч|which")
NOTE = re.compile(r"(?i)\*|#\s|```|(?:notes?|source|примітк[аи]|джерело|примечани[ея]|источник)\b|.*:$")


def total_in(text: str) -> Literal["surely", "maybe", ""]:
    if not _HINT.search(text):
        return ""
    text = plain(text)
    return "surely" if _SURELY_TOTAL.fullmatch(text) else "maybe" if _MAYBE_TOTAL.search(text) else ""


@dataclass
class Body:
    """The rows that are about somebody. Lists run in step; ``numbers`` are the rows' own, from 1."""

    rows: list[list[Cell]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    sections: list[Period | date | None] = field(default_factory=list)
    """The period named by the label above the row."""
    suspects: list[int] = field(default_factory=list)
    """Positions of rows that only their figures can tell from totals."""

    def cells(self, column: int | None) -> list[Cell]:
        return (
            [row[column] if column < len(row) else "" for row in self.rows]
            if column is not None
            else [""] * len(self.rows)
        )


def fill_merged(table: Table, columns: Sequence[int]) -> None:
    """A label merged down several rows belongs to each of them."""
    rows = table.grid.rows
    for (top, column), (bottom, _) in table.grid.merges:
        if column in columns and table.body <= top < len(rows) and (cell := cell_at(rows[top], column)) != "":
            for row in rows[top + 1 : bottom + 1]:
                if row:
                    row += [""] * (column + 1 - len(row))
                    row[column] = cell


def misaligned(grid: Grid, row: list[Cell], width: int, named: int, needed: int) -> Message | None:
    """In a text file, an unquoted separator or a cut line puts cells under the wrong headers."""
    if grid.delimiter and (len(row) < needed or (len(row) > width and any(row[named:]))):
        return Message(
            "Cells in the row: %(count)s, in the header: %(width)s. The line is cut short, or a value holds the "
            "separator and is not in quotes.",
            count=len(row),
            width=width,
        )
    return None


def _without_stars(text: str) -> str:
    return text.rstrip("* ") or text


def read_body(table: Table, columns: list[Column], profile: Profile, findings: Findings) -> Body:
    grid, body = table.grid, Body()
    where = {column.role: column.index for column in reversed(columns)}
    code_at, name_at = where.get("code"), where.get("name")
    others = [column.index for column in columns if column.role in ("region", "period")]
    figures = [column.index for column in columns if column.figure]
    used = [column.index for column in columns if column.role not in ("unknown", "ignore")]
    fill_merged(table, [index for index in used if index not in figures])
    named = max(column.index for column in columns if column.header or column.index in used) + 1
    headers = [[cell_at(grid.rows[at], index) for index in used] for at in range(table.header_rows.start, table.body)]
    skip, keep = ({fold(label) for label in labels} for labels in (profile.skip, profile.keep))

    def has_figures(row: list[Cell]) -> bool:
        return any(is_number(cell_at(row, index)) for index in figures)

    end = next((at for at in range(len(grid.rows), table.body, -1) if grid.rows[at - 1]), table.body)
    last_figures = next((at for at in range(end, table.body, -1) if has_figures(grid.rows[at - 1])), end)
    section: Period | date | None = None
    shifted, asides = [], []
    after_gap = False
    for number, row in enumerate(grid.rows[table.body : end], table.body + 1):
        if not row:
            findings.skipped.append(Skipped("blank", Message("It is blank."), grid.name, number))
            after_gap = after_gap or number > last_figures
            continue
        code, name = as_text(cell_at(row, code_at)), _without_stars(as_text(cell_at(row, name_at)))
        if code.endswith("*") and (name_at is None or code.rstrip("* ").isdecimal()):
            code = _without_stars(code)
        if code and is_missing(code) and not code.isalpha():
            code = ""
        label = code or name or next(as_text(cell) for cell in row if cell != "")
        keys = {fold(code), fold(name), fold(label)} - {""} if skip or keep else set()
        totals = [total_in(code or label), total_in(name)]
        grouped = any(total_in(as_text(cell_at(row, index))) == "surely" for index in others)
        uncoded = code_at is not None and not code
        with_figures = has_figures(row)
        text = shortened(label) if not with_figures or keys or any(totals) or grouped else ""

        skipped: Skipped | None = None
        if keys & skip:
            skipped = Skipped("profile", Message("The profile leaves out “%(text)s”.", text=text), label=label)
        elif keys & keep:
            pass
        elif totals[0] == "surely" or grouped or (any(totals) and (uncoded or not with_figures)):
            skipped = total_row(label)
            after_gap = after_gap or number >= last_figures
        elif cell_at(row, used[0]) in (line[0] for line in headers) and [cell_at(row, at) for at in used] in headers:
            skipped = Skipped("header", Message("It repeats the header."))
        elif NOTE.match(label) and (not with_figures or (number >= last_figures and label.endswith(":"))):
            skipped = Skipped("note", Message("A note: “%(text)s”.", text=text), label=label)
        elif not with_figures and _is_aside(row, code, name, figures, after_gap):
            skipped = Skipped("label", Message("A label or a note: “%(text)s”.", text=text), label=label)
        if skipped:
            findings.skipped.append(Skipped(skipped.kind, skipped.reason, grid.name, number, skipped.label))
            if skipped.kind in ("label", "note"):
                section = (
                    period_of_titles([label]) if skipped.kind == "label" or label.endswith(":") else None
                ) or section
                asides += [(number, label)]
        elif problem := misaligned(grid, row, len(columns), named, used[-1] + 1):
            shifted.append(Problem("error", problem, grid.name, number))
        else:
            if (any(totals) or uncoded or not (code or name)) and not keys & keep:
                body.suspects.append(len(body.rows))
            body.rows.append(row)
            body.numbers.append(number)
            body.codes.append(code)
            body.names.append(name)
            body.sections.append(section)
    findings.report(shifted, len(shifted))
    for number, label in asides:
        if scales_of_titles([label]) - {column.scale for column in columns}:
            message = Message("This line names a unit that was not applied. Check the columns' scales.")
            findings.warn(message, grid.name, number)
    return body


def total_row(label: str, sheet: str = "", number: int | None = None) -> Skipped:
    return Skipped("total", Message("A total: “%(text)s”.", text=shortened(label)), sheet, number, label)


def _is_aside(row: list[Cell], code: str, name: str, figures: list[int], after_gap: bool) -> bool:
    """Whether a row without figures is a group's label or a signature, rather than a branch that reported nothing."""
    filled = {cell for cell in row if cell != ""}
    if len(filled) == 1:
        like_a_code = " " not in code and (len(code) <= 2 or any(letter.isdigit() for letter in code))
        return not (code and like_a_code and period_of_titles([code]) is None)
    marks = [cell for index in figures if (cell := cell_at(row, index)) != ""]
    if not code and not name:
        return all(map(is_missing, marks)) or after_gap
    return after_gap and not (marks and all(map(is_missing, marks)))
