"""From the facts to rows of the stability rating."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.frames import figures_of, flagged, lacking, left_out, period_code, plain, records, refuse_if_absent
from scoring.methods.ranks import TOLERANCE, dense_ranks
from scoring.methods.stability import watch
from scoring.methods.stability.explanation import Explainer
from scoring.methods.stability.kromonov import AGGREGATES, FORMULAS, ratios_from, stability
from scoring.methods.stability.settings import RATIOS, StabilitySettings

_EXPLAINED_AT_ONCE = 5000
_NEGATIVE_EQUITY = Message("The bank’s equity is negative.")
_ROUNDING = 0.01
"""Ratios are published to two decimals, so a smaller difference from the aggregates is no disagreement."""


@dataclass(frozen=True)
class Balances:
    ratios: pd.DataFrame
    """k1…k6 of the banks that can be rated."""
    missing: pd.DataFrame
    notes: dict[str, list[Message]]


def balances_of(rows: pd.DataFrame, period: Period | None) -> Balances:
    """A ratio that is given wins over the one that the aggregates make."""
    table = figures_of(rows, "bank", period, [*RATIOS, *AGGREGATES]).astype(float)
    given, aggregates = table[list(RATIOS)], table[list(AGGREGATES)]
    computed = ratios_from(aggregates)
    ratios = given.fillna(computed)

    # Ask for what is missing in the form that the bank's other figures have.
    by_ratios = given.notna().any(axis=1) & aggregates.isna().all(axis=1)
    missing = pd.DataFrame(False, index=table.index, columns=table.columns)
    for ratio, (above, below) in FORMULAS.items():
        missing[ratio] = ratios[ratio].isna() & by_ratios
        for name in (*above, below):
            missing[name] |= ratios[ratio].isna() & ~by_ratios & aggregates[name].isna()

    notes: dict[str, list[Message]] = defaultdict(list)
    for bank in table.index[_negative_equity(table)]:
        notes[bank].append(_NEGATIVE_EQUITY)
    for bank, names in flagged(aggregates.drop(columns="equity") < 0).items():
        notes[bank].append(Message("Check the sign of these negative figures: %(figures)s.", figures=names))
    for bank, names in flagged(np.isinf(ratios)).items():
        notes[bank].append(Message("There is no index, as the denominator is zero in: %(figures)s.", figures=names))
    for bank, names in flagged((given - computed).abs() > _ROUNDING).items():
        notes[bank].append(
            Message("These ratios are used as given, but disagree with the balance sheet: %(figures)s.", figures=names)
        )
    return Balances(ratios.dropna(), missing, notes)


def _negative_equity(table: pd.DataFrame) -> pd.Series:
    return (table["equity"] < 0) | (table["equity"].isna() & (table[["k1", "k6"]] < 0).any(axis=1))


def rate(
    facts: Facts,
    settings: StabilitySettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    balances = {period: balances_of(facts.rows, period) for period in periods}
    refuse_if_absent([banks.missing for banks in balances.values()])
    rating = Rating([])
    for done, (period, banks) in enumerate(balances.items()):
        signals = watch.signals(figures_of(facts.rows, "bank", period, watch.FIGURES).astype(float), settings)
        for row in left_out("bank", period, lacking(banks.missing)):
            rating.left_out.append(row | {"insolvent": True} if signals[row["bank"]]["insolvent"] else row)
        rows = _rows(banks, settings, period)
        for row in rows:
            row.update(signals[row["bank"]])
            row["notes"] += [watch.INSOLVENT] if row["insolvent"] else []
        if explain and rows:
            before = balances_of(facts.rows, period.previous).ratios if period else banks.ratios[:0]
            ratios, previous = banks.ratios.to_numpy(), before.reindex(banks.ratios.index).to_numpy(float)
            scores, explainer = np.array([row["score"] for row in rows]), Explainer(settings)
            for start in range(0, len(rows), _EXPLAINED_AT_ONCE):
                part = slice(start, start + _EXPLAINED_AT_ONCE)
                for row, why in zip(rows[part], explainer(ratios[part], previous[part], scores[part]), strict=True):
                    row.update(why)
                progress((done + start / len(rows)) / len(balances))
        rating.results.extend(sorted(rows, key=lambda row: row["rank"]))
        progress((done + 1) / len(balances))
    rating.notes.extend(_notes(rating.results, settings))
    return rating


def _rows(banks: Balances, settings: StabilitySettings, period: Period | None) -> list[Row]:
    rated, codes = stability(banks.ratios, settings), banks.ratios.index.tolist()
    warning = Message("No rule fits this bank well, so its score is unreliable.")
    uncovered = rated.coverage < settings.low_coverage - TOLERANCE
    return records(
        bank=codes,
        period=[period_code(period)] * len(codes),
        **{ratio: plain(banks.ratios[ratio]) for ratio in FORMULAS},
        kromonov=plain(rated.kromonov),
        score=rated.scores.tolist(),
        level=rated.levels,
        coverage=rated.coverage.tolist(),
        rank=dense_ranks(rated.scores).tolist(),
        notes=[
            banks.notes.get(code, []) + [warning] * low for code, low in zip(codes, uncovered.tolist(), strict=True)
        ],
    )


def _notes(results: list[Row], settings: StabilitySettings) -> list[Message]:
    notes = []
    if count := sum(bool(row["insolvent"]) for row in results):
        notes.append(Message("Results of banks that are listed as insolvent: %(count)s.", count=count))
    if any(row["interest_payout"] is not None and row["watch"] is None for row in results):
        notes.append(
            Message("The watch list needs the interest of at least %(count)s banks.", count=settings.watch_banks)
        )
    if count := sum(_NEGATIVE_EQUITY in row["notes"] for row in results):
        notes.append(Message("Results with negative equity: %(count)s.", count=count))
    if count := sum(row["kromonov"] is None for row in results):
        notes.append(Message("Results without an index, because of a zero denominator: %(count)s.", count=count))
    if count := sum(row["coverage"] < settings.low_coverage - TOLERANCE for row in results):
        notes.append(Message("Unreliable scores, where coverage by the rules is low: %(count)s.", count=count))
    if settings.rules == "tuned" and not settings.input_terms and settings.weights != StabilitySettings().weights:
        notes.append(Message("The tuned rule base was fitted to the standard weights. Tune it again for yours."))
    return notes
