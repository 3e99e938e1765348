"""From the facts to rows of the stability rating."""

from collections.abc import Sequence

import numpy as np

from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Facts, Progress, Rating, Row, no_progress
from scoring.methods.frames import figures_of, lacking, left_out, period_code, plain, records, refuse_if_absent
from scoring.methods.ranks import TOLERANCE, dense_ranks
from scoring.methods.stability import watch
from scoring.methods.stability.balances import NEGATIVE_EQUITY, Balances, balances_of
from scoring.methods.stability.explanation import Explainer
from scoring.methods.stability.kromonov import stability
from scoring.methods.stability.settings import StabilitySettings

_EXPLAINED_AT_ONCE = 5000


def rate(
    facts: Facts,
    settings: StabilitySettings,
    periods: Sequence[Period | None],
    *,
    explain: bool = True,
    progress: Progress = no_progress,
) -> Rating:
    balances = {period: balances_of(facts.rows, period, settings, facts.formulas) for period in periods}
    refuse_if_absent([banks.missing for banks in balances.values()])
    rating = Rating([])
    for done, (period, banks) in enumerate(balances.items()):
        signals = watch.signals(figures_of(facts.rows, "bank", period, watch.FIGURES).astype(float), settings)
        for row in left_out("bank", period, banks.reasons | lacking(banks.missing)):
            rating.left_out.append(row | {"insolvent": True} if signals[row["bank"]]["insolvent"] else row)
        rows = _rows(banks, settings, period)
        for row in rows:
            row.update(signals[row["bank"]])
            row["notes"] += [watch.INSOLVENT] if row["insolvent"] else []
        if explain and rows:
            before = banks.ratios[:0]
            if period:
                before = balances_of(facts.rows, period.previous, settings, facts.formulas).ratios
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
        **{ratio: plain(banks.ratios[ratio]) for ratio in settings.scale.titles},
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
    if count := sum(NEGATIVE_EQUITY in row["notes"] for row in results):
        notes.append(Message("Results with negative equity: %(count)s.", count=count))
    if count := sum(row["kromonov"] is None for row in results):
        notes.append(Message("Results without an index, because of a zero denominator: %(count)s.", count=count))
    if count := sum(row["coverage"] < settings.low_coverage - TOLERANCE for row in results):
        notes.append(Message("Unreliable scores, where coverage by the rules is low: %(count)s.", count=count))
    if settings.rules == "tuned" and not settings.input_terms and settings.weights != StabilitySettings().weights:
        notes.append(Message("The tuned rule base was fitted to the standard weights. Tune it again for yours."))
    return notes
