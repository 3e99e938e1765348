"""Stability of whole banks: Kromonov's index, and a Mamdani fuzzy model of it."""

from infrastructure.messages import Message
from scoring.methods.contract import RESULTS, Column, Lacking, Method, Needs
from scoring.methods.stability import watch
from scoring.methods.stability.kromonov import AGGREGATES, Stability, ratios_from, stability
from scoring.methods.stability.rating import balances_of, rate
from scoring.methods.stability.rows import StabilityRow
from scoring.methods.stability.rules import in_words, model_of, rules_of
from scoring.methods.stability.settings import LEVELS, RATIOS, RULE_BASES, TERMS, Rule, StabilitySettings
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
    "ratios_from",
    "rules_of",
    "stability",
    "tune",
]

METHOD = Method(
    key="stability",
    title=Message("Bank stability"),
    subject="bank",
    settings=StabilitySettings,
    rate=rate,
    # Either the aggregates or the ratios will do, so no single figure is required.
    needs=lambda settings: Needs(optional=(*AGGREGATES, *RATIOS, *watch.FIGURES), only_if_given=watch.FIGURES),
    history=lambda settings, period: [period.previous],
    columns=lambda settings: [
        Column("rank", Message("Rank"), 0),
        Column("score", Message("Score"), 2),
        Column("level", Message("Level"), labels=LEVELS),
        Column("kromonov", Message("Kromonov’s index"), 2),
        Column("coverage", Message("Coverage"), 2),
        *(Column(ratio, title, 2) for ratio, title in RATIOS.items()),
        Column("interest_payout", Message("Interest payout"), 2, optional=True),
        Column("payout_percentile", Message("Percentile of payout"), 0, optional=True),
        Column(
            "watch", Message("On the watch list"), labels={True: Message("Yes"), False: Message("No")}, optional=True
        ),
        Column("group", Message("Listed as"), labels=watch.GROUPS, optional=True),
    ],
    options={"--rules": "rules", "--inference": "inference"},
    check=model_of,
    lacking=lambda facts, settings, period: Lacking(balances_of(facts.rows, period).missing),
    rows={RESULTS: StabilityRow},
    marks={"insolvent": Message("insolvent")},
)
