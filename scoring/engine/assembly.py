"""The one way from figures and answers to a method's facts, for the worker and the command line alike. No Django."""

from collections.abc import Collection, Iterable
from typing import Any, Protocol

import pandas as pd

from branches.catalogue import FigureSpec, Subject
from branches.periods import Period
from branches.tables.derive import for_periods
from scoring.methods.contract import Facts, Method, Needs, Settings


class Source(Protocol):
    """Where facts come from: the database, or the files that an analyst names."""

    def answers(self, periods: Collection[Period]) -> Facts:
        """The respondents' rows, at least those of these periods and their quarters."""

    def reported(self, subject: Subject, needs: Needs, periods: Collection[Period]) -> pd.DataFrame:
        """A row per subject and period, with the figures as they were given: at least for these periods."""

    def catalogue(self, subject: Subject) -> Iterable[FigureSpec]:
        """What the reported figures are."""

    def completed(self, subject: Subject, rows: pd.DataFrame, periods: Collection[Period]) -> pd.DataFrame:
        """The finished rows, with whatever else the source knows of their subjects."""


def assemble(method: Method[Any], settings: Settings, periods: Iterable[Period | None], source: Source) -> Facts:
    """The facts of ``periods`` and their history, half-years and years being derived from their quarters."""
    read = {each for period in periods if period for each in (period, *method.history(settings, period))}
    if method.subject == "respondent":
        return source.answers(read)

    def figures(subject: Subject, needs: Needs) -> pd.DataFrame:
        reported = source.reported(subject, needs, read.union(*(period.quarters for period in read)))
        return source.completed(subject, for_periods(reported, read, source.catalogue(subject), key=subject), read)

    needs = method.needs(settings)
    rows = figures(method.subject, needs)
    return Facts(rows, figures("region", Needs(needs.market)) if needs.market else None)
