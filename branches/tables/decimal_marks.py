"""The decimal mark of numbers in a table of text, found by the same rule as that of a column of figures."""

from collections.abc import Collection

from branches.tables.grid import as_text
from branches.tables.numerals import read_numbers
from branches.tables.opening import choose_sheets, open_file
from branches.tables.profiles import Profile
from branches.tables.reading import Record, Records


class DecimalMarks:
    """For the columns ``keys`` of the records that were read from ``content``."""

    def __init__(self, content: bytes, records: Records, keys: Collection[str], profile: Profile | None = None) -> None:
        self._marks: dict[tuple[str, str, str], str] = {}
        if not any(read_numbers([row.cells[key] for row in records.rows]).doubtful for key in keys):
            return
        # Records hold only text. The file tells which cells a workbook stores as numbers, and its delimiter.
        profile, columns = profile or Profile(), []
        for grid in choose_sheets(open_file(content, profile, Records()), profile, Records()):
            stored = {as_text(cell): cell for row in grid.rows for cell in row if not isinstance(cell, str)}
            for key in keys:
                texts = [row.cells[key] for row in records.rows if row.sheet == grid.name]
                self._marks |= {(grid.name, key, text): "." for text in texts if text in stored}
                columns.append((grid, key, texts, read_numbers([stored.get(text, text) for text in texts])))
        file_mark = _only({mark for *_, numbers in columns for mark in numbers.marks})
        for grid, key, texts, numbers in columns:
            doubtful = [texts[at] for at in numbers.doubtful]
            mark = _only(numbers.marks) or profile.decimal or file_mark
            if not mark and grid.delimiter == "," and not numbers.marks and all("." in text for text in doubtful):
                mark = "."
            self._marks |= {(grid.name, key, text): mark for text in doubtful}

    def of(self, record: Record, key: str) -> str:
        """The mark to give `parse_number` for this cell; "" if it needs none, or nothing settles it."""
        return self._marks.get((record.sheet, key, record.cells[key]), "")


def _only(marks: Collection[str]) -> str:
    return next(iter(marks)) if len(marks) == 1 else ""
