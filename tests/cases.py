"""Outside data with known answers, kept beside the checkout and never copied into it."""

from pathlib import Path

from tests.installation import missing

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases"


def case(name):
    path = CASES / name
    if not path.exists():
        missing(f"../shared/cases/{name} is absent: outside data is not part of the repository")
    return path
