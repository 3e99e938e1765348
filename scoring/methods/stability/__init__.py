"""Stability of whole banks: Kromonov's index, and a Mamdani fuzzy model of it."""

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Facts, Lacking, Method
from scoring.methods.stability import watch
from scoring.methods.stability.balances import balances_of, history, needs
from scoring.methods.stability.kromonov import FORMULAS, Stability, ratios_from, stability
from scoring.methods.stability.rating import rate
from scoring.methods.stability.rows import StabilityRow
from scoring.methods.stability.rules import in_words, model_of, rules_of
from scoring.methods.stability.settings import (
    LEVELS,
    RATIOS,
    RULE_BASES,
    TERMS,
    Rule,
    StabilitySettings,
    check_revision,
)
from scoring.methods.stability.tuning import Tuning, tune

__all__ = [
    "LEVELS",
    "METHOD",
    "RATIOS",
    "RULE_BASES",
    "TERMS",
    "Rule",
    "Stability",
    "StabilitySettings",
    "Tuning",
    "balances_of",
    "in_words",
    "index_title",
    "ratios_from",
    "rules_of",
    "stability",
    "tune",
]


def index_title(settings: StabilitySettings) -> Message:
    return Message("Weighted index") if settings.ratios else Message("Kromonov’s index")


def _lacking(facts: Facts, settings: StabilitySettings, period: Period) -> Lacking:
    balances = balances_of(facts.rows, period, settings, facts.formulas)
    return Lacking(balances.missing, balances.reasons)


METHOD = Method(
    key="stability",
    title=Message("Bank stability"),
    subject="bank",
    settings=StabilitySettings,
    rate=rate,
    needs=needs,
    history=history,
    columns=lambda settings: [
        Column("rank", Message("Rank"), 0),
        Column("score", Message("Score"), 2),
        Column("level", Message("Level"), labels=LEVELS),
        Column("kromonov", index_title(settings), 2),
        Column("coverage", Message("Coverage"), 2),
        *(Column(code, title, 3 if settings.ratios else 2) for code, title in settings.scale.titles.items()),
        Column("interest_payout", Message("Interest payout"), 2, optional=True),
        Column("payout_percentile", Message("Percentile of payout"), 0, optional=True),
        Column(
            "watch", Message("On the watch list"), labels={True: Message("Yes"), False: Message("No")}, optional=True
        ),
        Column("group", Message("Listed as"), labels=watch.GROUPS, optional=True),
    ],
    options={"--rules": "rules", "--inference": "inference"},
    check=model_of,
    lacking=_lacking,
    check_revision=check_revision,
    rows={RESULTS: StabilityRow},
    derives={ratio: f"({' + '.join(above)}) / {below}" for ratio, (above, below) in FORMULAS.items()},
    marks={"insolvent": Message("insolvent")},
)
