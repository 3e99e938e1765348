"""Inserting very many rows."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections, models

BATCH = 2000
_AT_ONCE = 100
_PLAIN = {models.CharField: str, models.IntegerField: int, models.FloatField: float, models.BooleanField: bool}
"""A value of this type goes into such a field as it is."""


def insert(model: type[models.Model], names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Store ``rows``, which hold the values of the fields ``names``. Defaults are not filled in.

    Bytes for a JSON field are JSON that is written already. bulk_create would build an object for each row.
    PostgreSQL stores the first rows while the next are made, so making them must need no query.
    """
    connection, known = connections[DEFAULT_DB_ALIAS], {field.name: field for field in model._meta.concrete_fields}
    fields, quote = [known[name] for name in names], connection.ops.quote_name
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(str(field.column)) for field in fields)})"

    def prepared() -> Iterator[Sequence[Any]]:
        for batch in _batches(rows, _AT_ONCE):
            columns = zip(fields, zip(*batch, strict=True), strict=True)
            yield from zip(*(_prepared(field, values, connection) for field, values in columns), strict=True)

    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in prepared():
                    copy.write_row(row)
        else:
            marks = ", ".join(["%s"] * len(fields))
            for batch in _batches(prepared(), BATCH):
                cursor.executemany(f"INSERT INTO {target} VALUES ({marks})", batch)


def _batches(rows: Iterable[Sequence[Any]], size: int) -> Iterator[list[Sequence[Any]]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, size)):
        yield batch


def _prepared(field: "models.Field[Any, Any]", values: Sequence[Any], connection: Any) -> Sequence[Any]:
    if isinstance(field, models.JSONField):
        return [
            None if value is None else value.decode() if isinstance(value, bytes) else json.dumps(value)
            for value in values
        ]
    stored = field.target_field if isinstance(field, models.ForeignKey) else field
    if set(map(type, values)) <= {type(None), *(plain for kind, plain in _PLAIN.items() if isinstance(stored, kind))}:
        return values
    return [field.get_db_prep_save(value, connection) for value in values]
