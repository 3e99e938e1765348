"""Reading a table of text, such as invitees or their answers."""

from collections.abc import Collection, Iterable, Mapping

from branches.tables.body import NOTE, fill_merged, misaligned, total_in, total_row
from branches.tables.grid import as_text, cell_at, shortened
from branches.tables.layout import SheetTable, find_table
from branches.tables.names import header_key
from branches.tables.opening import choose_sheets, open_file
from branches.tables.profiles import Profile
from branches.tables.reading import Problem, Record, RecordColumn, Records, Skipped, column_letter
from infrastructure.messages import BadInput, Message

OTHER = "+"
"""With the header after it, the key of a column that was not asked for by name."""


def read_records(
    content: bytes,
    columns: Mapping[str, Iterable[str]],
    required: Collection[str] = (),
    *,
    profile: Profile | None = None,
    or_else: Collection[str] = (),
    others: bool = False,
) -> Records:
    """The rows of every sheet with the ``required`` columns, or else the others. Faults are listed, not raised.

    A column's header is its key or one of its aliases, in any case and spacing. A required cell may still be blank.
    Of the profile, only the encoding, the sheets and the header row apply. ``others`` reads every column.
    """
    records, profile = Records(), profile or Profile()
    keys = {header_key(alias): key for key, aliases in columns.items() for alias in aliases}
    keys |= {header_key(key): key for key in columns if header_key(key) not in keys}
    try:
        grids = choose_sheets(open_file(content, profile, records), profile, records)
    except BadInput as error:
        records.error(error.message)
        return records

    lacking: list[tuple[list[str], list[str]]] = []
    for grid in grids:
        table = find_table(grid, lambda text: "label" if header_key(text) in keys else "", profile.header_row)
        found: dict[str, list[int]] = {}
        for index, parts in enumerate(table.headers if table else []):
            if key := next((keys[header_key(part)] for part in reversed(parts) if header_key(part) in keys), None):
                found.setdefault(key, []).append(index)
        absent = [key for key in required if key not in found] if found or required else list(columns)
        if (absent and not (or_else and found.keys() >= set(or_else))) or not table:
            lacking.append((absent, [shortened(parts[-1]) for parts in (table.headers if table else []) if parts]))
            reason = Message("Columns that it lacks: %(keys)s.", keys=absent)
            records.skipped.append(Skipped("sheet", reason, grid.name))
            continue
        taken = {index for indexes in found.values() for index in indexes}
        for index, parts in enumerate(table.headers if others else []):
            if parts and index not in taken:
                found.setdefault(OTHER + shortened(parts[-1], 200), [index])
        for key, indexes in found.items():
            if len(indexes) > 1:
                letters = [column_letter(index) for index in indexes]
                records.error(
                    Message("Columns %(letters)s all hold “%(key)s”. Keep one.", letters=letters, key=key), grid.name
                )
        _read_rows(table, {key: found[key][0] if key in found else None for key in [*columns, *found]}, records)

    if not records.letters:
        absent, headers = min(lacking, key=lambda sheet: len(sheet[0]), default=(list(required), []))
        records.error(
            Message("Columns not found: %(keys)s. The file has: %(headers)s.", keys=absent, headers=headers[:30] or "—")
        )
    elif not records.rows and not records.errors:
        records.error(Message("The table has no rows."))
    return records


def _read_rows(table: SheetTable, where: dict[str, int | None], records: Records) -> None:
    grid = table.grid
    indexes = {key: index for key, index in where.items() if index is not None}
    records.letters[grid.name] = {key: column_letter(index) for key, index in indexes.items()}
    keys = {index: key for key, index in indexes.items()}
    records.columns[grid.name] = [
        RecordColumn(column_letter(at), parts[-1], keys.get(at, "")) for at, parts in enumerate(table.headers) if parts
    ]
    records.skipped += table.skipped
    fill_merged(table, list(indexes.values()))
    named = max(index for index, parts in enumerate(table.headers) if parts) + 1
    headers = [grid.rows[at] for at in table.header_rows]
    shifted = []
    for number, row in enumerate(grid.rows[table.body :], table.body + 1):
        filled = [as_text(cell) for cell in row if cell != ""]
        cells = {key: as_text(cell_at(row, index)) for key, index in where.items()}
        if not filled:
            continue
        if row in headers:
            records.skipped.append(Skipped("header", Message("It repeats the header."), grid.name, number))
        elif total_in(filled[0]) == "surely":
            records.skipped.append(total_row(filled[0], grid.name, number))
        elif (len(filled) == 1 and NOTE.match(filled[0])) or not any(cells.values()):
            reason = Message("A note: “%(text)s”.", text=shortened(filled[0]))
            records.skipped.append(Skipped("note", reason, grid.name, number))
        elif problem := misaligned(grid, row, len(table.headers), named, 0):
            shifted.append(Problem("error", problem, grid.name, number))
        else:
            records.rows.append(Record(grid.name, number, cells))
    records.report(shifted, len(shifted))
