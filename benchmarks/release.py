"""The first release's code, to be measured beside today's in one run."""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

COMMIT = "72c03cc"
PACKAGES = ("bankquality", "scoring", "surveys", "branches")


@contextmanager
def first_release():
    """A folder with that release's packages. Within the block, `measure` imports them instead of today's."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMIT, *PACKAGES], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        sys.path.insert(0, folder)
        try:
            yield Path(folder)
        finally:
            sys.path.remove(folder)
