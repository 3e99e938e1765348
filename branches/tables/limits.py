"""The largest file that is read. Each limit is well above a large network's report."""

from infrastructure.messages import BadInput, Message

MB = 1024 * 1024
MAX_BYTES = 100 * MB
MAX_UNPACKED_BYTES = 400 * MB
MAX_MEMORY = 1024 * MB
MAX_SECONDS = 120
MAX_SHEETS = 200
MAX_FILES = 2_000
MAX_ARCHIVE_SECONDS = 600
MAX_ROWS = 500_000
MAX_COLUMNS = 1_000
MAX_CELLS = 6_000_000


def exceeded(limit: str) -> BadInput:
    reasons = {
        "bytes": Message("The file is larger than %(limit)s MB.", limit=MAX_BYTES // MB),
        "unpacked": Message("The workbook unpacks to more than %(limit)s MB.", limit=MAX_UNPACKED_BYTES // MB),
        "archive": Message("The archive unpacks to more than %(limit)s MB.", limit=MAX_BYTES // MB),
        "files": Message("The archive has too many files: the limit is %(limit)s.", limit=MAX_FILES),
        "slow": Message("The archive did not open in %(limit)s s.", limit=MAX_ARCHIVE_SECONDS),
        "memory": Message(
            "The workbook is damaged, or needs more than %(limit)s MB of memory; a stray cell far from the table can "
            "cause that.",
            limit=MAX_MEMORY // MB,
        ),
        "seconds": Message("The workbook did not open in %(limit)s s.", limit=MAX_SECONDS),
        "sheets": Message("The workbook has too many sheets: the limit is %(limit)s.", limit=MAX_SHEETS),
        "rows": Message("The file has too many rows: the limit is %(limit)s.", limit=MAX_ROWS),
        "columns": Message("The file has too many columns: the limit is %(limit)s.", limit=MAX_COLUMNS),
        "cells": Message("The file has too many cells: the limit is %(limit)s.", limit=MAX_CELLS),
    }
    return BadInput(Message("%(cause)s Split it, or copy the table alone into a new file.", cause=reasons[limit]))
