"""What warehouses and old banking systems write: JSON records and dBase tables. The first record is row 2."""

import json
import math
import re
import struct
from typing import Any

from branches.tables import limits
from branches.tables.decoding import decode
from branches.tables.grid import Cell, Grid
from branches.tables.reading import Findings
from infrastructure.messages import BadInput, Message

_DBASE_VERSIONS = b"\x03\x30\x31\x32\x43\x63\x83\x8b\xcb\xf5\xfb"
_CODE_PAGES = {0x26: "cp866", 0x65: "cp866", 0xC9: "cp1251", 0xC8: "cp1250", 0xCA: "cp1254", 0x64: "cp852"}
_LISTS = {"data", "results", "rows", "items", "records", "value"}
_CONTAINERS = {"figures", "values", "metrics", "measures", "data", "fields", "attributes"}


def is_dbase(content: bytes) -> bool:
    if len(content) < 65 or content[0] not in _DBASE_VERSIONS:
        return False
    return content[2] <= 12 and content[3] <= 31 and content[43:44] in b"CNFDLMIBYTV" and 0 in content[4:32]


def read_dbase(content: bytes, encoding: str, findings: Findings) -> Grid:
    """A record that is marked as deleted is a blank row."""
    count, start, size = struct.unpack_from("<IHH", content, 4)
    fields, offset = [], 1
    for at in range(32, min(start, len(content)) - 32, 32):
        if content[at] == 0x0D:
            break
        fields.append((content[at : at + 11].split(b"\0")[0], chr(content[at + 11]), offset, content[at + 16]))
        offset += content[at + 16]
    if not fields or offset > size or start + count * size > len(content):
        raise BadInput(Message("The file is cut short or damaged. Save or download it again."))
    _check_size(count, len(fields))
    records = [content[at : at + size] for at in range(start, start + count * size, size)]
    raw: list[list[bytes | Cell]] = [[name for name, *_ in fields]]
    for record in records:
        deleted = record.startswith(b"*")
        raw.append([] if deleted else [_field(kind, record[at : at + width]) for _, kind, at, width in fields])
    # All text is decoded in one piece, so that its words can tell the code page.
    texts = list(dict.fromkeys(cell for row in raw for cell in row if isinstance(cell, bytes)))
    joined = b"\n".join(re.sub(rb"[\x00-\x1f]", b" ", text) for text in texts)
    decoded = decode(joined, encoding or _CODE_PAGES.get(content[29], ""), findings).split("\n")
    words = dict(zip(texts, map(str.strip, decoded), strict=False))
    rows = [[words.get(cell, "") if isinstance(cell, bytes) else cell for cell in row] for row in raw]
    return Grid("", [row if row.count("") < len(row) else [] for row in rows])


def _field(kind: str, raw: bytes) -> bytes | Cell:
    """Text stays bytes. So does a number that is none, such as the stars of an overflow, to be reported later."""
    text = raw.strip(b" \0")
    if kind in "NF" and re.fullmatch(rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?", text):
        return float(text)
    if kind == "D":
        return f"{text[:4].decode()}-{text[4:6].decode()}-{text[6:].decode()}" if text.isdigit() and int(text) else ""
    if (kind, len(raw)) in (("I", 4), ("Y", 8)):
        return int.from_bytes(raw, "little", signed=True) / (10_000 if kind == "Y" else 1)
    if (kind, len(raw)) == ("B", 8):
        return _cell(struct.unpack("<d", raw)[0])
    return text if kind in "CNFLV" else ""


def read_json(text: str) -> Grid:
    """A list of records, alone or in an envelope; a record on each line; or ``columns`` with rows of ``data``."""
    try:
        records = [_flat(record) for record in _records(_parsed(text))]
    except RecursionError:
        raise _no_records() from None
    names = list(dict.fromkeys(name for record in records for name in record))
    _check_size(len(records), len(names))
    return Grid("", [[*map(_cell, names)], *([record.get(name, "") for name in names] for record in records)])


def _parsed(text: str) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads("[" + re.sub(r"}(\s*\n\s*){", r"},\1{", text) + "]")
    except json.JSONDecodeError as error:
        message = Message("The JSON is cut short or not valid, at line %(line)s.", line=str(error.lineno))
        raise BadInput(message) from None
    except ValueError:  # a number of thousands of digits
        raise _no_records() from None


def _records(value: Any) -> list[dict[str, Any]]:
    """The rows of a list within a record get that record's other fields."""
    if isinstance(value, list) and all(isinstance(item, dict) for item in value):
        return [record for item in value for record in _records(item)]
    if not isinstance(value, dict):
        raise _no_records()
    rows = value.get("data", value.get("rows"))
    if isinstance(value.get("columns"), list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        names = [str(each.get("name") if isinstance(each, dict) else each) for each in value["columns"]]
        if any(len(row) != len(names) for row in rows):
            raise _no_records()
        return [dict(zip(names, row, strict=True)) for row in rows]
    lists = [name for name, item in value.items() if isinstance(item, list) and item and isinstance(item[0], dict)]
    if not lists and (columns := _as_columns(value)):
        return [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]
    if len(main := [name for name in lists if name in _LISTS]) == 1:
        value, lists = {name: item for name, item in value.items() if name in main or name not in lists}, main
    if len(lists) > 1:
        raise _no_records()
    shared = {name: item for name, item in value.items() if name not in lists}
    return [shared | record for record in _records(value[lists[0]])] if lists else [value]


def _as_columns(value: dict[str, Any]) -> list[list[Any]]:
    """Of ``{"branch": ["A", "B"], "staff": [5, 6]}``, also with ``{"0": "A", "1": "B"}`` for each list."""
    numbered = [item for item in value.values() if isinstance(item, dict) and all(map(str.isdecimal, item))]
    if len(numbered) == len(value) and all(list(item) == list(numbered[0]) for item in numbered):
        return [list(item.values()) for item in numbered]
    lists = [item for item in value.values() if isinstance(item, list)]
    return lists if len(lists) == len(value) and len(set(map(len, lists))) == 1 else []


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Cell]:
    """``{"branch": {"code": 7}}`` has the column "branch code"."""
    cells: dict[str, Cell] = {}
    for name, value in record.items():
        if isinstance(value, dict):
            cells |= _flat(value, prefix if name in _CONTAINERS else f"{prefix}{name} ")
        else:
            cells[prefix + name] = _cell(value)
    return cells


def _cell(value: Any) -> Cell:
    if value is None or value != value:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 2**53 and math.isfinite(value):
        return float(value)
    text = str(value).strip().encode(errors="replace").decode()
    if "\0" in text:
        raise BadInput(
            Message("The text “%(text)s” holds a zero byte. Type it again.", text=text[:60].replace("\0", "␀"))
        )
    return text


def _no_records() -> BadInput:
    return BadInput(Message("The JSON is not one list of records. Write a record for each row, with a key per column."))


def _check_size(rows: int, columns: int) -> None:
    for name, size, limit in (
        ("rows", rows, limits.MAX_ROWS),
        ("columns", columns, limits.MAX_COLUMNS),
        ("cells", rows * columns, limits.MAX_CELLS),
    ):
        if size > limit:
            raise limits.exceeded(name)
