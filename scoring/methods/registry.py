"""The methods, in the order in which pages list them."""

from collections.abc import Collection
from typing import Any

from scoring.methods import dea, kpi, quality, sales, stability
from scoring.methods.contract import Method

METHODS: dict[str, Method[Any]] = {module.METHOD.key: module.METHOD for module in (quality, sales, dea, kpi, stability)}


def providers(figures: Collection[str]) -> dict[str, Method[Any]]:
    """For each of these figures that comes from a rating, the method that provides it."""
    return {code: method for method in METHODS.values() for code in method.provides if code in figures}
