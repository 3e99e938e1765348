"""The methods, by key."""

from collections.abc import Collection
from typing import Any

from scoring.methods import built_in
from scoring.methods.contract import Method

METHODS: dict[str, Method[Any]] = {key: built_in.load(key) for key in built_in.KEYS}


def providers(figures: Collection[str]) -> dict[str, Method[Any]]:
    """For each of these figures that comes from a rating, the method that provides it."""
    return {code: method for method in METHODS.values() for code in method.provides if code in figures}
