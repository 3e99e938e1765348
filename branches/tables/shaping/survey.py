"""Where a sheet keeps its subjects, its figures' names and its values."""

import re
from collections import Counter
from dataclasses import dataclass, field

from branches.catalogue import FigureSpec, Subject
from branches.tables.columns import Column, Vocabulary, assign_roles, detect_subject, list_columns
from branches.tables.grid import Cell, Grid, Rows, as_text, cell_at
from branches.tables.headers import parse_header
from branches.tables.layout import SheetTable, find_table
from branches.tables.names import header_key
from branches.tables.numerals import is_missing, is_number
from branches.tables.profiles import Shape
from branches.tables.reading import Findings
from branches.tables.shaping.downward import Captions, column_of_names, table_by_names
from branches.tables.shaping.words import (
    VALUE,
    figure_text,
    heads_figure_names,
    is_qualifier,
    is_time,
    is_total,
    numbers_lines,
    scenario_of,
)
from branches.tables.time_columns import is_time_column

# What a title adds to a figure's name: "Звіт про", "по відділеннях", "by branch"
_AROUND_A_NAME = re.compile(
    r"(?i)^(?:звіт|отчет|report|таблиця \d+|table \d+|показник|indicator)(?: про| on)?[ .:]+"
    r"|\b(?:(?:по|за|[ув] розрізі|by|per) )?"
    r"(?:відділен\w+|філі\w+|отделени\w+|branch(?:es)?|місяц(?:ях|ями|ів)|month)\b"
)
_OF_ANYTHING = {"code", "код", "id", "name", "назва", "найменування", "название", "наименование"}
_POWER_BI = re.compile(r"'?[\w ]+'?\[(.+)]")  # "Branches[Code]"
_AVERAGE = re.compile(r"(?i)(?:average of|середнє (?:з|для|значення з)|среднее по полю) (.+)")


@dataclass
class Survey:
    table: SheetTable
    subject: Subject
    columns: list[Column]
    shape: Shape = "wide"
    names_at: int | None = None
    """The column that names the figure of each row."""
    sheet_figure: str = ""
    """The name of the one figure that the whole sheet holds."""
    captions: Captions = field(default_factory=dict)
    values: list[Column] = field(default_factory=list)
    figures: set[str] = field(default_factory=set)
    """The codes of the known figures that it holds."""
    specs: dict[str, FigureSpec] = field(default_factory=dict)
    """By their text, the known figures that are named down a column or above a block."""
    owner: dict[str, str] = field(default_factory=dict)
    """The ``code`` and ``name`` of the one subject that the whole sheet is about."""
    in_blocks: bool = False
    """Lines between its rows say whose they are, or that they are plans."""

    @property
    def has_figures(self) -> bool:
        return bool(self.figures) or self.shape != "wide"

    @property
    def needs_moving(self) -> bool:
        return self.shape != "wide" or self.in_blocks or any(column.role == "scenario" for column in self.columns)

    @property
    def body(self) -> Rows:
        return self.table.grid.rows[self.table.body :]

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def survey(grid: Grid, vocabulary: Vocabulary, subject: Subject | None, year: int | None) -> Survey | None:
    """None if the sheet holds no table. One with no figures that we know is taken as it stands."""
    forced = vocabulary.profile.layout
    table = find_table(grid, vocabulary.knows, vocabulary.profile.header_row, year)
    found = _with_columns(_plain_headers(table, vocabulary), vocabulary, subject) if table else None
    if found and forced in ("", "wide", "across", "sheet_per_branch") and _heads_figures(found, vocabulary):
        found.figures = {column.figure.code for column in found.columns if column.figure}
        found.values = [each for each in found.columns if each.figure or (each.role == "unknown" and each.numeric)]
        return found if forced == "wide" else _with_subjects(found, vocabulary, "wide")
    if forced == "wide":
        return found
    if forced != "sheet_per_figure" and (downward := _by_names(grid, vocabulary, subject, year)):
        return downward
    return _by_title(grid, found, vocabulary, subject, year) or found


def _plain_headers(table: SheetTable, vocabulary: Vocabulary) -> SheetTable:
    """Without what Power BI adds to a column's name. A flow's average is not the flow, so that stays."""

    def bare(text: str) -> str:
        if (match := _POWER_BI.fullmatch(text)) and vocabulary.knows(match[1]) and not vocabulary.knows(text):
            text = match[1]
        spec = vocabulary.figure((match[1],)) if (match := _AVERAGE.fullmatch(text)) else None
        return match[1] if match and spec and spec.kind != "flow" and not vocabulary.knows(text) else text

    table.headers = [tuple(map(bare, parts)) for parts in table.headers]
    return table


def _with_columns(table: SheetTable, vocabulary: Vocabulary, subject: Subject | None) -> Survey:
    """The roles are provisional: the reader gives them again to the finished table, and reports what is amiss."""
    subject, columns = subject or detect_subject([table], vocabulary), list_columns(table)
    vocabulary.apply_rules(table, columns, Findings())
    assign_roles(table, columns, subject, vocabulary, Findings())
    for column in columns:
        if column.role == "unknown" and is_time_column(
            column.header, column.samples, [each.header for each in columns]
        ):
            column.role = table.roles[column.index] = "period"
    return Survey(table, subject, columns)


def _heads_figures(found: Survey, vocabulary: Vocabulary) -> bool:
    """Not so if the "header" is a row of a table that names its figures down a column."""
    if any(map(heads_figure_names, found.table.titles)) and not any(column.numeric for column in found.columns):
        return False
    named = (
        column for column in found.columns if column.figure or vocabulary.figure(found.table.headers[column.index])
    )
    return any(
        column.numeric or not any(vocabulary.knows(as_text(cell)) == "figure" for cell in column.samples)
        for column in named
    )


def _by_names(grid: Grid, vocabulary: Vocabulary, subject: Subject | None, year: int | None) -> Survey | None:
    names_at = column_of_names(grid, vocabulary)
    if names_at is None or not (headed := table_by_names(grid, names_at, vocabulary, year)):
        return None
    table, captions = headed
    specs = _known({as_text(cell_at(row, names_at)) for row in grid.rows[table.body :]}, vocabulary)
    found = _with_columns(_plain_headers(table, vocabulary), vocabulary, subject or _subject_of(specs))
    found.names_at, found.captions, found.specs = names_at, captions, specs
    found.figures = {spec.code for spec in specs.values()}
    for column in found.columns:
        parts = table.headers[column.index]
        if column.index == names_at or numbers_lines(column.header) or _follows_names(found, column):
            column.role = "ignore"
        elif column.role in ("unknown", "figure") and _holds_values(column):
            valued = any(map(VALUE.search, parts))
            found.values += [column] if column.index > names_at or valued else []
    return _with_subjects(found, vocabulary, "long") if found.values else None


def _known(texts: set[str], vocabulary: Vocabulary) -> dict[str, FigureSpec]:
    return {text: spec for text in texts if text and (spec := vocabulary.named(figure_text(text)))}


def _subject_of(specs: dict[str, FigureSpec]) -> Subject | None:
    return Counter(spec.subject for spec in specs.values()).most_common(1)[0][0] if specs else None


def _holds_values(column: Column) -> bool:
    """A mistyped value must not turn its column into one of labels, and so go unreported."""
    headed = bool(column.header) and (not column.samples or is_time(column.header) or VALUE.fullmatch(column.header))
    return bool(headed) or any(map(is_number, column.samples))


def _follows_names(found: Survey, column: Column) -> bool:
    """Whether a column such as "Code" tells the figures apart, not the subjects."""
    if column.role not in ("code", "name") or column.rule or header_key(column.header) not in _OF_ANYTHING:
        return False
    pairs = {(cell_at(row, column.index), cell_at(row, found.names_at)) for row in found.body[:2000]}
    pairs = {pair for pair in pairs if "" not in pair}
    several = sum(map(_holds_values, found.columns)) > 1 + column.numeric or column.index < 1
    paired = 1 < len(pairs) == len({code for code, _ in pairs}) == len({name for _, name in pairs})
    return several and paired and all(cell_at(row, column.index) != "" for row in found.body[:2000] if len(row) > 2)


def _by_title(
    grid: Grid, found: Survey | None, vocabulary: Vocabulary, subject: Subject | None, year: int | None
) -> Survey | None:
    """The figure is named by the sheet, above each block of rows, or in a header over the subjects."""
    headed = next((at for at, row in enumerate(grid.rows[:30]) if _starts_with_label(row, vocabulary)), None)
    if headed is not None and (not found or not found.table.header_rows.start <= headed < found.table.body):
        table = find_table(grid, vocabulary.knows, vocabulary.profile.header_row or headed + 1, year)
        found = _with_columns(table, vocabulary, subject) if table else found
    if not found:
        return None
    table = found.table
    lines = {as_text(filled[0]) for row in found.body if len(filled := [cell for cell in row if cell != ""]) == 1}
    specs = _known(lines, vocabulary)
    named = [
        (text, spec) for text in (grid.tab, *reversed(table.titles), grid.stem) if (spec := _titled(text, vocabulary))
    ]
    if specs:  # the last title heads the first block
        named = [(text, spec) for text, spec in named if text in table.titles]
    in_headers = _known({part for parts in table.headers for part in parts}, vocabulary)
    figures = specs | dict(named[:1]) or ({} if found.having("code", "name") else in_headers)
    if not figures and vocabulary.profile.layout != "sheet_per_figure":
        return None
    found = _with_columns(table, vocabulary, subject or _subject_of(figures))
    found.specs, found.figures = figures, {spec.code for spec in figures.values()}
    if named:
        text, spec = named[0]
        found.sheet_figure = text if vocabulary.named(text) and not parse_header(text).period else spec.code
        found.specs[found.sheet_figure] = spec
    elif not figures:
        found.sheet_figure = grid.tab or grid.stem or next(iter(table.titles), "")
    found.values = [column for column in found.having("unknown") if _holds_values(column)]
    found = _with_subjects(found, vocabulary, "sheet_per_figure")
    plain = any(all(map(is_qualifier, table.headers[column.index])) for column in found.values)
    return found if found.shape == "across" or (plain and found.shape != "sheet_per_branch") else None


def _starts_with_label(row: list[Cell], vocabulary: Vocabulary) -> bool:
    filled = [as_text(cell) for cell in row if cell != ""]
    return len(filled) > 1 and vocabulary.knows(filled[0]) == "label" and not filled[0].endswith(":")


def _titled(text: str, vocabulary: Vocabulary) -> FigureSpec | None:
    return (vocabulary.named(text) or vocabulary.named(_AROUND_A_NAME.sub(" ", text).strip())) if text else None


def subject_parts(found: Survey, column: Column, vocabulary: Vocabulary) -> list[str]:
    """The lines of a header that can only be a subject's code or name."""
    parts = found.table.headers[column.index]
    return [
        part
        for part in parts
        if not (is_qualifier(part) and not _is_code(part, found))
        and not scenario_of(part)
        and not vocabulary.knows(part)
    ]


def _is_code(text: str, found: Survey) -> bool:
    """2001 is no year beside 1001."""
    numbers = (part for parts in found.table.headers for part in parts if part.isdecimal())
    return text.isdecimal() and not all(re.fullmatch(r"20[0-3]\d", number) for number in numbers)


def _with_subjects(found: Survey, vocabulary: Vocabulary, by_rows: Shape) -> Survey:
    """Decide whether the subjects are in a column, across the top, or one to a sheet."""
    forced = vocabulary.profile.layout
    found.shape = by_rows
    if found.having("code", "name") and forced not in ("across", "sheet_per_branch"):
        return found
    heads = {
        tuple(subject_parts(found, column, vocabulary)) for column in found.values if by_rows != "wide" or column.figure
    }
    heads = {parts for parts in heads if parts and not is_total(parts[-1])}
    captioned = any(vocabulary.role_of(name) in ("code", "name") for said in found.captions.values() for name in said)
    labels = [column for column in found.having("unknown") if _tells_rows_apart(found, column)]
    across = bool(heads) and (by_rows != "wide" or _repeats_figures(found))
    if forced == "across" or (not forced and (captioned or (across and not (labels and by_rows != "long")))):
        found.shape = "across"
    elif labels and forced != "sheet_per_branch":
        if by_rows != "wide":  # the reader itself says which column it takes for a plain table's codes
            labels[0].role = "code"
    elif forced in ("", "sheet_per_branch"):
        found.shape = "sheet_per_branch"
    return found


def _repeats_figures(found: Survey) -> bool:
    held = [(column.figure, column.period) for column in found.values if column.figure]
    return len(set(held)) < len(held)


def _tells_rows_apart(found: Survey, column: Column) -> bool:
    texts = {as_text(cell) for cell in column.samples}
    if column in found.values and not (found.names_at is None and column is found.columns[0] and not column.figure):
        return False
    if not texts or any(is_qualifier(text) and not text.isdecimal() for text in texts) or all(map(scenario_of, texts)):
        return False
    if found.names_at is None:
        return not column.numeric and (len(texts) > 1 or len(column.samples) == 1)
    pairs = {(cell_at(row, column.index), cell_at(row, found.names_at)) for row in found.body}
    pairs = {pair for pair in pairs if not any(map(is_missing, pair))}
    return len(pairs) > len({name for _, name in pairs})
