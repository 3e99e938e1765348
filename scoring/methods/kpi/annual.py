"""The two annual ratings, and that of each group, from a year's quarters."""

from collections.abc import Collection
from functools import partial

import numpy as np
import pandas as pd

from scoring.methods.contract import Row
from scoring.methods.kpi.settings import GROUPS
from scoring.methods.peer_groups import PEER_GROUP
from scoring.methods.ranks import dense_ranks


def annual(year: int, quarters: list[pd.DataFrame], groups: Collection[str] = tuple(GROUPS)) -> list[Row]:
    """``quarters`` are standings in order of time, indexed by branch. A branch is ranked among its latest rivals."""
    rated = [quarter for quarter in quarters if len(quarter)]
    if not rated:
        return []
    branches = pd.concat(rated).groupby(level=0)
    rivals = PEER_GROUP if PEER_GROUP in rated[0] else "segment"
    places = branches[[f"{group}_rank" for group in groups]].mean()
    table = pd.DataFrame({"year": year, "segment": None, rivals: branches[rivals].last()})
    table[[f"{group}_place" for group in groups]] = places.to_numpy()
    table["place_distance"] = np.linalg.norm(places - 1, axis=1)
    table["mean_distance"] = branches["distance"].mean()
    for key in ("place_distance", "mean_distance", *(f"{group}_place" for group in groups)):
        table[f"{key}_rank"] = table.groupby(rivals)[key].transform(partial(dense_ranks, lower_is_better=True))
    table["quarters"] = branches.size()
    table["provisional"] = table["quarters"] < 4
    table = table.rename_axis("branch").reset_index()
    return table.sort_values([rivals, "place_distance_rank", "branch"]).to_dict("records")
