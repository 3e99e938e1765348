"""Telling the rows of figures from the totals, labels and notes between them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from branches.tables.columns import Column
from branches.tables.dates import When, cut_period, ends_in_month, plain
from branches.tables.grid import Cell, Grid, Rows, as_text, cell_at, shortened
from branches.tables.headers import parse_header, scales_of_titles
from branches.tables.layout import SheetTable
from branches.tables.lines import cells_of, take, widths
from branches.tables.names import fold, folded, one_alphabet, tidy
from branches.tables.numerals import is_missing, is_number, read_column
from branches.tables.profiles import Profile
from branches.tables.reading import Findings, Problem, Skipped
from branches.tables.texts import as_texts, whatever_digits
from branches.tables.titles import period_of_titles
from infrastructure.messages import Message

# "grand total", "разом", "итого"
_TOTAL = (
    r"(?:(?:grand |sub-? ?)?totals?|разом|[ув]сього|итого?|всего|(?:загальний )?пiдсумок|общий итог|загалом"
    r"|razem|toplam)"
)
# "average", "середнє значення"
_MEAN = r"(?:average|mean|sum|сум+а|середнє|в середньому|среднее|в среднем)(?: значен\w+)?"
# The whole label: "total for the region", "у тому числi", "по банку", "питома вага"
_SURELY_TOTAL = re.compile(
    rf"\W*(?:{_TOTAL}|{_MEAN})(?:\W*|\W+(?:по|за|у|в|для|across|for|of|by|in|all)\b.*)"
    r"|(?:[ув]сього|итого|всего|[ув] тому числi|в том числе|[ув] т\. ?ч\.|of which|з них|из них)(?:\W.*)?"
    r"|(?:[ву] цiлому |в целом )?по (?:банку|мережi|сети|системi)(?: в цiлому| в целом)?\W*"
    r"|(?:кiлькiсть (?:вiддiлень|фiлiй)|количество (?:отделений|филиалов))\W*"
    r"|(?:банк|мережа|сеть) в ц[iе]лому?\W*|(?:питома вага|удельный вес|темпи? (?:при)?рост[уа])(?:\W.*)?"
)
# Also possible in a name: "total bank", "україна"
_MAYBE_TOTAL = re.compile(rf"\b{_TOTAL}\b(?!-\d)|^(?:по )?(?:укра[їи]н[аiе]|ukraine)$")
# A quick first test, for a fragment of any of the above: "Total", "Разом", "Р а з о м"
_TOTAL_HINT = re.compile(
    r"(?i)tot|[рp][аa]з|ьог|итог|[сc][еe]г|сум|загал|aver|mean|sum|с[е]?ред|числ|т\. ?ч|which|них|^по |в ц|ваг|вес|рост"
    r"|^\w \w \w|укра|ukra|^к.л|razem|toplam"
)
# "Київська обл.", "West region"
AREA = re.compile(r"(?i)\bобл(?:\b|аст|асн)|рег[іiи]он|дирекц|\b(?:region|oblast|[ОР]У|РД)\b")
_FOOTNOTE_MARKS = "*¹²³⁴⁵⁶⁷⁸⁹ "
# The start of a note: "* estimate", "Source: NBU", "Примітка:"
NOTE = re.compile(r"(?i)\*|#\s(?!\d)|```|(?:notes?|source|примітк[аи]|джерело|примечани[ея]|источник) ?[:.]|.*:$")
# "Директор", "Гол. бухгалтер", "Prepared by"
_SIGNATURE = re.compile(
    r"(?i)(?:директор|кер[іi]вник|руководитель|начальник|голова|гол\w*\.? бух\w*|гл\w*\.? бух\w*|виконавець|исполнитель"
    r"|дата|prepared by|approved by)\b"
)


def total_in(text: str) -> Literal["surely", "maybe", ""]:
    """Whether a row's label marks it as a total."""
    if not _TOTAL_HINT.search(text):
        return ""
    text = plain(text)
    # Close up spaced letters: "р а з о м".
    text = one_alphabet(text.replace(" ", "") if re.fullmatch(r"(?:\w )+\w\W*", text) else text)
    return "surely" if _SURELY_TOTAL.fullmatch(text) else "maybe" if _MAYBE_TOTAL.search(text) else ""


@dataclass
class Body:
    """The data rows, as parallel lists. ``numbers`` are their row numbers in the sheet, from 1."""

    rows: Rows = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    sections: list[When | None] = field(default_factory=list)
    """The period named by the label above the row."""
    suspects: list[int] = field(default_factory=list)
    """Positions of rows that may be totals. Their figures decide."""
    groups: dict[int, list[str]] = field(default_factory=dict)
    """The texts of each column of regions or periods, by its index."""

    def cells(self, column: int | None) -> list[Cell]:
        return cells_of(self.rows, column)

    def grouping(self, column: Column, sheet: str, findings: Findings) -> list[str]:
        """A column of regions or periods, filled down if each value heads its rows, as in a pivot table."""
        texts = list(self.groups.get(column.index) or as_texts(self.cells(column.index)))
        given = list(filter(None, texts))
        if not (texts[0] and len(texts) / 2 >= len(given) == len(set(given)) > 1):
            return texts
        findings.warn(Message("Blank cells of this column take the value above them."), sheet, None, column.letter)
        for at in range(1, len(texts)):
            texts[at] = texts[at] or texts[at - 1]
        return texts


def fill_merged(table: SheetTable, columns: Sequence[int]) -> None:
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


def total_row(label: str, sheet: str = "", number: int | None = None) -> Skipped:
    return Skipped("total", Message("A total: “%(text)s”.", text=shortened(label)), sheet, number, label)


class _RowFilter:
    """Reads a table's rows in order, and gives the reason to skip each one that is not data."""

    def __init__(self, table: SheetTable, columns: list[Column], profile: Profile) -> None:
        rows = table.grid.rows
        where = {column.role: column.index for column in reversed(columns)}
        self.code_at, self.name_at = where.get("code"), where.get("name")
        self.groups = [column.index for column in columns if column.role in ("region", "period")]
        self.figures = [column.index for column in columns if column.figure]
        self.used = [column.index for column in columns if column.role not in ("unknown", "ignore")]
        self.headers = [self._used(rows[at]) for at in range(table.header_rows.start, table.body)]
        self.header_starts = {cells[0] for cells in self.headers}
        self.skip, self.keep = ({fold(label) for label in labels} for labels in (profile.skip, profile.keep))
        self.end = next((at for at in range(len(rows), table.body, -1) if rows[at - 1]), table.body)
        self.last = next((at for at in range(self.end, table.body, -1) if self._has_figures(rows[at - 1])), self.end)
        self.in_footer = False
        self.rows = rows
        self.flat = self._has_figures(next((row for row in rows[table.body : self.end] if row), []))
        first = (row for row in rows[table.body : table.body + 50] if self._has_figures(row))
        self.numbered = any(as_text(cell_at(row, self.code_at)).isdecimal() for row in first)

    def _used(self, row: list[Cell]) -> list[Cell]:
        return [cell_at(row, index) for index in self.used]

    def _has_figures(self, row: list[Cell]) -> bool:
        return any(is_number(cell_at(row, index)) for index in self.figures)

    def who(self, row: list[Cell]) -> tuple[str, str]:
        """The code and the name, without the stars that point to footnotes."""
        code, name = (tidy(as_text(cell_at(row, index))) for index in (self.code_at, self.name_at))
        if (bare := code.rstrip(_FOOTNOTE_MARKS)) and (self.name_at is None or bare.isdecimal()):
            code = bare
        return "" if is_missing(code) and not code.isalpha() else code, name.rstrip(_FOOTNOTE_MARKS) or name

    def ordinary(
        self, rows: Rows, codes: list[str], names: list[str], groups: Iterable[list[str]]
    ) -> NDArray[np.bool_]:
        """The rows with figures whose labels need no tidying and hint at nothing.

        `who` leaves their ``codes`` and ``names`` as they stand, and above the table's last row `reason` finds none.
        """
        found = np.zeros(len(rows), bool)
        for index in self.figures:
            if len(rest := np.flatnonzero(~found)):
                numbers = read_column(take(rows, rest), index)
                found[rest] = ~np.isnan(numbers.values)
                found[rest[list(numbers.doubtful)]] = True
        found &= np.fromiter(map(bool, codes if self.code_at is not None else names), bool, len(rows))
        for texts in codes, names:
            found &= ~whatever_digits(_is_unusual, texts)
            if self.skip:
                found &= np.array([text not in self.skip for text in folded(texts)], bool)
        for texts in groups:
            found &= ~whatever_digits(lambda text: total_in(text) == "surely", texts)
        if any(is_number(cell) for cells in self.headers for cell in cells):  # else no row with figures repeats one
            found &= np.array([cell not in self.header_starts for cell in cells_of(rows, self.used[0])], bool)
        return found

    def listed(self, labels: set[str], *texts: str) -> bool:
        return bool(labels) and any(text and fold(text) in labels for text in texts)

    def reason(self, number: int, row: list[Cell], code: str, name: str) -> Skipped | None:
        if row.count("") == len(row):
            self.in_footer |= number > self.last
            return Skipped("blank", Message("It is blank."))
        label = code or name or next(as_text(cell) for cell in row if cell != "")
        if self.listed(self.skip, label, name):
            return Skipped("profile", Message("The profile leaves out “%(text)s”.", text=shortened(label)), label=label)
        if self.listed(self.keep, label, name) and (code or name):
            return None
        if cell_at(row, self.used[0]) in self.header_starts and self._used(row) in self.headers:
            return Skipped("header", Message("It repeats the header."))
        with_figures = self._has_figures(row)
        below_table = self.in_footer or number >= self.last
        if NOTE.match(label) and (not with_figures or (below_table and not total_in(label))):
            return Skipped("note", Message("A note: “%(text)s”.", text=shortened(label)), label=label)
        signed = number > self.last and _SIGNATURE.match(label)
        if (
            not with_figures
            and (signed or self._is_label(row, code, name))
            and not self._is_blank_branch(number, code, name)
        ):
            return Skipped("label", Message("A label or a note: “%(text)s”.", text=shortened(label)), label=label)
        total = total_in(label)
        grouped = any(total_in(as_text(cell_at(row, index))) == "surely" for index in self.groups)
        if total == "surely" or grouped or (total and self.code_at is not None and not code):
            self.in_footer |= number >= self.last
            return total_row(label)
        return None

    def _is_blank_branch(self, number: int, code: str, name: str) -> bool:
        """Whether a name without figures is a branch. It is no group's label if the table starts without one."""
        label = code if self.code_at is not None else name
        if not (self.flat and label and number < self.last) or self.numbered:
            return False
        if AREA.search(label) or total_in(label) or cut_period(label[:100])[0] or scales_of_titles([label]):
            return False
        if section_named(label, 2000):
            return False
        return all(self._has_figures(self.rows[at]) for at in (number - 2, number))

    def _is_label(self, row: list[Cell], code: str, name: str) -> bool:
        """Whether a row without figures is a group's label or a signature, and not a branch that reported nothing."""
        marks = [cell for index in self.figures if (cell := cell_at(row, index)) != ""]
        if len({cell for cell in row if cell != ""}) == 1:
            short = len(code) <= 2 and not (code[:1].isupper() and code[1:].islower())
            like_a_code = " " not in code and (short or any(letter.isdigit() for letter in code))
            return not (code and like_a_code and (section_named(code) is None or (self.numbered and code.isdecimal())))
        if not code and not name:
            return self.in_footer or all(map(is_missing, marks))
        if not marks and not code and self.numbered:
            return True
        return self.in_footer and not (marks and all(map(is_missing, marks)))


def _is_unusual(label: str) -> bool:
    return bool(
        label and (label != tidy(label) or label[-1] in _FOOTNOTE_MARKS or is_missing(label) or total_in(label))
    )


def section_named(label: str, year: int | None = None) -> When | None:
    """The period, if the label holds nothing but a period. ``year`` completes a month."""
    found, rest = cut_period(f"{label} {year}" if year and ends_in_month(label) else label[:100])
    return None if rest.strip(" .:*") else found


def _in_other_units(titles: list[str], columns: list[Column]) -> bool:
    stated = scales_of_titles(titles) or {1.0 for title in titles if parse_header(title).unit == "money"}
    amounts = (column for column in columns if column.figure and column.figure.unit == "money")
    return any(stated - {column.scale} for column in amounts if not column.heading.has_unit)


def read_body(table: SheetTable, columns: list[Column], profile: Profile, findings: Findings) -> Body:
    """Ordinary rows are found by columns, and only the others are looked at one by one."""
    grid, row_filter = table.grid, _RowFilter(table, columns, profile)
    fill_merged(table, [index for index in row_filter.used if index not in row_filter.figures])
    named = max(column.index for column in columns if column.header or column.index in row_filter.used) + 1
    rows, needed = grid.rows[table.body : row_filter.end], row_filter.used[-1] + 1
    codes, names = (as_texts(cells_of(rows, index)) for index in (row_filter.code_at, row_filter.name_at))
    groups = {index: as_texts(cells_of(rows, index)) for index in row_filter.groups}
    numbers = np.arange(len(rows)) + table.body + 1
    kept = row_filter.ordinary(rows, codes, names, groups.values()) & (numbers < row_filter.last)
    if grid.delimiter:
        counts = widths(rows)
        kept &= (needed <= counts) & (counts <= len(columns))
    suspect = np.zeros_like(kept)
    section: When | None = None
    sections: list[When | None] = []
    labels_above: list[str] = []
    shifted = []
    for at in np.flatnonzero(~kept).tolist():
        number, row = table.body + at + 1, rows[at]
        sections += [section] * (at - len(sections))
        if at and kept[at - 1]:
            labels_above.clear()
        codes[at], names[at] = code, name = row_filter.who(row)
        if skipped := row_filter.reason(number, row, code, name):
            findings.skipped.append(replace(skipped, sheet=grid.name, row=number))
            if skipped.kind == "header":
                # Another report starts here, and the lines above it are its title.
                section = period_of_titles(labels_above, table.year) or section
                if _in_other_units(labels_above, columns):
                    message = Message("The table that starts here has other units. Put it on a sheet of its own.")
                    findings.error(message, grid.name, number)
            elif skipped.kind in ("label", "note"):
                labels_above.append(skipped.label)
                section = section_named(skipped.label, table.year) or section
                if scales_of_titles([skipped.label]) - {column.scale for column in columns}:
                    message = Message("This line names a unit that was not applied. Check the columns’ scales.")
                    findings.warn(message, grid.name, number)
        elif problem := misaligned(grid, row, len(columns), named, needed):
            shifted.append(Problem("error", problem, grid.name, number))
        else:
            doubtful = total_in(code) or total_in(name) or not (code if row_filter.code_at is not None else name)
            kept[at], suspect[at] = True, bool(doubtful) and not row_filter.listed(row_filter.keep, code, name)
    findings.report(shifted, len(shifted))
    sections += [section] * (len(rows) - len(sections))
    chosen = kept.tolist()
    return Body(
        take(rows, np.flatnonzero(kept)),
        numbers[kept].tolist(),
        list(compress(codes, chosen)),
        list(compress(names, chosen)),
        list(compress(sections, chosen)),
        np.flatnonzero(suspect[kept]).tolist(),
        {index: list(compress(texts, chosen)) for index, texts in groups.items()},
    )
