"""What the reader makes of a file."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from branches.catalogue import Subject
from branches.tables.places import Places
from branches.tables.profiles import Profile, Question, Role
from infrastructure.messages import Message

TEXT_COLUMNS = ("code", "name", "region", "opened_on", "period")
PLACE_COLUMNS = ("sheet", "row")
PROBLEMS_OF_A_KIND = 100


def column_letter(index: int) -> str:
    """A for 0, AA for 26."""
    return (column_letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


class Address(list[Message]):
    """It remembers what it says, so that it can be put right if the table was rearranged."""

    where: tuple[str, int | None, str]


def place(sheet: str = "", row: int | None = None, column: str = "") -> list[Message]:
    """The parts of an address that are known, as a value for a Message."""
    parts = [Message("sheet “%(sheet)s”", sheet=sheet)] if sheet else []
    parts += [Message("row %(row)s", row=str(row))] if row else []
    address = Address(parts + ([Message("column %(column)s", column=column)] if column else []))
    address.where = sheet, row, column
    return address


def _located(message: Message, where: list[Message]) -> Message:
    return Message("%(place)s: %(cause)s", place=where, cause=message) if where else message


@dataclass(frozen=True)
class Problem:
    """An error stops the import and a warning does not. Rows and letters are those that a spreadsheet shows."""

    severity: Literal["error", "warning"]
    message: Message
    sheet: str = ""
    row: int | None = None
    column: str = ""
    label: str = ""
    """Set on a row that looks like a total: adding it to `Profile.skip` leaves the row out."""

    @property
    def located(self) -> Message:
        return _located(self.message, place(self.sheet, self.row, self.column))


@dataclass(frozen=True)
class Skipped:
    """A row that was not read, or a whole sheet if ``row`` is None. `Profile.keep` takes a row's ``label``."""

    kind: Literal["title", "blank", "header", "label", "total", "note", "profile", "sheet"]
    reason: Message
    sheet: str = ""
    row: int | None = None
    label: str = ""

    @property
    def located(self) -> Message:
        return _located(self.reason, place(self.sheet, self.row))


@dataclass(frozen=True)
class ColumnReading:
    """How a column was understood. An ``unknown`` one is not read; it may be given a role by a `ColumnRule`."""

    sheet: str
    letter: str
    header: str
    role: Role | Literal["unknown"]
    figure: str = ""
    scale: float = 1.0
    period: str = ""
    samples: tuple[str, ...] = ()
    numeric: bool = False
    among_plans: bool = False
    """Whether the title or the sheet's name says that the table holds plans."""
    cell: str = ""
    """Where its first value stands, if the table was rearranged. ``letter`` is then only its turn."""


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def warnings(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "warning"]

    @property
    def ok(self) -> bool:
        """Whether what was read may be used."""
        return not self.errors and not self.questions

    def error(self, message: Message, sheet: str = "", row: int | None = None, column: str = "") -> None:
        self.problems.append(Problem("error", message, sheet, row, column))

    def warn(self, message: Message, sheet: str = "", row: int | None = None, column: str = "") -> None:
        self.problems.append(Problem("warning", message, sheet, row, column))

    def report(self, alike: Iterable[Problem], count: int) -> None:
        """List the first of ``count`` problems of one kind, and say how many more there are."""
        listed = [problem for _, problem in zip(range(PROBLEMS_OF_A_KIND), alike, strict=False)]
        self.problems += listed
        if count > len(listed):
            more = Message("More problems of the same kind: %(count)s.", count=count - len(listed))
            self.problems.append(Problem(listed[-1].severity, more, listed[-1].sheet, None, listed[-1].column))

    def ask(self, question: Question) -> None:
        if all((asked.topic, asked.about) != (question.topic, question.about) for asked in self.questions):
            self.questions.append(question)


def empty_frame() -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=int if name == "row" else str) for name in TEXT_COLUMNS + PLACE_COLUMNS})


@dataclass
class Reading(Findings):
    """A file of figures.

    ``frame`` has a row per subject and period: `TEXT_COLUMNS` ("" where unknown), the ``sheet`` and ``row`` where it
    first appears, and a float column per figure, in whole units, NaN where missing. A row has a code, a name or both.
    A region's own name is its ``code`` or ``name``, like any other subject's. A flow that runs from the start of
    the year has a column such as ``profit:ytd``: see `branches.tables.running`.
    """

    subject: Subject = "branch"
    frame: pd.DataFrame = field(default_factory=empty_frame)
    columns: list[ColumnReading] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    """Every sheet of the file, read or not. A text file has one, named ""."""
    profile: Profile = field(default_factory=Profile)
    places: Places = field(default_factory=Places)
    understood: list[Message] = field(default_factory=list)
    """How the table was understood: its layout, its periods, and whether its flows are running totals."""
    by_dates: set[str] = field(default_factory=set)
    """The periods that were known only by a date."""
    said_cumulative: bool = False
    """Whether the file or the analyst says that any of its flows run from the start of the year."""
    long_codes: dict[str, str] = field(default_factory=dict)
    """How the file spelt a code such as 101, if that was ``101.0``."""

    @property
    def figures(self) -> list[str]:
        return [name for name in self.frame.columns if name not in TEXT_COLUMNS + PLACE_COLUMNS]


@dataclass(frozen=True)
class Record:
    sheet: str
    row: int
    cells: dict[str, str]
    """Trimmed text for every key that was asked for; "" if the cell is blank or the column absent."""


@dataclass(frozen=True)
class RecordColumn:
    letter: str
    header: str
    key: str
    """Blank if the column is not read."""


@dataclass
class Records(Findings):
    """A file of text, such as a list of invitees."""

    rows: list[Record] = field(default_factory=list)
    letters: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each sheet that was read, the letter of each key's column."""
    columns: dict[str, list[RecordColumn]] = field(default_factory=dict)
    """For each sheet that was read, every column that has a header."""

    def rename(self, sheet: str, old: str, new: str) -> None:
        """Give a column of the sheet another key."""
        self.letters[sheet][new] = self.letters[sheet].pop(old, "")
        self.columns[sheet] = [replace(each, key=new) if each.key == old else each for each in self.columns[sheet]]
        for row in self.rows if old != new else ():
            if row.sheet == sheet:
                row.cells[new], row.cells[old] = row.cells[old], ""
