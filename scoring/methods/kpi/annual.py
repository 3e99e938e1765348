"""The two annual ratings, from a year's quarters."""

from functools import partial

import numpy as np
import pandas as pd

from scoring.methods.contract import Row
from scoring.methods.kpi.settings import GROUPS
from scoring.methods.ranks import dense_ranks


def annual(year: int, quarters: list[pd.DataFrame]) -> list[Row]:
    """``quarters`` are standings in order of time, indexed by branch. A branch is ranked in its latest segment."""
    rated = [quarter for quarter in quarters if len(quarter)]
    if not rated:
        return []
    branches = pd.concat(rated).groupby(level=0)
    places = branches[[f"{group}_rank" for group in GROUPS]].mean()
    table = pd.DataFrame({"year": year, "segment": branches["segment"].last()})
    table[[f"{group}_place" for group in GROUPS]] = places.to_numpy()
    table["place_distance"] = np.linalg.norm(places - 1, axis=1)
    table["mean_distance"] = branches["distance"].mean()
    for key in ("place_distance", "mean_distance"):
        table[f"{key}_rank"] = table.groupby("segment")[key].transform(partial(dense_ranks, lower_is_better=True))
    table["quarters"] = branches.size()
    table["provisional"] = table["quarters"] < 4
    table = table.rename_axis("branch").reset_index()
    return table.sort_values(["segment", "place_distance_rank", "branch"]).to_dict("records")
