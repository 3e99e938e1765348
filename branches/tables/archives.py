"""Several files as one: a ZIP archive. Files that are sent together are packed into one."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from branches.tables import limits
from infrastructure.messages import BadInput, Message

_UTF8_NAME = 0x800


def together(files: Iterable[tuple[str, bytes]]) -> bytes:
    """One file as it is, or several (name, content) as an archive. The same files give the same bytes."""
    given, files, size = files, [], 0
    for name, content in given:
        files.append((name, content))
        if (size := size + len(content)) > limits.MAX_BYTES and len(files) > 1:
            raise limits.exceeded("bytes")
    if len(files) == 1:
        return files[0][1]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files:
            path, turn = PurePosixPath("".join(filter(str.isprintable, name)) or "file"), 1
            free = path.name
            while free in archive.namelist():
                turn += 1
                free = f"{turn}/{path.name}"
            archive.writestr(zipfile.ZipInfo(free), content)
    return packed.getvalue()


def is_archive(content: bytes) -> bool:
    """A ZIP file that is not itself a workbook or another document."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = {name.lower() for name in archive.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    inside = any(name.endswith(("workbook.xml", "workbook.bin")) for name in names)
    inside |= any(name.startswith(("word/", "ppt/", "xl/")) and name.endswith(".xml") for name in names)
    return not inside and names.isdisjoint(("[content_types].xml", "mimetype", "content.xml", "encrypted-package"))


def unpacked(content: bytes) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file, without what Windows, macOS and Excel leave beside them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir() and not _is_litter(member.filename)]
        if any(member.flag_bits & 1 for member in members):
            raise BadInput(Message("The archive is protected by a password. Pack the files again without one."))
        if len(members) > limits.MAX_FILES:
            raise limits.exceeded("files")
        if sum(member.file_size for member in members) > limits.MAX_BYTES:
            raise limits.exceeded("archive")
        for member in members:
            try:
                with archive.open(member) as file:
                    inside = file.read(member.file_size + 1)
            except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError, EOFError, zlib.error):
                message = Message("The archive is damaged, or packed in an unusual way. Pack it again as plain ZIP.")
                raise BadInput(message) from None
            yield _name(member), inside


def _is_litter(name: str) -> bool:
    path = PurePosixPath(name.lower())
    return "__macosx" in path.parts or path.name.startswith((".", "~$")) or path.name in ("thumbs.db", "desktop.ini")


def _name(member: zipfile.ZipInfo) -> str:
    """Windows writes Cyrillic names in its DOS code page, and some programs write UTF-8 without saying so."""
    name = member.filename
    if not member.flag_bits & _UTF8_NAME and (raw := name.encode("cp437", "ignore")).decode("cp437") == name:
        try:
            name = raw.decode()
        except UnicodeDecodeError:
            name = raw.decode("cp866")
    return "".join(filter(str.isprintable, name.replace("\\", "/")))
