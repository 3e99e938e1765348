"""Storing and reading an uploaded file. As one query parameter it would take eight times its size in memory."""

import hashlib
import io
from contextlib import suppress

from django.db import IntegrityError, connection, transaction

from branches.models import Original

PIECE = 8 * 1024 * 1024


@transaction.atomic
def store_original(content: bytes) -> str:
    """Keep a file, unless it is kept already. Returns its checksum."""
    checksum = hashlib.sha256(content).hexdigest()
    if not Original.objects.filter(pk=checksum).exists():
        # Another request may be storing the same file.
        with suppress(IntegrityError), transaction.atomic(), connection.wrap_database_errors:
            (_write_sqlite if connection.vendor == "sqlite" else _write_postgresql)(checksum, content)
    return checksum


def read_original(checksum: str) -> bytes:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT rowid FROM branches_original WHERE checksum = %s", [checksum])
            row = cursor.fetchone()[0]
            with connection.connection.blobopen("branches_original", "content", row, readonly=True) as blob:
                return bytes(blob.read())
        content = io.BytesIO()
        while True:
            query = "SELECT substr(content, %s, %s) FROM branches_original WHERE checksum = %s"
            cursor.execute(query, [content.tell() + 1, PIECE, checksum])
            if content.write(cursor.fetchone()[0]) < PIECE:
                return content.getvalue()


def _write_sqlite(checksum: str, content: bytes) -> None:
    with connection.cursor() as cursor:
        query = "INSERT INTO branches_original (checksum, content) VALUES (%s, zeroblob(%s))"
        cursor.execute(query, [checksum, len(content)])
        with connection.connection.blobopen("branches_original", "content", cursor.lastrowid) as blob:
            blob.write(content)


def _write_postgresql(checksum: str, content: bytes) -> None:
    """One row in the text format of COPY: the checksum, a tab, and the bytes as ``\\\\x4d5a…``."""
    with connection.cursor() as cursor, cursor.copy("COPY branches_original (checksum, content) FROM STDIN") as copy:
        copy.write(f"{checksum}\t\\\\x")
        for start in range(0, len(content), PIECE):
            copy.write(content[start : start + PIECE].hex())
        copy.write("\n")
