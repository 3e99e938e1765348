"""Which branches and banks still lack which figures for a method."""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from branches import figures
from branches.catalogue import MARKET
from branches.formulas.terms import Formulas, reported_terms
from branches.models import Bank, Branch
from branches.periods import Period
from infrastructure.messages import Message
from scoring.engine.facts import gather
from scoring.methods.contract import Lacking, Method
from scoring.models import Methodology


@dataclass(frozen=True)
class Gaps:
    method: Method[Any]
    expected: int
    rows: list[tuple[str, str, str, Message]]
    """The code, name and region of each that is not ready, and what it lacks."""
    by_figure: dict[str, int]
    """How many lack each figure."""

    @property
    def ready(self) -> int:
        return self.expected - len(self.rows)


def _with_terms(missing: pd.DataFrame, own: pd.DataFrame, formulas: Formulas) -> pd.DataFrame:
    """A formula's missing terms take its place. It stays if they are all there, as with a zero denominator."""
    for code in [code for code in missing if code in formulas]:
        terms = [term for term, back in reported_terms(str(code), formulas) if not back and term not in MARKET]
        absent = own.reindex(index=missing.index, columns=terms).isna().mul(missing[code], axis=0).astype(bool)
        missing = missing.reindex(columns=missing.columns.union(terms, sort=False), fill_value=False)
        missing[terms] |= absent
        missing[code] &= ~absent.any(axis=1)
    return missing


def gaps_of(method: Method[Any], period: Period, branches: Container[str] | None = None) -> Gaps:
    """By the figures and the methodology in force, whether or not a run has seen them yet. ``branches`` narrows it."""
    settings = Methodology.objects.in_force(method.key, period).configured()
    facts, _uploads = gather(method, settings, period)
    if method.subject == "bank":
        expected = {code: (name, "") for code, name in Bank.objects.filter(withdrawn=False).values_list("code", "name")}
    else:
        working = Branch.objects.working(period).values_list("code", "name", "region__name")
        expected = {
            code: (name, region or "") for code, name, region in working if branches is None or code in branches
        }
    own = facts.rows[facts.rows["period"] == str(period)].drop(columns="period").set_index(method.rated)
    rows = own.reindex(pd.Index(list(expected), dtype=str, name=method.rated)).reset_index().assign(period=str(period))
    rows = pd.concat([rows, facts.rows[facts.rows["period"] != str(period)]], ignore_index=True)
    if method.lacking:
        found = method.lacking(replace(facts, rows=rows), settings, period)
    else:
        found = Lacking(own.reindex(index=list(expected), columns=list(method.needs(settings).required)).isna())
    missing, reasons = _with_terms(found.missing, own, facts.formulas), dict(found.reasons)
    for code, flags in zip(missing.index, missing.to_numpy(bool), strict=True):
        if flags.any():
            lacking = missing.columns[flags].tolist()
            reasons[code] = Message("Every figure") if flags.all() else Message("%(figures)s", figures=lacking)
    for code, gap in figures.gaps(method.subject, period, list(method.needs(settings).figures)).items():
        if code in reasons:
            reasons[code] = Message("%(lacking)s. %(cause)s", lacking=reasons[code], cause=gap)
    counts = missing.sum()
    return Gaps(
        method,
        len(expected),
        [(code, *details, reasons[code]) for code, details in expected.items() if code in reasons],
        {str(code): int(count) for code, count in counts[counts > 0].items()},
    )
