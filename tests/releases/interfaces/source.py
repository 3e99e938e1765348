"""The project's modules, read as files."""

import ast
from fnmatch import fnmatchcase
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
PACKAGES = ("bankquality", "scoring", "surveys", "branches", "infrastructure")


def modules(*, without):
    """The name and syntax tree of each module, but for those whose names fit a pattern in ``without``."""
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
            if not any(fnmatchcase(name, pattern) for pattern in without):
                yield name, ast.parse(path.read_bytes())
