"""Service quality: the gap between the service that people expect and the one they perceive, from ranking chains."""

from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Method, Needs, Provided
from scoring.methods.quality.fuzzy import Levels, levels
from scoring.methods.quality.rating import history, rate
from scoring.methods.quality.rows import QualityRow, QuestionnaireRow
from scoring.methods.quality.settings import QualitySettings

__all__ = ["METHOD", "Levels", "QualitySettings", "levels"]

PERCEIVED_QUALITY = "perceived_quality"
"""A figure that nobody uploads: the level that a branch's clients perceive, from the current quality rating."""

_AUDIENCE = Column(
    "audience", Message("Audience"), labels={"experts": Message("Experts"), "clients": Message("Clients")}
)
_MEASURES = [
    Column("gap", Message("Gap"), 3),
    Column("gap_low", Message("Gap, from"), 3),
    Column("gap_high", Message("Gap, to"), 3),
    Column("expected", Message("Expected level"), 3),
    Column("perceived", Message("Perceived level"), 3),
    Column("respondents", Message("Respondents"), 0),
]

METHOD = Method(
    key="quality",
    title=Message("Service quality"),
    subject="respondent",
    settings=QualitySettings,
    rate=rate,
    needs=lambda settings: Needs(),
    history=history,
    columns=lambda settings: [_AUDIENCE, Column("rank", Message("Rank"), 0), *_MEASURES],
    score="gap",
    tables={"network": [Column("period", Message("Period")), _AUDIENCE, *_MEASURES]},
    options={"--questionnaire": "questionnaire"},
    provides={PERCEIVED_QUALITY: Provided("perceived", audience="clients")},
    table_titles={"network": Message("Quality of the whole network")},
    rows={RESULTS: QualityRow, "network": QualityRow, "questionnaires": QuestionnaireRow},
    public_tables=("questionnaires",),
)
