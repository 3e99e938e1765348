"""A rating as a table for the terminal, JSON, CSV or a workbook."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import orjson

from bankquality.score.flattening import flat_columns
from branches.tables.export import ROWS_AT_ONCE, Sheet, csv_pieces, to_xlsx
from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Method, Rating, Row, Settings
from scoring.methods.rows import Shape
from scoring.methods.suspects import Suspect

NAMES_LISTED = 12
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


@dataclass(frozen=True)
class Report:
    method: Method[Any]
    columns: list[Column]
    shape: Shape
    results: list[Row]
    left_out: list[Row]
    notes: list[str]
    tables: dict[str, list[Row]]
    suspects: list[Row]
    settings: Settings

    @classmethod
    def of(
        cls,
        method: Method[Any],
        settings: Settings,
        rating: Rating,
        names: dict[str, str],
        notes: list[str],
        suspects: Iterable[Suspect],
    ) -> Self:
        key = method.rated

        def named(rows: list[Row]) -> list[Row]:
            """In place, so that a large rating is never held twice."""
            for place, row in enumerate(rows if names else ()):
                if key in row:
                    rows[place] = {key: row[key], "name": names.get(row[key]), **row}
            return rows

        who, *rest = method.arranged(method.columns_of(RESULTS, settings), method.headline_of(rating.results))
        columns = [who, Column("name", Message("Name")), *rest]
        tables = {name: named(rows) for name, rows in rating.tables.items()}
        return cls(
            method,
            columns,
            method.shape(RESULTS, settings),
            named(rating.results),
            named(rating.left_out),
            [*rating.notes, *notes],
            tables,
            named(
                [
                    {key: each.code, "period": each.period, "figure": each.figure, "reason": each.reason}
                    for each in suspects
                ]
            ),
            settings,
        )

    def json(self) -> Iterator[bytes]:
        """A line per row: as readable as indenting, and several times faster to write."""
        lists: dict[str, Sequence[Any]] = {
            "results": self.results,
            "left_out": self.left_out,
            "notes": self.notes,
            "suspects": self.suspects,
            **self.tables,
        }
        for place, (name, rows) in enumerate(lists.items()):
            yield (b",\n" if place else b"{\n") + _encoded(name) + b": ["
            for number, row in enumerate(rows):
                yield (b",\n  " if number else b"\n  ") + _encoded(row)
            yield b"\n]" if rows else b"]"
        yield b"\n}\n"

    def csv(self, *, decimal_comma: bool, for_excel: bool) -> Iterator[bytes]:
        flat = self._flat()
        starts = range(0, len(self.results), ROWS_AT_ONCE)
        blocks = ([cells[start : start + ROWS_AT_ONCE] for cells in flat.values()] for start in starts)
        return csv_pieces(list(flat), blocks, decimal_comma=decimal_comma, for_excel=for_excel)

    def xlsx(self) -> bytes:
        sheets = [
            Sheet(
                title,
                [column.title for column in columns],
                [[_worded(row, column) for column in columns] for row in rows],
                title if title != "Results" else self._title(),
                [column.digits for column in columns],
            )
            for title, columns, rows in self._shown()
        ]
        flat = self._flat()
        sheets.insert(1, Sheet("Details", list(flat), zip(*flat.values(), strict=True)))
        if self.suspects:
            sheets.insert(2, _sheet("Suspects", self.suspects))
        if self.left_out:
            sheets.append(_sheet("Left out", self.left_out))
        if self.notes:
            sheets.append(Sheet("Notes", ["Note"], [[note] for note in self.notes]))
        return to_xlsx(sheets)

    def text(self) -> str:
        blocks = [
            [
                title if title != "Results" else self._title(),
                "",
                *(_aligned(columns, rows) if rows else ["Nothing could be rated."]),
            ]
            for title, columns, rows in self._shown()
        ]
        about_rows = self._grouped((row, note) for row in self.results for note in row.get("notes", ()))
        blocks += [self._suspects(), self._left_out(), _listed("Notes", [*about_rows, *self.notes])]
        return "\n\n".join("\n".join(block) for block in blocks if block) + "\n"

    def remarks(self) -> list[str]:
        """What a CSV has no place for."""
        return [*self._suspects(), *self._left_out(), *_listed("Notes", self.notes)]

    def _title(self) -> str:
        warning = f". Check the suspects before you trust these results: {len(self.suspects)}."
        return self.method.title + (warning if self.suspects else "")

    def _suspects(self) -> list[str]:
        return _listed(f"Suspects: {len(self.suspects)}", self._grouped((row, row["reason"]) for row in self.suspects))

    def _left_out(self) -> list[str]:
        sizes = Counter((row.get("period"), row["reason"]) for row in self.left_out)
        hint = " (--format json or xlsx names them all)" * any(size > NAMES_LISTED for size in sizes.values())
        lines = self._grouped((row, row["reason"]) for row in self.left_out)
        return _listed(f"Left out: {len(self.left_out)}{hint}", lines)

    def _grouped(self, sentences: Iterable[tuple[Row, str]]) -> list[str]:
        """Each sentence once a period, after those whom it concerns."""
        groups: dict[tuple[str, str], list[str]] = defaultdict(list)
        for row, sentence in sentences:
            who = row.get("respondent") or row.get(self.method.rated) or "the whole bank"
            groups[row.get("period") or "", sentence].append(str(who))
        return [
            ", ".join(who[:NAMES_LISTED])
            + (f" and {len(who) - NAMES_LISTED} more" if len(who) > NAMES_LISTED else "")
            + (f" ({period})" if period else "")
            + f": {sentence}"
            for (period, sentence), who in groups.items()
        ]

    def _shown(self) -> Iterator[tuple[str, list[Column], list[Row]]]:
        """Each table that is fit to show, without its empty columns."""
        headline = self.method.headline_of(self.results)
        layouts = {name: self.method.columns_of(name, self.settings) for name in self.method.tables}
        others = (
            (name.capitalize(), self.method.arranged(columns, headline), self.tables.get(name, []))
            for name, columns in layouts.items()
        )
        for title, columns, rows in (("Results", self.columns, self.results), *(other for other in others if other[2])):
            filled = [column for column in columns if any(row.get(column.key) is not None for row in rows)]
            yield title, filled or list(columns), rows

    def _flat(self) -> dict[str, Sequence[Any]]:
        return flat_columns(self.results, self.shape, first=[column.key for column in self.columns])


def _encoded(value: Any) -> bytes:
    try:
        return orjson.dumps(value, option=orjson.OPT_NON_STR_KEYS)
    except TypeError:  # Text that is not valid Unicode, such as a file's name in another code page.
        return json.dumps(value, ensure_ascii=False, allow_nan=False).encode(errors="replace")


def _sheet(title: str, rows: list[Row]) -> Sheet:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    return Sheet(title, [key.capitalize() for key in keys], [[row.get(key) for key in keys] for row in rows])


def _worded(row: Row, column: Column) -> Any:
    value = column.shown(row)
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _aligned(columns: Sequence[Column], rows: list[Row]) -> list[str]:
    laid_out = []
    for column in columns:
        values = [_worded(row, column) for row in rows]
        digits = "g" if column.digits is None else f",.{column.digits}f"
        cells = [
            "–"
            if value is None
            else format(value, f"z{digits}")
            if isinstance(value, float)
            else _CONTROL.sub(" ", str(value))
            for value in values
        ]
        width = max([*map(len, cells), *map(len, column.title.split()), (len(column.title) + 1) // 2])
        # A long title takes two lines.
        above, below = "", str(column.title)
        while len(below) > width and " " in below:
            word, below = below.split(" ", 1)
            above = f"{above} {word}".strip()
        width = max(width, len(above))
        pad = str.ljust if any(isinstance(value, str) for value in values) else str.rjust
        laid_out.append([pad(cell, width) for cell in (above, below, "-" * width, *cells)])
    return [line for cells in zip(*laid_out, strict=True) if (line := "  ".join(cells).rstrip())]


def _listed(title: str, lines: list[str]) -> list[str]:
    return [title, *(f"- {_CONTROL.sub(' ', line)}" for line in lines)] if lines else []
