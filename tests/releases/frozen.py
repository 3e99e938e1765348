"""The folders of the releases, and the JSON files in them."""

import gzip
import json
from pathlib import Path

HERE = Path(__file__).resolve().parent
DATABASES = ("sqlite", "postgresql")


def releases():
    return sorted((path for path in HERE.iterdir() if path.name.isdecimal()), key=lambda path: int(path.name))


def read(path):
    content = path.read_bytes()
    return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)


def write(path, value):
    path.parent.mkdir(parents=True, exist_ok=True)
    content = f"{_laid_out(value)}\n".encode()
    path.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)


def _laid_out(value, indent=""):
    """JSON with sorted keys, one to a line. A list takes one line if it fits."""
    plain, inner = json.dumps(value, ensure_ascii=False, sort_keys=True), indent + " "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_laid_out(key)}: {_laid_out(value[key], inner)}" for key in sorted(value)]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and len(plain) > 200:
        return "[\n" + ",\n".join(inner + _laid_out(item, inner) for item in value) + f"\n{indent}]"
    return plain
