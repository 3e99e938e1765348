"""Every stored row, read by SQL, so that no model stands between the test and the data."""

import hashlib

from django.db import connection

LIBRARIES_OWN = ("axes_", "django_migrations", "django_session")
LONGEST = 60


def stored_rows():
    """{table: {"columns": names, "rows": {key: values}}}. Bytes and long texts are given as hashes."""
    tables = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            if table.startswith(LIBRARIES_OWN):
                continue
            key = connection.introspection.get_primary_key_column(cursor, table)
            cursor.execute(f"SELECT * FROM {connection.ops.quote_name(table)}")
            columns = [column[0] for column in cursor.description]
            rows = {str(row[columns.index(key)]): list(map(_plain, row)) for row in cursor.fetchall()}
            tables[table] = {"columns": columns, "rows": rows}
    return tables


def _plain(value):
    if value is None or isinstance(value, int | float):
        return value
    if not isinstance(value, bytes | memoryview):
        if len(text := str(value)) <= LONGEST:
            return text
        value = text.encode()
    return f"sha256:{hashlib.sha256(value).hexdigest()[:16]}"
