"""The rows of the DEA rating. docs/methods/dea.md says what each key means."""

from typing import Annotated, TypedDict

from scoring.methods.rows import BaseRow, Moved, Private, SurvivorRow
from scoring.methods.steps import RatedStep

ByFigure = dict[str, float]
_Class = TypedDict("_Class", {"class": str})


class MovedFigure(Moved):
    figure: str


class PeerStep(RatedStep):
    learn_from: str | None


class DeaRow(SurvivorRow, _Class, total=False):
    score: float
    rank: int
    network_score: float | None
    technology_gap: float | None
    profit: float | None
    quadrant: int | None
    actual: ByFigure
    targets: ByFigure
    slacks: ByFigure
    savings: ByFigure
    weights: ByFigure
    weight_shares: ByFigure
    intercept: float | None
    # The targets divided by a sole peer's share are that peer's figures.
    peers: Annotated[dict[str, float | None], Private.BY_BRANCH]
    peer_periods: Annotated[dict[str, dict[str, float] | None], Private.BY_BRANCH]
    peer_count: int
    beyond_reach: list[str]
    steps: list[PeerStep]
    not_peer: bool
    previous_score: float | None
    moved: list[MovedFigure]
    crs_score: float | None
    scale_efficiency: float | None
    scale_direction: str | None
    super_score: float | None
    malmquist: float | None
    efficiency_change: float | None
    frontier_shift: float | None
    score_corrected: float | None
    score_low: float | None
    score_high: float | None
    top_chance: float | None
    bottom_chance: float | None
    standing: str


class SavingRow(BaseRow):
    figure: str
    actual: float
    saving: float
    share: float | None
