"""A method's rows as stored results."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import orjson
from django.db import connection
from django.db.models import TextField
from django.db.models.functions import Cast
from pydantic_core import to_json

from branches.models.network import keys_by_code
from infrastructure.messages import Message, pack, unpack
from infrastructure.models.bulk import insert
from scoring.methods.contract import Headline, Method, Row
from scoring.models import Result, Run

FIELDS = ("run", "table", "audience", "peer_group", "segment", "score", "rank", "summary", "details")
_DETAILS = (dict, list, Message)
_LZ4 = (
    "SELECT set_config(name, 'lz4', true) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)
"""Until the transaction ends, a PostgreSQL that has lz4 compresses long rows with it, which is far quicker."""


def store_results(
    run: Run, method: Method[Any], tables: Mapping[str, list[Row]], headline: Headline, notes: Sequence[Message] = ()
) -> str:
    """Call in a transaction. Gives `Run.outcome`: a hash of the notes and of all rows but those left out."""
    keys, digest = keys_by_code(method.rated), hashlib.sha256(packed_json(notes))

    def results() -> Iterator[tuple[Any, ...]]:
        for table, rows in tables.items():
            for row in rows:
                nested = {key: value for key, value in row.items() if isinstance(value, _DETAILS)}
                # to_json writes NaN as it is, so the database refuses a result that is not a number.
                # Django escapes a key that it looks up, and SQLite finds it only if it is stored so too.
                summary = to_json({key: value for key, value in row.items() if key not in nested}, ensure_ascii=True)
                details = packed_json(nested)
                if table != Result.LEFT_OUT:
                    digest.update(b"[%s,%s,%s]" % (to_json(table), summary, details))
                rivals = (row.get("audience") or "", row.get("peer_group") or "", row.get("segment"))
                copies = (*rivals, row.get(headline.score), row.get(headline.rank))
                yield keys.get(row.get(method.rated)), run.pk, table, *copies, summary, details

    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_LZ4)
    insert(Result, [method.rated, *FIELDS], results())
    return digest.hexdigest()


def packed_json(value: Any) -> bytes:
    """``pack(value)`` as JSON, without a step in Python for each number."""
    try:
        return orjson.dumps(value, _plain, orjson.OPT_PASSTHROUGH_SUBCLASS)
    except orjson.JSONEncodeError:  # a key that is not plain text, a huge integer, or a rarer type
        return to_json(pack(value))


def _plain(value: Any) -> Any:
    if isinstance(value, Message):
        return {"$message": value.template, "values": value.values}
    if isinstance(value, float):
        return float(value)
    raise TypeError


def stored_tables(run: Run) -> dict[str, list[Row]]:
    """Each result's `Result.row`, by table."""
    tables = defaultdict(list)
    as_text = [Cast(name, TextField()) for name in ("summary", "details")]
    for table, summary, details in run.results.order_by("pk").values_list("table", *as_text):
        row = orjson.loads(summary)
        for key, value in orjson.loads(details).items():
            # Writing a long value again is far quicker than searching it for sentences.
            row[key] = unpack(value) if b'"$message"' in orjson.dumps(value) else value
        tables[table].append(row)
    return tables
