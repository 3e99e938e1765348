"""A run's input as compressed JSON, named by its hash."""

import hashlib
import json
import zlib
from typing import Any

import pandas as pd

from scoring.methods.contract import Facts
from scoring.models import Snapshot

FORMAT = 1


def freeze(facts: Facts) -> Snapshot:
    """An unsaved snapshot. The same facts in any order of rows and columns give the same one."""
    document: dict[str, Any] = {
        "format": FORMAT,
        "rows": _columns(facts.rows),
        "market": None if facts.market is None else _columns(facts.market),
        "questionnaires": dict(facts.questionnaires),
    }
    # Written only if there are any, so that facts without them keep the hash that they have always had.
    further = {
        "not_peers": list(facts.not_peers),
        "excluded": dict(facts.excluded),
        "traits": dict(sorted(facts.traits.items())),
        "formulas": dict(sorted(facts.formulas.items())),
        "merged": None if facts.merged is None else _columns(facts.merged),
    }
    document |= {name: value for name, value in further.items() if value}
    text = json.dumps(document, allow_nan=False, separators=(",", ":")).encode()
    return Snapshot(digest=hashlib.sha256(text).hexdigest(), content=zlib.compress(text, 1))


def thaw(snapshot: Snapshot) -> Facts:
    text = zlib.decompress(snapshot.content)
    if hashlib.sha256(text).hexdigest() != snapshot.digest:
        raise ValueError("The stored input does not match its hash.")
    document = json.loads(text)
    market, merged = (_frame(document[name]) if document.get(name) else None for name in ("market", "merged"))
    return Facts(
        _frame(document["rows"]),
        market,
        document["questionnaires"],
        not_peers=tuple(document.get("not_peers", ())),
        merged=merged,
        excluded=document.get("excluded", {}),
        traits=document.get("traits", {}),
        formulas=document.get("formulas", {}),
    )


def _columns(frame: pd.DataFrame) -> dict[str, dict[str, list[Any]]]:
    numbers = sorted(frame.select_dtypes("number").columns)
    texts = sorted(set(frame.columns) - set(numbers))
    frame = frame.sort_values(texts)
    return {
        "text": {name: frame[name].tolist() for name in texts},
        "numbers": {name: [None if x != x else x for x in frame[name].astype(float).tolist()] for name in numbers},
    }


def _frame(columns: dict[str, dict[str, list[Any]]]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(values, dtype=str) for name, values in columns["text"].items()}
        | {name: pd.Series(values, dtype=float) for name, values in columns["numbers"].items()}
    )
