"""The methods' keys, in the order in which pages list them. Each is a package here, with a ``METHOD``."""

from importlib import import_module
from typing import Any

from scoring.methods.contract import Method

KEYS = ("quality", "sales", "dea", "kpi", "stability")


def load(key: str) -> Method[Any]:
    return import_module(f"scoring.methods.{key}").METHOD
