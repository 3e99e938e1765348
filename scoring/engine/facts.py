"""The stored figures and answers as a source of facts."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from branches import figures
from branches.catalogue import FigureSpec, Subject
from branches.models import Branch
from branches.periods import Period
from scoring.engine.assembly import assemble
from scoring.methods.contract import Facts, Merger, Method, Needs, Settings
from scoring.methods.registry import providers
from scoring.models import Result
from surveys.campaigns.answers import answers


def gather(method: Method[Any], settings: Settings, period: Period) -> tuple[Facts, set[int]]:
    """The facts of a period and its history, and the uploads that they came from."""
    source = _Database(period)
    return assemble(method, settings, [period], source), source.uploads


class _Database:
    """A `Source` that notes which uploads it has used."""

    def __init__(self, period: Period) -> None:
        self.period, self.uploads = period, set[int]()

    def answers(self, periods: Collection[Period]) -> Facts:
        rows, questionnaires = answers(periods)
        return Facts(rows, questionnaires=questionnaires)

    def reported(self, subject: Subject, needs: Needs, periods: Collection[Period]) -> pd.DataFrame:
        self.providers = providers(needs.figures)
        codes = sorted(set(needs.figures) - set(self.providers))
        self.values, self.sources = figures.uploaded(subject, map(str, periods), codes)
        return self.values.reset_index()

    def catalogue(self, subject: Subject) -> list[FigureSpec]:
        return figures.catalogue()

    def mergers(self) -> list[Merger]:
        return []

    def completed(self, subject: Subject, rows: pd.DataFrame, periods: Collection[Period]) -> pd.DataFrame:
        rows = figures.without_blanks(rows, subject)
        self.uploads |= figures.uploads_behind(rows, self.values, self.sources, periods)
        for code, method in self.providers.items():
            rows = rows.merge(_provided(code, method, periods), how="outer", on=[subject, "period"])
        return _with_network(rows, self.period) if subject == "branch" else rows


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


def _provided(code: str, method: Method[Any], periods: Collection[Period]) -> pd.DataFrame:
    """A figure that comes from the current results of another method."""
    provided, subject = method.provides[code], method.rated
    results = Result.objects.current().filter(
        run__method=method.key, run__period__in=map(str, periods), table=Result.RESULTS, audience=provided.audience
    )
    summaries = results.exclude(**{subject: None}).values_list("summary", flat=True)
    values = [(summary[subject], summary["period"], summary[provided.key]) for summary in summaries]
    return pd.DataFrame(values, columns=[subject, "period", code]).astype({subject: str, "period": str, code: float})
