"""A method's rows as stored results."""

from collections.abc import Mapping
from typing import Any

from branches.models import Bank, Branch
from infrastructure.messages import Message, pack
from infrastructure.models.bulk import insert
from scoring.methods.contract import Headline, Method, Row
from scoring.models import Result, Run

FIELDS = ("run", "table", "audience", "peer_group", "segment", "score", "rank", "summary", "details")


def as_results(
    run: Run, method: Method[Any], tables: Mapping[str, list[Row]], headline: Headline
) -> list[tuple[Any, ...]]:
    """For each row, the key of its branch or bank and then its `FIELDS`."""
    keys = dict((Bank if method.rated == "bank" else Branch).objects.values_list("code", "pk"))
    results = []
    for table, rows in tables.items():
        for row in rows:
            details = {key: pack(value) for key, value in row.items() if isinstance(value, dict | list | Message)}
            summary = {key: value for key, value in row.items() if key not in details}
            code = row.get(method.rated)
            rivals = (row.get("audience") or "", row.get("peer_group") or "", row.get("segment"))
            copies = (*rivals, row.get(headline.score), row.get(headline.rank))
            results.append((keys.get(code) if code else None, run.pk, table, *copies, summary, details))
    return results


def store_results(method: Method[Any], results: list[tuple[Any, ...]]) -> None:
    insert(Result, [method.rated, *FIELDS], results)
