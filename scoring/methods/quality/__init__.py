"""Service quality: how far expectations are met, and the gap between the expected and the perceived ranking chains."""

from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Headline, Method, Needs, Provided
from scoring.methods.quality.anonymity import for_managers
from scoring.methods.quality.fuzzy import Levels, levels
from scoring.methods.quality.rating import history, rate
from scoring.methods.quality.rows import QualityRow, QuestionnaireRow
from scoring.methods.quality.settings import QualitySettings

__all__ = ["METHOD", "Levels", "QualitySettings", "levels"]

EXPECTATIONS_MET = "expectations_met"
PERCEIVED_QUALITY = "perceived_quality"
"""Figures that nobody uploads: the `met` and the perceived level of a branch's clients, from this rating."""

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
_MET = [
    Column("met", Message("Expectations met"), 3),
    Column("met_low", Message("Expectations met, from"), 3),
    Column("met_high", Message("Expectations met, to"), 3),
    Column("met_adjusted", Message("Adjusted for the number of answers"), 3),
    Column("met_respondents", Message("Answers"), 0),
]
_POOLED = [Column("period", Message("Period")), _AUDIENCE, *_MEASURES, *_MET[:3], _MET[4]]

METHOD = Method(
    key="quality",
    title=Message("Service quality"),
    subject="respondent",
    settings=QualitySettings,
    rate=rate,
    needs=lambda settings: Needs(),
    history=history,
    columns=lambda settings: [
        _AUDIENCE,
        Column("rank", Message("Rank"), 0),
        *_MEASURES,
        Column("met_rank", Message("Rank"), 0),
        *_MET,
    ],
    score="gap",
    preferred=Headline(
        "met",
        "met_rank",
        ("audience", "met_rank", *(column.key for column in _MET)),
        {"rank": Message("Rank by gap"), "respondents": Message("Answers with chains")},
    ),
    tables={"network": _POOLED, "services": [Column("service", Message("Banking service")), *_POOLED]},
    options={"--questionnaire": "questionnaire"},
    provides={
        EXPECTATIONS_MET: Provided("met", audience="clients"),
        PERCEIVED_QUALITY: Provided("perceived", audience="clients"),
    },
    table_titles={"network": Message("Quality of the whole network"), "services": Message("Quality by service")},
    rows={RESULTS: QualityRow, "network": QualityRow, "questionnaires": QuestionnaireRow},
    public_tables=("questionnaires",),
    for_managers=for_managers,
)
