"""Rating a release's files with its profile and methodologies, by ``bankquality score``."""

import json
import tempfile
from pathlib import Path

from bankquality import score

TABLES = {"quality": "answers", "sales": "branches", "dea": "branches", "kpi": "branches", "stability": "banks"}
KEPT = ("branch", "bank", "period", "audience", "score", "gap", "distance", "rank")


def scores(folder, method):
    """The main values of each result row."""
    table = TABLES[method]
    options = ["--settings", folder / f"{method}.toml", "--period", "2024-Q4"]
    options += ["--profile", folder / "profile.toml"] if table == "branches" else []
    options += ["--market", folder / "synthetic-market.csv"] if method == "kpi" else []
    with tempfile.TemporaryDirectory() as name:
        output = Path(name, "scores.json")
        status = score.main(list(map(str, [method, folder / f"synthetic-{table}.csv", *options, "--output", output])))
        assert status == 0, f"`score {method}` refused the release's files"
        return [{key: row[key] for key in KEPT if key in row} for row in json.loads(output.read_bytes())["results"]]
