"""Putting every address of a reading back from the rearranged tables to the file as it was sent."""

from dataclasses import replace
from typing import Any

from branches.tables.grid import Grid
from branches.tables.places import Layout
from branches.tables.reading import Address, Reading, column_letter, place
from infrastructure.messages import Message

Where = tuple[int | None, str]
"""A row's number and a column's letter, as far as they are known."""


class Origins:
    """Made before the tables are read: what has been found until then has its true address already."""

    def __init__(self, grids: list[Grid], reading: Reading) -> None:
        self.grids, self.reading = {grid.name: grid for grid in grids if grid.moved}, reading
        self.letters = {column_letter(at): at for grid in self.grids.values() for at in range(len(grid.rows[0]))}
        self.before = len(reading.problems), len(reading.skipped), len(reading.questions)

    def restore(self) -> None:
        if not self.grids:
            return
        reading, (problems, skipped, questions) = self.reading, self.before
        for at, problem in enumerate(reading.problems[problems:], problems):
            row, column = self.where(problem.sheet, problem.row, problem.column)
            message = self._reworded(problem.message, problem.sheet)
            reading.problems[at] = replace(problem, message=message, row=row, column=column)
        reading.skipped[skipped:] = [
            replace(line, row=self._first_row(line.sheet, line.row)) if line.row else line
            for line in reading.skipped[skipped:]
        ]
        reading.questions[questions:] = [
            replace(question, message=self._reworded(question.message, ""))
            for question in reading.questions[questions:]
        ]
        reading.columns = [
            replace(column, cell=self._first_cell(column.sheet, column.letter))
            if column.sheet in self.grids
            else column
            for column in reading.columns
        ]
        rows = zip(reading.frame["sheet"].tolist(), reading.frame["row"].tolist(), strict=True)
        reading.frame["row"] = [self._first_row(sheet, row) for sheet, row in rows] or reading.frame["row"]
        self._restore_places()

    def _cells(self, sheet: str, row: int | None, column: str) -> list[tuple[int, int]]:
        rows = self.grids[sheet].rows
        lines = rows[row - 1 : row] if row and row > 1 else rows[1:200]
        cells = (cell for line in lines for cell in ([line[self.letters[column]]] if column else line))
        return [where for cell in cells if (where := getattr(cell, "at", None))]

    def where(self, sheet: str, row: int | None, column: str) -> Where:
        """A row of ours may have been a column, and the reverse."""
        if sheet not in self.grids or not (row or column):
            return row, column
        cells = self._cells(sheet, row, column)
        rows, columns = {row for row, _ in cells}, {column for _, column in cells}
        if len(columns) == 1:
            return rows.pop() + 1 if len(rows) == 1 else None, column_letter(columns.pop())
        return min(rows) + 1 if rows else None, ""

    def _first_row(self, sheet: str, row: int) -> int:
        return min((at + 1 for at, _ in self._cells(sheet, row, "")), default=1) if sheet in self.grids else row

    def _first_cell(self, sheet: str, column: str) -> str:
        return next((f"{column_letter(at)}{row + 1}" for row, at in self._cells(sheet, None, column)), "—")

    def _reworded(self, message: Message, sheet: str) -> Message:
        """With the addresses within it put right too."""

        def restored(name: str, value: Any) -> Any:
            if isinstance(value, Address):
                return place(value.where[0], *self.where(*value.where))
            if sheet in self.grids and name in ("first", "second") and str(value).isdecimal():
                return str(self._first_row(sheet, int(value)))
            return (
                [self._first_cell(sheet, each) for each in value]
                if sheet in self.grids and name == "letters"
                else value
            )

        return Message(message.template, **{name: restored(name, value) for name, value in message.values.items()})

    def _restore_places(self) -> None:
        """Each value of a rearranged table gets a source of its own, under a layout of just its figure."""
        places, old = self.reading.places, self.reading.places.layouts
        numbered: dict[object, int] = {}
        places.layouts = []

        def number(key: object, layout: Layout) -> int:
            if key not in numbered:
                numbered[key] = len(places.layouts)
                places.layouts.append(layout)
            return numbered[key]

        for at, sources in enumerate(places.sources):
            restored = []
            for index, row in (map(int, source.split(":")) for source in sources.split()):
                sheet = old[index]["sheet"]
                if sheet not in self.grids:
                    restored.append(f"{number(index, old[index])}:{row}")
                    continue
                line = self.grids[sheet].rows[row - 1]
                for figure, letters in old[index]["letters"].items():
                    cells = [where for letter in letters if (where := getattr(line[self.letters[letter]], "at", None))]
                    if cells:
                        address = "+".join(f"{column_letter(column)}{down + 1}" for down, column in cells)
                        restored.append(
                            f"{number((sheet, figure), Layout(sheet=sheet, letters={figure: []}))}:{address}"
                        )
            places.sources[at] = " ".join(restored)
