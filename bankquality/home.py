"""The folder that holds an installation's own files."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def home() -> Path:
    return Path(os.environ.get("BANKQUALITY_HOME") or "~/.bankquality").expanduser().resolve()


def kept_secret(path: Path, length: int = 48) -> str:
    """The secret in ``path``, generated on first use. Processes that start together agree on it."""
    if not path.exists():
        with tempfile.TemporaryDirectory(dir=path.parent) as folder, suppress(FileExistsError):
            draft = Path(folder, path.name)
            draft.touch(0o600)
            draft.write_text(secrets.token_urlsafe(length))
            os.link(draft, path)
    return path.read_text().strip()
