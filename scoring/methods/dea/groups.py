"""A period's branches in their peer groups, each with a frontier of its own. Without groups there is one, named ""."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Row
from scoring.methods.dea.extensions import put
from scoring.methods.dea.samples import Sample, sample
from scoring.methods.dea.settings import DeaSettings
from scoring.methods.peer_groups import PEER_GROUP, peer_groups, without_group
from scoring.methods.ranks import TOLERANCE


@dataclass(frozen=True)
class Groups:
    """``whole`` has all the branches that can be compared, and ``group_of`` their groups."""

    whole: Sample
    group_of: Mapping[str, str]
    past: tuple["Groups", ...] = ()
    """The earlier periods of a window. A branch counts there for the group that it was in then."""

    @classmethod
    def of(
        cls, rows: pd.DataFrame, period: Period | None, settings: DeaSettings, not_peers: Collection[str] = ()
    ) -> "Groups":
        whole = sample(rows, period, settings, not_peers)
        if not settings.peer_group:
            return cls(whole, dict.fromkeys(whole.branches, ""))
        reasons = without_group(rows, period, settings.peer_group) | whole.left_out
        whole = replace(whole.only([code not in reasons for code in whole.branches]), left_out=reasons)
        return cls(whole, peer_groups(rows, period)[whole.branches].to_dict())

    def with_window(self, past: tuple["Groups", ...]) -> "Groups":
        return replace(self, whole=replace(self.whole, past=tuple(each.whole for each in past)), past=past)

    @cached_property
    def samples(self) -> dict[str, Sample]:
        """Of the groups that have branches in this period, in order of name."""
        return {group: self._sample(group) for group in sorted(set(self.group_of.values()))}

    def within(self, group: str) -> Sample:
        return self.samples.get(group) or self._sample(group)

    def _sample(self, group: str) -> Sample:
        if not self.whole.settings.peer_group:
            return self.whole
        own = self.whole.only([self.group_of[code] == group for code in self.whole.branches])
        return replace(own, past=tuple(each.within(group) for each in self.past))

    def score_of(self, branch: str) -> float:
        """Within its group. NaN if it is not rated."""
        return self.samples[self.group_of[branch]].score_of(branch) if branch in self.group_of else np.nan

    def scores_of(self, others: "Groups") -> dict[str, float]:
        """The scores of ``others`` against their groups' frontiers, of which they are no part."""
        scores = dict.fromkeys(others.whole.left_out, np.nan)
        for group, members in others.samples.items():
            scores |= self.within(group).scores_of(members)
        return scores


def add_network_scores(rows: list[Row], groups: Groups) -> list[Message]:
    """``rows`` are those of all groups, with their scores."""
    network = np.array([groups.whole.score_of(row["branch"]) for row in rows])
    own = np.array([row["score"] or np.nan for row in rows])
    gaps = network / own
    put(rows, network_score=network, technology_gap=np.where(np.abs(gaps - 1) <= TOLERANCE, 1, gaps))
    sizes = pd.Series(groups.group_of, dtype=str).value_counts()
    for row in rows:
        if sizes[row[PEER_GROUP]] == 1:
            row["notes"].append(Message("The branch is alone in its peer group, so its rank says nothing."))
        if row["network_score"] is None:
            row["notes"].append(Message("Its score against the whole network could not be proved."))
    if groups.whole.settings.model != "range":
        return []
    return [
        Message(
            "The range model measures the way to each group’s own best figures, so a technology gap can exceed 1. "
            "A score of 0 has none."
        )
    ]
