"""Bytes to sheets. The kind of file is told by its content, never by its name."""

import re
import time
from dataclasses import replace

from branches.tables import limits
from branches.tables.archives import is_archive, unpacked
from branches.tables.decoding import decode, not_a_table
from branches.tables.delimited import read_delimited
from branches.tables.grid import Grid
from branches.tables.names import header_key
from branches.tables.profiles import Profile
from branches.tables.reading import Findings, Skipped
from branches.tables.warehouse import is_dbase, read_dbase, read_json
from branches.tables.workbook import OLE, ZIP, read_workbook
from infrastructure.messages import BadInput, Message

# "<!DOCTYPE html>", "<?xml", "<table>"
_MARKUP = re.compile(r"\s*<(?:[!?]|(?:html|head|meta|body|table|div|style|title|h\d|p|center|font|workbook)\b)", re.I)
# PDF, RTF, or a saved web archive: "%PDF-1.7"
_OTHER_TEXT = re.compile(r"\s*(?:%PDF-|\{\\rtf|MIME-Version:)")
_DOCUMENTS = (".pdf", ".doc", ".docx", ".rtf", ".md", ".png", ".jpg", ".jpeg", ".p7s", ".sig", ".cdx", ".fpt", ".dbt")
_JSON = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*")')  # '[{', '{"'


def open_file(content: bytes, profile: Profile, findings: Findings, *, lazily: bool = False) -> list[Grid]:
    """The sheets of a file, or of all the files in an archive. ``lazily`` is as for `read_delimited`."""
    if len(content) > limits.MAX_BYTES:
        raise limits.exceeded("bytes")
    if content.startswith(ZIP) and is_archive(content):
        return _open_archive(content, profile, findings)
    return _open_one(content, profile, findings, lazily)


def _open_archive(content: bytes, profile: Profile, findings: Findings) -> list[Grid]:
    """The limits hold for all its files together. One that cannot be read stops them all: figures would be lost."""
    grids: list[Grid] = []
    rows = cells = 0
    deadline = time.monotonic() + limits.MAX_ARCHIVE_SECONDS
    for name, inside in unpacked(content):
        own = Findings()
        try:
            if name.lower().endswith(_DOCUMENTS):
                findings.warn(Message("“%(name)s” is not a table, so it is not read.", name=name))
                continue
            if inside.startswith(ZIP) and is_archive(inside):
                raise BadInput(Message("It is an archive within an archive. Unpack it first."))
            sheets = _open_one(inside, profile, own)
        except BadInput as error:
            raise BadInput(Message("%(place)s: %(cause)s", place=name, cause=error.message)) from None
        for grid in sheets:
            grid.file, grid.name = name, f"{name}: {grid.name}" if grid.name else name
            rows, cells = rows + sum(map(bool, grid.rows)), cells + sum(map(len, grid.rows))
        findings.problems += [
            replace(each, sheet=f"{name}: {each.sheet}" if each.sheet else name) for each in own.problems
        ]
        for question in own.questions:
            findings.ask(question)
        grids += sheets
        if rows > limits.MAX_ROWS or cells > limits.MAX_CELLS:
            raise limits.exceeded("rows" if rows > limits.MAX_ROWS else "cells")
        if time.monotonic() > deadline:
            raise limits.exceeded("slow")
    if not grids:
        raise not_a_table()
    if len({grid.name for grid in grids}) < len(grids):
        raise BadInput(Message("The archive holds two files of one name. Rename one."))
    return grids


def _open_one(content: bytes, profile: Profile, findings: Findings, lazily: bool = False) -> list[Grid]:
    if content.startswith((ZIP, OLE)):
        grids = read_workbook(content, findings)
    elif is_dbase(content):
        grids = [read_dbase(content, profile.encoding, findings)]
    else:
        text = decode(content, profile.encoding, findings).lstrip("\ufeff")
        if _OTHER_TEXT.match(text) or re.search(r"[\x00-\x08]{2}", text[:4096]) or content.startswith(b"%PDF-"):
            raise not_a_table()
        if (at := text.find("\0")) >= 0:
            line = str(text.count("\n", 0, at) + 1)
            raise BadInput(Message("Line %(line)s holds a zero byte: the file is damaged or is not text.", line=line))
        if _MARKUP.match(text):
            from branches.tables.markup import read_markup  # slow to import, and seldom needed

            grids = read_markup(text)
            for grid in grids:
                grid.rows = [row if row.count("") < len(row) else [] for row in grid.rows]
        else:
            grids = [read_json(text) if _JSON.match(text) else read_delimited(text, lazily=lazily)]
    if not any(row for grid in grids for row in grid.rows):
        raise BadInput(Message("The file is empty."))
    return grids


def listed_sheets(grids: list[Grid], profile: Profile) -> list[Grid]:
    listed = {header_key(name) for name in profile.sheets}
    return [grid for grid in grids if {header_key(grid.name), header_key(grid.tab)} & listed]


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
