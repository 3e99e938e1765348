"""The folder that holds an installation's own files."""

import os
import secrets
import tempfile
from pathlib import Path


def home() -> Path:
    return Path(os.environ.get("BANKQUALITY_HOME") or "~/.bankquality").expanduser().resolve()


def kept_secret(path: Path, length: int = 48) -> str:
    """The secret in ``path``, generated on first use. Processes that start together agree on it."""
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(length))
            draft.flush()
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()
