"""XLSX, XLSB, XLS and ODS. They are opened in a process of their own, since a bad one can abort the library."""

import io
import marshal
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from branches.tables import limits
from branches.tables.decoding import not_a_table
from branches.tables.grid import Grid
from branches.tables.reading import Findings, column_letter, place
from infrastructure.messages import BadInput, Message

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MANIFEST = "META-INF/manifest.xml"
_OPENER = Path(__file__).with_name("workbook_opener.py")


def read_workbook(content: bytes, findings: Findings) -> list[Grid]:
    if content.startswith(ZIP):
        _check_archive(content)
    elif "EncryptedPackage".encode("utf-16-le") in content:
        raise _refusal("password")
    caps = (limits.MAX_MEMORY, limits.MAX_SHEETS, limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS)
    command = [sys.executable, "-P", str(_OPENER), *map(str, caps)]
    try:
        opened = subprocess.run(command, input=content, capture_output=True, timeout=limits.MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise limits.exceeded("seconds") from None
    if opened.returncode == 1:
        raise RuntimeError(f"The workbook opener failed: {opened.stderr.decode(errors='replace')}")
    if opened.returncode:
        raise limits.exceeded("memory")
    answer = marshal.loads(opened.stdout)
    if isinstance(answer, str):
        raise _refusal(answer)
    if "zero" in answer:
        sheet, row, column = answer["zero"]
        where = place(sheet.replace("\0", "␀"), row, column_letter(column) if row else "")
        cause = Message("The text holds a zero byte, which cannot be stored. Type it again.")
        raise BadInput(Message("%(place)s: %(cause)s", place=where, cause=cause))
    for name in answer["cropped"]:
        findings.warn(Message("Stray cells beyond column %(limit)s are not read.", limit=limits.MAX_COLUMNS), name)
    if answer["uncalculated"]:
        findings.warn(
            Message("Some formulas have no saved result and read as blank. Open the workbook in Excel and save it.")
        )
    return [Grid(**sheet) for sheet in answer["sheets"]]


def _check_archive(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            encrypted = _lists_encrypted_parts(archive)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, EOFError, zlib.error):
        raise _refusal("damaged") from None
    if encrypted or any(member.flag_bits & 1 or member.filename == "encrypted-package" for member in members):
        raise _refusal("password")
    if sum(member.file_size for member in members) > limits.MAX_UNPACKED_BYTES:
        raise limits.exceeded("unpacked")
    if not any(member.filename.lower().endswith(("workbook.xml", "workbook.bin", "content.xml")) for member in members):
        raise not_a_table()


def _lists_encrypted_parts(archive: zipfile.ZipFile) -> bool:
    """An OpenDocument file says so in its manifest."""
    if _MANIFEST not in archive.namelist() or archive.getinfo(_MANIFEST).flag_bits & 1:
        return False
    with archive.open(_MANIFEST) as manifest:
        return b"encryption-data" in manifest.read(limits.MB)


def _refusal(cause: str) -> BadInput:
    if cause == "password":
        return BadInput(Message("The workbook is protected by a password. Save a copy without one."))
    if cause == "damaged":
        return BadInput(Message("The file is cut short, damaged or not a workbook. Save or download it again."))
    return limits.exceeded(cause)
