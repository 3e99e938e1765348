"""Rating branches only against those of their own kind. See docs/methods/peer-groups.md.

A method declares ``peer_group: PeerGroup`` in its settings and passes it on in `Needs.peer_group`. The rows of its
facts then have the text column `PEER_GROUP`, whether it comes from an attribute, the region or the market segment.
The method leaves out those `without_group`, and gives each result row its group under the same key.
"""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from pydantic import StringConstraints

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Column, added
from scoring.methods.frames import figures_of
from scoring.methods.ranks import dense_ranks

PEER_GROUP = "peer_group"
"""The setting, the column of the facts and the key of a result row."""
REGION, SEGMENT = "region", "segment"
"""The values of the setting that name no attribute."""
OPTION = {"--peer-group": PEER_GROUP}

PeerGroup = Annotated[
    str,
    StringConstraints(strip_whitespace=True),
    added(
        "",
        title=Message("Peer group"),
        description=Message(
            "Branches are compared and ranked only with those that have the same value of this: an attribute such as "
            "the format, the region, or the market segment. In a file it is a column."
        ),
        json_schema_extra={"peer_group": True},
    ),
]


def peer_groups(rows: pd.DataFrame, period: Period | None) -> pd.Series:
    """Each branch's group in the period, by code. "" is none, which all have if the rating is not in groups."""
    return figures_of(rows, "branch", period, [PEER_GROUP])[PEER_GROUP].astype(str).fillna("")


def without_group(rows: pd.DataFrame, period: Period | None, setting: str) -> dict[str, Message]:
    """Whom a rating in groups must leave out, and why."""
    if not setting:
        return {}
    reasons = {
        REGION: Message("It has no peer group, because its region is not known."),
        SEGMENT: Message("It has no peer group, because its region is not known or has no market figures."),
    }
    reason = reasons.get(setting) or Message("It has no peer group, because “%(name)s” is not given.", name=setting)
    groups = peer_groups(rows, period)
    return dict.fromkeys(groups.index[groups == ""], reason)


def refuse_if_no_groups(rows: pd.DataFrame, periods: Iterable[Period | None], setting: str) -> None:
    """Raise BadInput if the rating is in groups and the periods have branches, but none of them has a group."""
    groups = [group for period in periods for group in peer_groups(rows, period).unique()] if setting else []
    if groups and not any(groups):
        raise BadInput(
            Message("Branches are to be compared within “%(name)s”, but it is not known for any of them.", name=setting)
        )


def ranks_within(groups: ArrayLike, scores: ArrayLike, *, lower_is_better: bool = False) -> NDArray[np.int64]:
    """`dense_ranks` among those of the same group. ``groups`` labels the last axis of ``scores``."""
    labels, values = np.asarray(groups), np.asarray(scores, dtype=float)
    ranks = np.empty(values.shape, dtype=np.int64)
    for members in pd.Series(labels).groupby(labels).indices.values():
        ranks[..., members] = dense_ranks(values[..., members], lower_is_better=lower_is_better)
    return ranks


def peer_group_columns(setting: str) -> list[Column]:
    """What a method's table of results begins with."""
    return [Column(PEER_GROUP, Message("Peer group"))] if setting else []
