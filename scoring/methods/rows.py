"""How a method declares the keys of its rows, and what in them tells of others.

A declaration is a TypedDict. A manager sees the keys that it lists, at any depth, and no others.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from types import UnionType
from typing import Annotated, Any, TypedDict, Union, get_args, get_origin, get_type_hints, is_typeddict

from infrastructure.messages import Message


class Private(Enum):
    """Marks a value that some readers get as None: ``best: Annotated[float | None, Private.RIVALS]``."""

    BY_BRANCH = auto()
    """A branch's code, or a mapping by code. The code, or its value, is withheld unless the reader sees the branch."""
    RIVALS = auto()
    """It follows from the rivals' figures, and is withheld where `Method.exposes_rivals`."""
    PERSONAL = auto()
    """It identifies a respondent."""


class BaseRow(TypedDict, total=False):
    """What any row may hold."""

    branch: str | None
    bank: str
    period: str | None
    peer_group: str
    notes: list[Message]


class SurvivorRow(BaseRow, total=False):
    """What a result holds in the first period after a merger."""

    merged: bool
    score_of_parts: float | None


class LeftOutRow(BaseRow, total=False):
    reason: Message
    respondent: Annotated[str | None, Private.PERSONAL]


def under(row: Mapping[str, object], key: str) -> Any:
    """A typed row's value under a key that is known only at run time."""
    return row[key]


class Moved(TypedDict):
    """A change since the previous period."""

    previous: float
    current: float
    change: float | None


@dataclass(frozen=True)
class Shape:
    """A declared value: a record with ``keys``, a list or mapping of ``items``, or else a single value."""

    keys: Mapping[str, "Shape"] | None = None
    items: "Shape | None" = None
    private: Private | None = None

    def inner(self, key: str) -> "Shape":
        return self.items or (self.keys or {}).get(key, SINGLE)


SINGLE = Shape()


@cache
def shape_of(declared: Any) -> Shape:
    origin, parts = get_origin(declared), get_args(declared)
    if origin is Annotated:
        inner = shape_of(parts[0])
        return Shape(inner.keys, inner.items, parts[1])
    if origin in (Union, UnionType):
        return shape_of(parts[0])  # the other part is None
    if is_typeddict(declared):
        return Shape({key: shape_of(kind) for key, kind in get_type_hints(declared, include_extras=True).items()})
    return Shape(items=shape_of(parts[-1])) if origin in (list, dict) else SINGLE


def declared_part(value: Any, shape: Shape, withheld: Collection[Private], sees: Callable[[str], bool]) -> Any:
    """``value`` without its undeclared keys, and with None for what is ``withheld``. ``sees`` takes a branch's code."""
    if shape.private in withheld:
        if shape.private is not Private.BY_BRANCH:
            return None
        if isinstance(value, str):
            return value if sees(value) else None
        value = value and {code: item if sees(code) else None for code, item in value.items()}
    if isinstance(value, dict):
        keys = value if shape.items else [key for key in value if key in (shape.keys or ())]
        return {key: declared_part(value[key], shape.inner(key), withheld, sees) for key in keys}
    if isinstance(value, list):
        return [declared_part(item, shape.items, withheld, sees) for item in value] if shape.items else []
    return value
