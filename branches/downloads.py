"""Files that a browser saves."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpResponse
from django.utils.formats import get_format
from django.utils.http import content_disposition_header

from branches.tables.export import to_csv


def download(name: str, content: bytes | str, content_type: str) -> HttpResponse:
    name = "".join(" " if letter in '\\/:*?"<>|' or not letter.isprintable() else letter for letter in name)
    response = HttpResponse(content, content_type=content_type)
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def csv_file(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> HttpResponse:
    """In the form that Excel expects in the reader's language."""
    content = to_csv(header, rows, decimal_comma=get_format("DECIMAL_SEPARATOR") == ",")
    return download(f"{name}.csv", content, "text/csv; charset=utf-8")


def xlsx_file(name: str, content: bytes) -> HttpResponse:
    return download(f"{name}.xlsx", content, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
