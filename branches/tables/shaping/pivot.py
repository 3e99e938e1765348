"""Moving a surveyed sheet's values into a row per subject and period, and a column per figure."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from branches.tables.body import fill_merged, misaligned, total_in
from branches.tables.columns import Column, Vocabulary
from branches.tables.dates import plain
from branches.tables.grid import Cell, CellUnit, Grid, as_text, cell_at, marked, shortened
from branches.tables.headers import CUMULATIVE, changes_sense, parse_header, scales_of_titles
from branches.tables.layout import SheetTable
from branches.tables.names import fold, header_key
from branches.tables.numerals import is_missing, is_number
from branches.tables.profiles import Role
from branches.tables.reading import Findings, Problem, Skipped, column_letter, place
from branches.tables.shaping.owners import owner_of
from branches.tables.shaping.survey import Survey, subject_parts
from branches.tables.shaping.words import VALUE, figure_text, is_time, is_total, scenario_of
from infrastructure.messages import Message

_MARKS = {"plan": "plan", "actual": "actual", "running": "YTD", "monthly": "MTD"}
_KEYS = ("code", "name", "period")

Labels = dict[tuple[str, Role | None], Cell]
"""A row's code, name, period and the like, by the header and the role of their column."""


@dataclass
class _Block:
    """What the lines above a row have said of it."""

    figure: str = ""
    scenario: str = ""
    period: str = ""
    sense: str = ""
    """Such as "Last year", which makes the figures below it other ones."""
    owner: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Source:
    """A column of values: whose they are, if its header says so, and the rest of that header."""

    index: int
    labels: Labels
    parts: tuple[str, ...]


def pivot(found: Survey, vocabulary: Vocabulary, findings: Findings) -> SheetTable:
    findings.skipped += found.table.skipped
    moving = _Pivot(found, vocabulary, findings)
    moving.read()
    return moving.table()


class _Pivot:
    def __init__(self, found: Survey, vocabulary: Vocabulary, findings: Findings) -> None:
        self.found, self.vocabulary, self.findings, self.grid = found, vocabulary, findings, found.table.grid
        self.titles = list(found.table.titles)
        valued = {column.index for column in found.values} | {found.names_at}
        self.labels = [
            column for column in found.columns if column.index not in valued and (column.samples or column.header)
        ]
        self.scenarios, self.units = found.having("scenario"), found.having("unit")
        self.sources = list(self._sources())
        self.rows: dict[tuple[object, ...], tuple[Labels, dict[int, Cell]]] = {}
        self.headers: list[tuple[str, ...]] = []
        self._columns: dict[tuple[str, ...], int | None] = {}
        self._by_key: dict[tuple[str, ...], int] = {}
        self._faults: dict[str, list[Problem]] = {}
        self._unread: dict[str, int] = {}

    def _sources(self) -> Iterator[_Source]:
        found, headers = self.found, self.found.table.headers
        # A unit that all the values share is like one in the title: it is not that of the staff.
        units = {(column.heading.unit, column.heading.scale) for column in found.values}
        shared = found.names_at is not None and len(units) == 1
        for column in found.values:
            who = subject_parts(found, column, self.vocabulary) if found.shape == "across" else []
            parts = [part for part in headers[column.index] if part not in who]
            if found.shape != "wide" and not column.figure:
                if len(found.values) > 1 and any(is_total(part) or scenario_of(part) == "other" for part in parts):
                    self._skip_column(column)
                    continue
                parts = [text for part in parts if (text := self._qualifying(part, shared))]
            named = (
                [part for part in parts if self.vocabulary.knows(part) == "figure"] if found.shape == "across" else []
            )
            labels = {
                (name, self.vocabulary.role_of(name)): cell
                for name, cell in found.captions.get(column.index, {}).items()
            }
            if found.shape == "across":
                labels = self._with_subject(labels, who)
                if not any(role in ("code", "name") for _, role in labels):
                    self._skip_column(column)
                    continue
            yield _Source(column.index, labels, (*named, *(part for part in parts if part not in named)))

    def _qualifying(self, part: str, shared_unit: bool) -> str:
        """What a line of a header adds to a figure's name."""
        heading = parse_header(text := VALUE.sub("", part).strip())
        if shared_unit and heading.has_unit and not heading.key:
            self.titles.append(text)
            if not (heading.period or heading.plan or heading.running or heading.monthly):
                return ""
        return "" if self.vocabulary.knows(text) == "label" else text

    def _with_subject(self, labels: Labels, who: list[str]) -> Labels:
        """Of "101" above "Північне" one is the code. A region above them is not the name."""
        taken = {role for _, role in labels}
        coded = [part for part in who if " " not in part and any(map(str.isdigit, part))]
        named = [part for part in who if part not in coded]
        said = {"code": coded[-1], "name": named[-1]} if coded and named else owner_of(who[-1]) if who else {}
        if "code" in taken and len(said) == 1:
            said = {"name": said["code"]}
        # Beside a row of codes, one captioned just "Branch" holds the names.
        twins = [key for key in labels if key[1] == "code"]
        if len(twins) == 2:
            worded = max(twins, key=lambda key: self.vocabulary.rank_of(key[0]))
            labels = {((key[0], "name") if key == worded else key): cell for key, cell in labels.items()}
        return labels | {key: cell for key, cell in self._owner(said).items() if key[1] not in taken}

    def _owner(self, owner: dict[str, str]) -> Labels:
        keys: dict[str, tuple[str, Role]] = {"code": (self.found.subject, "code"), "name": ("name", "name")}
        return {keys[role]: text for role, text in owner.items()}

    def _skip_column(self, column: Column) -> None:
        reason = Message(
            "Column %(column)s, “%(header)s”, is not read: it holds totals or comparisons, or names nobody.",
            column=column.letter,
            header=shortened(column.header),
        )
        self.findings.skipped.append(Skipped("total", reason, self.grid.name, self.found.table.body or None))

    def read(self) -> None:
        found, table = self.found, self.found.table
        block = _Block(found.sheet_figure, owner=found.owner)
        if found.in_blocks and table.titles:
            self._begin(block, table.titles[-1], owned=not found.owner)
        leading = [each.index for each in self.labels if each.role in (*_KEYS, "region", "scenario")]
        leading = sorted(leading + ([] if found.names_at is None else [found.names_at]))
        fill_merged(table, leading)
        headers, above = [self.grid.rows[at] for at in table.header_rows], list[Cell]()
        width = max((len(row) for row in headers), default=0)
        for number, row in enumerate(found.body, table.body):
            filled = [cell for cell in row if cell != ""]
            if not filled:
                continue
            if row in headers:
                self.findings.skipped.append(
                    Skipped("header", Message("It repeats the header."), self.grid.name, number + 1)
                )
            elif len(filled) == 1 and not any(is_number(cell_at(row, source.index)) for source in self.sources):
                self._heading(block, as_text(filled[0]), number)
            elif width and (fault := misaligned(self.grid, row, width, width, 0)):
                self._fault(fault, number)
            else:
                above = self._carried_down(row, above, leading)
                self._move(above, number, block)
        for alike in self._faults.values():
            self.findings.report(alike, len(alike))
        for text, number in self._unread.items():
            message = (
                Message("Rows marked “%(text)s” are plans. Those of figures that have no plan are not read.", text=text)
                if scenario_of(text, short=True) == "plan"
                else Message("Rows marked “%(text)s” are neither actuals nor plans, so they are not read.", text=text)
            )
            self.findings.warn(message, self.grid.name, number + 1)

    def _carried_down(self, row: list[Cell], above: list[Cell], leading: list[int]) -> list[Cell]:
        """As in a pivot table, labels to the left of a row's first one are those of the row above."""
        first = next((at for at in leading if cell_at(row, at) != ""), None)
        if first is None or first == leading[0] or total_in(as_text(row[first])):
            return row
        who = [column.index for column in self.labels if column.role in ("code", "name")]
        blank = [
            at for at in leading if at < first and not (at in who and any(cell_at(row, each) != "" for each in who))
        ]
        return [cell_at(above, at) if at in blank else cell for at, cell in enumerate(row)]

    def _heading(self, block: _Block, text: str, number: int) -> None:
        noted = text if CUMULATIVE.search(plain(text)) and not scenario_of(text) else ""  # the reader asks about it
        reason = Message("A label or a note: “%(text)s”.", text=shortened(text))
        self.findings.skipped.append(Skipped("label", reason, self.grid.name, number + 1, noted))
        if scales_of_titles([text]) and not self.rows:
            self.titles.append(text)
        elif scales_of_titles([text]) - scales_of_titles(self.titles):
            self._fault(Message("The table that starts here has other units. Put it on a sheet of its own."), number)
        self._begin(block, text, owned=True)

    def _begin(self, block: _Block, text: str, *, owned: bool) -> None:
        found = self.found
        if text in found.specs:
            block.figure = text if found.names_at is None else ""
        elif is_time(text):
            block.period = text
        elif scenario_of(text) in _MARKS:
            block.scenario, block.sense = text, ""
        elif changes_sense(text):
            block.sense = text
        elif found.in_blocks and found.shape == "sheet_per_branch" and owned:
            block.owner, block.sense = owner_of(text), ""
        elif found.names_at is None and len(found.figures) > 1 and found.shape != "wide" and self.rows:
            block.figure = text  # a block of a figure that we do not know

    def _move(self, row: list[Cell], number: int, block: _Block) -> None:
        name = as_text(cell_at(row, self.found.names_at)) if self.found.names_at is not None else block.figure
        said = [as_text(cell_at(row, column.index)) for column in self.scenarios] + [block.scenario] * bool(
            block.scenario
        )
        who = " ".join(as_text(cell_at(row, each.index)) for each in self.labels if each.role in ("code", "name"))
        if (self.found.names_at is not None and not name) or not all(scenario_of(text, short=True) for text in said):
            if not total_in(who) and any(is_number(cell_at(row, source.index)) for source in self.sources):
                self._fault(self._unexplained(said), number)
            return
        if other := next((text for text in said if scenario_of(text, short=True) == "other"), ""):
            self._unread.setdefault(other, number)
            return
        units = (parse_header(as_text(cell_at(row, column.index))).unit for column in self.units if name)
        kinds = [{"ratio": "%", "count": "pcs"}[unit] for unit in units if unit in ("ratio", "count")]
        own: Labels = self._owner(block.owner) | ({("period", "period"): block.period} if block.period else {})
        for column in self.labels:
            if (cell := cell_at(row, column.index)) != "":
                role = None if column.role == "unknown" else column.role
                own[column.header or column.letter, role] = marked(cell, at=(number, column.index))
        key = tuple(fold(as_text(cell)) for (_, role), cell in own.items() if role in _KEYS)
        for source in self.sources:
            if (cell := cell_at(row, source.index)) == "":
                continue
            parts = (block.sense, figure_text(name), *source.parts, *kinds, *said)
            if parts not in self._columns:
                self._columns[parts] = self._column(parts, said, number)
            if (at := self._columns[parts]) is None:
                continue
            labels, values = self.rows.setdefault((key, *source.labels.values()), ({}, {}))
            labels |= {name: text for name, text in (own | source.labels).items() if name not in labels}
            cell = marked(cell, at=(number, source.index))
            if at not in values or is_missing(values[at]):
                values[at] = cell
            elif not is_missing(cell):
                self._repeated(values[at], cell, labels, at, number, source.index)

    def _unexplained(self, said: list[str]) -> Message:
        if odd := [text for text in said if not scenario_of(text, short=True)]:
            return Message(
                "“%(text)s” does not say whether the row is an actual or a plan. "
                "Write one of those, or ignore the column.",
                text=shortened(odd[0]) or "—",
            )
        return Message("The row has values, but names no figure.")

    def _column(self, parts: tuple[str, ...], said: list[str], number: int) -> int | None:
        """None for the plan of a known figure that can have none."""
        bare = tuple(filter(None, parts[: len(parts) - len(said)]))
        marks = [_MARKS[scenario_of(text, short=True)] for text in said]
        header = (
            *bare,
            *(
                mark if parse_header(text).key or parse_header(text).period else text
                for text, mark in zip(said, marks, strict=True)
            ),
        )
        if "plan" in marks and self.vocabulary.figure(bare) and not self.vocabulary.figure(header):
            self._unread.setdefault(said[marks.index("plan")], number)
            return None
        key = (*(header_key(part) + "%" * ("%" in part) for part in bare), *marks)
        if key not in self._by_key:
            self._by_key[key] = len(self.headers)
            self.headers.append(header)
        return self._by_key[key]

    def _repeated(self, first: Cell, second: Cell, labels: Labels, at: int, number: int, index: int) -> None:
        """Lines such as "of which" may repeat: only a known figure must not."""
        header = " / ".join(self.headers[at])
        who = next((as_text(cell) for (_, role), cell in labels.items() if role in ("code", "name")), "")
        if total_in(who) or not (self.vocabulary.figure(self.headers[at]) or self.vocabulary.knows(header)):
            return
        row, column = first.at  # type: ignore[union-attr]
        message = Message(
            "“%(label)s” has a second value of “%(header)s” for one period; the first is in %(place)s. "
            "If a column tells them apart, say what it holds.",
            label=shortened(who),
            header=shortened(header),
            place=place("", row + 1, column_letter(column)),
        )
        if len(currencies := {getattr(cell, "unit", CellUnit()).currency for cell in (first, second)} - {""}) > 1:
            message = Message("The column mixes currencies: %(codes)s.", codes=sorted(currencies))
        self._fault(message, number, column_letter(index))

    def _fault(self, message: Message, number: int, letter: str = "") -> None:
        self._faults.setdefault(message.template, []).append(
            Problem("error", message, self.grid.name, number + 1, letter)
        )

    def table(self) -> SheetTable:
        """Labels come first, in a grid whose first row is the header."""
        names = list(dict.fromkeys(name for labels, _ in self.rows.values() for name in labels))
        headers = [(header,) for header, _ in names] + self.headers
        rows: list[list[Cell]] = [[" / ".join(parts) for parts in headers]]
        for labels, values in self.rows.values():
            rows.append(
                [labels.get(name, "") for name in names] + [values.get(at, "") for at in range(len(self.headers))]
            )
        grid: Grid = replace(self.grid, rows=rows, merges=[], moved=True)
        roles = {at: role for at, (_, role) in enumerate(names) if role}
        return replace(
            self.found.table,
            grid=grid,
            headers=headers,
            header_rows=range(1),
            titles=list(dict.fromkeys(self.titles)),
            body=1,
            skipped=[],
            shape=self.found.shape,
            roles=roles,
        )
