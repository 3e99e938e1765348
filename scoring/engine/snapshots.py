"""A run's input as compressed JSON, named by its hash."""

import hashlib
import json
import zlib
from typing import Any

import numpy as np
import orjson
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
    text = _written(document)
    return Snapshot(digest=hashlib.sha256(text).hexdigest(), content=zlib.compress(text, 1))


def thaw(snapshot: Snapshot) -> Facts:
    text = zlib.decompress(snapshot.content)
    if hashlib.sha256(text).hexdigest() != snapshot.digest:
        raise ValueError("The stored input does not match its hash.")
    document = orjson.loads(text)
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


def _columns(frame: pd.DataFrame) -> dict[str, dict[str, Any]]:
    numbers = sorted(frame.select_dtypes("number").columns)
    texts = {name: np.asarray(frame[name], object) for name in sorted(set(frame.columns) - set(numbers))}
    keys = list(map("\0".join, zip(*texts.values(), strict=True))) or [""] * len(frame)
    order = np.array(sorted(range(len(keys)), key=keys.__getitem__), int)
    return {
        "text": {name: values[order] for name, values in texts.items()},
        "numbers": dict(zip(numbers, frame[numbers].to_numpy(float, na_value=np.nan)[order].T.copy(), strict=True)),
    }


def _written(value: Any) -> bytes:
    """Byte for byte as the json module writes it, since stored hashes rest on that. NaN among numbers is null."""
    if isinstance(value, dict):
        return b"{%s}" % b",".join(_written(str(key)) + b":" + _written(item) for key, item in value.items())
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
        text = orjson.dumps(value).replace("≥".encode(), rb"\u2265")  # in chains, the only sign to escape
        if text.isascii() and b"\x7f" not in text:
            return text
    elif isinstance(value, np.ndarray):
        sizes = np.abs(value)
        if not ((sizes >= 1e16) | ((sizes > 0) & (sizes < 1e-4))).any():  # orjson spells exponents in its own way
            return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
        value = [None if x != x else x for x in value.tolist()]
    return json.dumps(value, allow_nan=False, separators=(",", ":")).encode()


def _frame(columns: dict[str, dict[str, list[Any]]]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series(values, dtype=str) for name, values in columns["text"].items()}
        | {name: pd.Series(values, dtype=float) for name, values in columns["numbers"].items()}
    )
