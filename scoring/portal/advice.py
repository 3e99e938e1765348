"""What a method offers to the first screens: steps for a branch, and savings for the network."""

from collections.abc import Sequence
from dataclasses import dataclass

from scoring.methods.contract import Row
from scoring.portal.tracks import Track
from scoring.portal.units import rounded


@dataclass(frozen=True)
class Candidate:
    """A step that has been rated: with it the branch would have this ``score``, and this ``value`` in its unit."""

    figure: str
    name: str
    actual: float
    goal: float
    score: float
    value: float
    learn_from: str | None
    """A branch's code, if there is one that the reader may be told."""
    sentence: str = ""
    """In place of the usual one, which says to cut or raise the figure."""


@dataclass(frozen=True)
class Saving:
    """Of one figure, in a period: by steps that can be made in a quarter, and if every branch met its target."""

    figure: str
    name: str
    used: float
    within_reach: float
    at_targets: float
    branches: int
    """How many have a step to make."""

    @property
    def within_reach_text(self) -> str:
        return rounded(self.within_reach)

    @property
    def at_targets_text(self) -> str:
        return rounded(self.at_targets)


def stored_steps(track: Track, rows: Sequence[Row]) -> list[list[Candidate]]:
    """For a method whose rows have ``steps``. Those of older runs have none."""
    return [
        [
            Candidate(name=track.ratings.figure(step["figure"]), value=track.unit.from_score(step["score"]), **step)
            for step in row.get("steps") or []
        ]
        for row in rows
    ]
