"""Formulas over the facts, and what a rating reads once its formulas are traced to reported figures."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from branches.catalogue import MARKET
from branches.formulas.arithmetic import Calculator
from branches.formulas.terms import Formulas, readings, used_by
from branches.periods import Period
from scoring.methods.contract import Facts, Method, Needs, Settings
from scoring.methods.frames import Floats, figures_of
from scoring.methods.mergers import MERGED_IN, as_merged


def in_terms(needs: Needs, formulas: Formulas) -> Needs:
    """The same needs, with each formula replaced by the reported figures that it is made of."""

    def terms(codes: Iterable[str], *, of_market: bool) -> tuple[str, ...]:
        found = dict.fromkeys(code for code, _back in readings(codes, formulas) if code not in formulas)
        return tuple(code for code in found if (code in MARKET) == of_market)

    if not any(code in formulas for code in needs.figures):
        return needs
    required, of_market = terms(needs.required, of_market=False), terms(needs.figures, of_market=True)
    return replace(
        needs,
        required=required,
        optional=tuple(code for code in terms(needs.optional, of_market=False) if code not in required),
        only_if_given=tuple(code for code in needs.only_if_given if code not in required),
        market=tuple(dict.fromkeys((*needs.market, *of_market))),
        optional_market=tuple(code for code in needs.optional_market if code not in of_market),
    )


def formulas_of(method: Method[Any], settings: Settings, formulas: Formulas) -> dict[str, str]:
    """Those that the rating uses."""
    return used_by(method.needs(settings).figures, formulas)


def periods_read(method: Method[Any], settings: Settings, period: Period, formulas: Formulas) -> set[Period]:
    """The period, its history, and whatever the formulas of these look back at."""
    steps = {0, *(back for _code, back in readings(method.needs(settings).figures, formulas))}
    return {each.shifted(-step) for each in (period, *method.history(settings, period)) for step in steps}


def calculator(
    rows: pd.DataFrame, key: str, period: Period | None, formulas: Formulas, market: pd.DataFrame | None = None
) -> tuple[pd.Index, Calculator]:
    """The codes of those who have a row in ``period``, in the order of `figures_of`, and a calculator for them."""
    regions = figures_of(rows, key, period, ["region"])["region"]

    @cache
    def table(back: int, of_market: bool) -> pd.DataFrame:
        frame, by, index = (market, "region", pd.Index(regions)) if of_market else (rows, key, regions.index)
        if frame is None or (back and period is None):
            return pd.DataFrame(index=index)
        return figures_of(frame, by, period and period.shifted(-back), frame.columns).reindex(index)

    def reported(code: str, back: int) -> Floats:
        return table(back, code in MARKET).reindex(columns=[code])[code].to_numpy(float)

    return regions.index, Calculator(formulas, reported, len(regions))


def worked_out(facts: Facts, key: str) -> Facts:
    """The facts with a column for each of their formulas, computed anew from the other columns."""
    if not facts.formulas:
        return facts

    def with_columns(own: pd.DataFrame, period: Period | None, seen: pd.DataFrame) -> pd.DataFrame:
        codes, values = calculator(seen, key, period, facts.formulas, facts.market)
        order = codes.get_indexer(pd.Index(own[key]))
        return pd.DataFrame({code: values.figure(code)[order] for code in facts.formulas}, own.index)

    def completed(frame: pd.DataFrame, parts: list[pd.DataFrame]) -> pd.DataFrame:
        columns = pd.concat(parts) if parts else pd.DataFrame(columns=list(facts.formulas), dtype=float)
        return frame.drop(columns=list(facts.formulas), errors="ignore").join(columns)

    rows = facts.rows.reset_index(drop=True)
    # After a merger, `previous` is the sum of the parts.
    parts = [with_columns(own, period, as_merged(facts, period)) for period, own in _by_period(rows)]
    if facts.merged is None:
        return replace(facts, rows=completed(rows, parts))
    sums = facts.merged.reset_index(drop=True)
    of_sums = [
        with_columns(own, period, merger) for _, merger in sums.groupby(MERGED_IN) for period, own in _by_period(merger)
    ]
    return replace(facts, rows=completed(rows, parts), merged=completed(sums, of_sums))


def _by_period(rows: pd.DataFrame) -> list[tuple[Period | None, pd.DataFrame]]:
    return [(Period.parse(str(code)) if code else None, own) for code, own in rows.groupby("period")]
