"""The methods, in the order in which pages list them. Each one's module defines ``METHOD``."""

from importlib import import_module
from typing import Any

from scoring.methods.contract import Method

METHODS: dict[str, Method[Any]] = {}
for _key in ("quality", "sales", "dea", "kpi", "stability"):
    try:
        METHODS[_key] = import_module(f"scoring.methods.{_key}").METHOD
    except (ModuleNotFoundError, AttributeError):
        continue
