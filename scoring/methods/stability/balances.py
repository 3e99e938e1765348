"""Each bank's ratios, from its figures: Kromonov's six, or the analyst's own."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from branches.formulas.terms import Formulas, reported_terms
from branches.periods import Period
from infrastructure.messages import Message
from scoring.methods.contract import Needs
from scoring.methods.formulas import calculator
from scoring.methods.frames import figures_of, flagged
from scoring.methods.own_lists import figures_in, furthest_back, notes_on_denominators
from scoring.methods.stability import watch
from scoring.methods.stability.kromonov import AGGREGATES, FORMULAS, ratios_from
from scoring.methods.stability.settings import RATIOS, StabilitySettings

NEGATIVE_EQUITY = Message("The bank’s equity is negative.")
_ROUNDING = 0.01
"""Ratios are published to two decimals, so a smaller difference from the aggregates is no disagreement."""


def needs(settings: StabilitySettings) -> Needs:
    """Either the aggregates or k1…k6 will do, so none of them is required for that reason."""
    if not settings.ratios:
        return Needs(optional=(*AGGREGATES, *RATIOS, *watch.FIGURES), only_if_given=watch.FIGURES)
    terms = figures_in(each.formula for each in settings.own)
    required = tuple(code for code in terms if code not in RATIOS)
    either = [name for code in terms if code in RATIOS for name in (code, *FORMULAS[code][0], FORMULAS[code][1])]
    optional = tuple(code for code in dict.fromkeys([*either, *watch.FIGURES]) if code not in required)
    return Needs(
        required, optional, only_if_given=tuple(code for code in watch.FIGURES if code in optional), combined=True
    )


def history(settings: StabilitySettings, period: Period) -> list[Period]:
    """The period before, for what moved, and whatever the formulas of both look back at."""
    return [period.shifted(-1 - step) for step in range(1 + furthest_back(each.formula for each in settings.own))]


@dataclass(frozen=True)
class Balances:
    ratios: pd.DataFrame
    """Of the banks that can be rated."""
    missing: pd.DataFrame
    notes: dict[str, list[Message]]
    reasons: dict[str, Message] = field(default_factory=dict)
    """Why a bank cannot be rated, although it has all the figures of the period."""


def balances_of(
    rows: pd.DataFrame,
    period: Period | None,
    settings: StabilitySettings | None = None,
    formulas: Formulas | None = None,
) -> Balances:
    if settings and settings.ratios:
        return _own(rows, period, settings, formulas or {})
    return _kromonovs(rows, period, settings.dispensable if settings else ())


def _own(rows: pd.DataFrame, period: Period | None, settings: StabilitySettings, formulas: Formulas) -> Balances:
    aggregates = rows.reindex(columns=list(AGGREGATES)).astype(float)
    computed = ratios_from(aggregates).replace([np.inf, -np.inf], np.nan)
    standard = rows.reindex(columns=list(RATIOS)).astype(float).fillna(computed)
    banks, figures = calculator(rows.assign(**{code: standard[code] for code in RATIOS}), "bank", period, formulas)
    read = list(dict.fromkeys(term for each in settings.own for term in reported_terms(each.formula, formulas)))

    def table(back: int) -> pd.DataFrame:
        return pd.DataFrame({code: figures.figure(code, back) for code, steps in read if steps == back}, banks)

    ratios = pd.DataFrame({each.code: figures.value(each.formula) for each in settings.own}, banks)
    titles = settings.scale.titles
    reasons = {
        bank: Message("These ratios divide by zero: %(names)s.", names=[titles[code] for code in codes])
        for bank, codes in flagged(ratios.isna()).items()
    }
    for back in sorted({back for _code, back in read if back}, reverse=True):
        for bank, codes in flagged(table(back).isna()).items():
            reasons[bank] = (
                Message("Missing figures of %(period)s: %(figures)s.", period=str(period.shifted(-back)), figures=codes)
                if period
                else Message("The row names no period.")
            )
    known = table(0).reindex(columns=[*RATIOS, *AGGREGATES]).astype(float)
    notes = _notes_on_signs(known)
    for bank, note in notes_on_denominators(
        ((each.title, each.formula) for each in settings.own), figures, banks
    ).items():
        notes[bank].append(note)
    return Balances(ratios.dropna(), table(0).isna(), notes, reasons)


def _kromonovs(rows: pd.DataFrame, period: Period | None, dispensable: Collection[str]) -> Balances:
    """A ratio that is given wins over the one that the aggregates make."""
    table = figures_of(rows, "bank", period, [*RATIOS, *AGGREGATES]).astype(float)
    given, aggregates = table[list(RATIOS)], table[list(AGGREGATES)]
    computed = ratios_from(aggregates)
    ratios = given.fillna(computed)

    # Ask for what is missing in the form that the bank's other figures have.
    by_ratios = given.notna().any(axis=1) & aggregates.isna().all(axis=1)
    missing = pd.DataFrame(False, index=table.index, columns=table.columns)
    needed = [ratio for ratio in FORMULAS if ratio not in dispensable]
    for ratio in needed:
        above, below = FORMULAS[ratio]
        missing[ratio] = ratios[ratio].isna() & by_ratios
        for name in (*above, below):
            missing[name] |= ratios[ratio].isna() & ~by_ratios & aggregates[name].isna()

    notes = _notes_on_signs(table)
    for bank, names in flagged(np.isinf(ratios)).items():
        notes[bank].append(Message("There is no index, as the denominator is zero in: %(figures)s.", figures=names))
    for bank, names in flagged((given - computed).abs() > _ROUNDING).items():
        notes[bank].append(
            Message("These ratios are used as given, but disagree with the balance sheet: %(figures)s.", figures=names)
        )
    return Balances(ratios.dropna(subset=needed), missing, notes)


def _notes_on_signs(table: pd.DataFrame) -> dict[str, list[Message]]:
    notes: dict[str, list[Message]] = defaultdict(list)
    for bank in table.index[_negative_equity(table)]:
        notes[bank].append(NEGATIVE_EQUITY)
    for bank, names in flagged(table[list(AGGREGATES)].drop(columns="equity") < 0).items():
        notes[bank].append(Message("Check the sign of these negative figures: %(figures)s.", figures=names))
    return notes


def _negative_equity(table: pd.DataFrame) -> pd.Series:
    return (table["equity"] < 0) | (table["equity"].isna() & (table[["k1", "k6"]] < 0).any(axis=1))
