"""The methods, in the order in which pages list them."""

from typing import Any

from scoring.methods import dea, kpi, quality, sales, stability
from scoring.methods.contract import Method

METHODS: dict[str, Method[Any]] = {module.METHOD.key: module.METHOD for module in (quality, sales, dea, kpi, stability)}
