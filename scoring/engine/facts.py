"""Gather what a method needs from the stored figures and answers."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from branches import figures
from branches.models import Branch
from branches.periods import Period
from scoring.methods.contract import Facts, Method
from scoring.models import Result
from surveys.campaigns.answers import answers

PERCEIVED_QUALITY = "perceived_quality"
"""A figure that nobody uploads: the level that a branch's clients perceive, from the current quality rating."""


def gather(method: Method[Any], settings: Any, period: Period) -> tuple[Facts, set[int]]:
    """The facts of a period and its history, and the uploads that they came from."""
    periods = {period, *method.history(settings, period)}
    if method.subject == "respondent":
        rows, questionnaires = answers(periods)
        return Facts(rows, questionnaires=questionnaires), set()

    needs = method.needs(settings)
    codes = sorted({*needs.required, *needs.optional} - {PERCEIVED_QUALITY})
    rows, uploads = figures.stored(subject=method.subject, periods=periods, codes=codes)
    if PERCEIVED_QUALITY in (*needs.required, *needs.optional):
        rows = rows.merge(_perceived_quality(periods), how="outer", on=["branch", "period"])
    if method.subject == "branch":
        rows = _with_network(rows, period)
    if not needs.market:
        return Facts(rows), uploads
    market, market_uploads = figures.stored(subject="region", periods=periods, codes=needs.market)
    return Facts(rows, market), uploads | market_uploads


def has_facts(facts: Facts, period: Period) -> bool:
    """Whether anything at all was reported or answered within the period."""
    parts = {
        part for quarter in period.quarters for part in (quarter, *quarter.enclosing) if part.months <= period.months
    }
    within = facts.rows["period"].isin(list(map(str, parts)))
    return bool(facts.rows[within].select_dtypes("number").notna().any(axis=None))


def _with_network(rows: pd.DataFrame, period: Period) -> pd.DataFrame:
    """Add each branch's region and age, and an empty row for a working branch that reported nothing."""
    working = Branch.objects.working(period)
    expected = pd.DataFrame({"branch": list(working.values_list("code", flat=True))}, dtype=str)
    network = pd.DataFrame(
        [
            (code, region or "", opened_on.isoformat() if opened_on else "")
            for code, region, opened_on in Branch.objects.values_list("code", "region__code", "opened_on")
        ],
        columns=["branch", "region", "opened_on"],
        dtype=str,
    )
    rows = rows.merge(expected.assign(period=str(period)), how="outer", on=["branch", "period"])
    return rows.merge(network, on="branch")


def _perceived_quality(periods: Collection[Period]) -> pd.DataFrame:
    results = Result.objects.current().filter(
        run__method="quality", run__period__in=map(str, periods), table=Result.RESULTS, audience="clients"
    )
    levels = [
        (summary["branch"], summary["period"], summary["perceived"])
        for summary in results.exclude(branch=None).values_list("summary", flat=True)
    ]
    frame = pd.DataFrame(levels, columns=["branch", "period", PERCEIVED_QUALITY])
    return frame.astype({"branch": str, "period": str, PERCEIVED_QUALITY: float})
