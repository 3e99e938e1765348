"""Bytes to sheets. The kind of file is told by its content, never by its name."""

import re

from branches.tables import limits
from branches.tables.decoding import decode, not_a_table
from branches.tables.delimited import read_delimited
from branches.tables.grid import Grid
from branches.tables.markup import read_markup
from branches.tables.names import header_key
from branches.tables.profiles import Profile
from branches.tables.reading import Findings, Skipped
from branches.tables.workbook import OLE, ZIP, read_workbook
from infrastructure.messages import BadInput, Message

# "<!DOCTYPE html>", "<?xml", "<table>"
_MARKUP = re.compile(r"\s*<(?:[!?]|(?:html|head|meta|body|table|div|style|title|h\d|p|center|font|workbook)\b)", re.I)
# PDF, RTF, JSON, or a saved web archive: "%PDF-1.7", "[{"
_OTHER_TEXT = re.compile(r'\s*(?:%PDF-|\{\\rtf|\[\s*\{|\{\s*"|MIME-Version:)')


def open_file(content: bytes, profile: Profile, findings: Findings) -> list[Grid]:
    if len(content) > limits.MAX_BYTES:
        raise limits.exceeded("bytes")
    if content.startswith((ZIP, OLE)):
        grids = read_workbook(content, findings)
    else:
        text = decode(content, profile.encoding, findings).lstrip("\ufeff")
        if _OTHER_TEXT.match(text) or re.search(r"[\x00-\x08]{2}", text[:4096]) or content.startswith(b"%PDF-"):
            raise not_a_table()
        if (at := text.find("\0")) >= 0:
            line = str(text.count("\n", 0, at) + 1)
            raise BadInput(Message("Line %(line)s holds a zero byte: the file is damaged or is not text.", line=line))
        if _MARKUP.match(text):
            grids = read_markup(text)
            for grid in grids:
                grid.rows = [row if row.count("") < len(row) else [] for row in grid.rows]
        else:
            grids = [read_delimited(text)]
    if not any(row for grid in grids for row in grid.rows):
        raise BadInput(Message("The file is empty."))
    return grids


def listed_sheets(grids: list[Grid], profile: Profile) -> list[Grid]:
    listed = {header_key(name) for name in profile.sheets}
    return [grid for grid in grids if header_key(grid.name) in listed]


def choose_sheets(grids: list[Grid], profile: Profile, findings: Findings) -> list[Grid]:
    """The sheets that the profile lists, or else all visible ones. A text file has no sheets to choose from."""
    if profile.sheets and grids[0].name:
        chosen, reason = listed_sheets(grids, profile), Message("The profile does not list it.")
        if not chosen:
            raise BadInput(
                Message(
                    "The workbook has none of the sheets %(wanted)s. It has: %(sheets)s.",
                    wanted=profile.sheets,
                    sheets=[grid.name for grid in grids],
                )
            )
    else:
        chosen, reason = [grid for grid in grids if not grid.hidden], Message("It is hidden.")
    names = {grid.name for grid in chosen}
    findings.skipped += [Skipped("sheet", reason, grid.name) for grid in grids if grid.name not in names]
    return [grid for grid in chosen if any(grid.rows)]
