"""What an upload's preview says of the ratings: its suspects, and the published periods that it would touch."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import pandas as pd
from django.db.models import Q

from branches.figures import affected_by
from branches.models import ReportingPeriod
from branches.periods import Period, in_time
from infrastructure.messages import Message
from scoring.engine.assembly import figure_jumps, suspect_window, with_quarters
from scoring.engine.facts import Database, facts_from
from scoring.engine.runs import affected_periods
from scoring.engine.suspects import of_active, unsettled
from scoring.methods.formulas import in_terms
from scoring.methods.suspects import Jump, Suspect
from scoring.models import Methodology, methods_in_use

Warned = tuple[Message | partial[Message], str, str, str]
"""A warning, and the code, period and figure that it is about, each "" if none."""


def warnings_of_upload(
    *, subject: str, frame: pd.DataFrame, changed_periods: Collection[Period], figures: Collection[str], **kwargs: Any
) -> list[Warned]:
    """Receives `upload_checked`."""
    found = dict.fromkeys(_suspects(subject, frame, changed_periods, figures))
    suspects = [(partial(_sentence, each), each.code, each.period or "", each.figure or "") for each in found]
    return [*((message, "", "", "") for message in _settled_periods(subject, changed_periods, figures)), *suspects]


def _sentence(each: Suspect | Jump) -> Message:
    return Message(
        "“%(code)s” is a suspect in %(period)s. %(reason)s", code=each.code, period=each.period, reason=each.reason
    )


def _suspects(
    subject: str, frame: pd.DataFrame, periods: Collection[Period], figures: Collection[str]
) -> Iterator[Suspect | Jump]:
    rated = {Period.containing(period.end) if period.kind == "month" else period for period in periods}
    codes = {period: rows.tolist() for period, rows in frame.groupby("period")[subject]}
    windows = with_quarters(set[Period]().union(*map(suspect_window, rated)))
    for method in methods_in_use().values() if rated else ():
        in_force = (
            Methodology.objects.by_period(method.key, sorted(rated, key=in_time)) if method.subject == subject else {}
        )
        shared = Database(min(rated, key=in_time), {subject: frame}, also=windows)
        for period, version in in_force.items():
            settings, source = version.configured(), shared.at(period)
            if not set(in_terms(method.needs(settings), source.formulas()).figures) & set(figures):
                continue
            found: list[Suspect | Jump] = [*of_active(method, period, figure_jumps(method, settings, [period], source))]
            if method.suspects:
                found += method.suspects(facts_from(source, method, settings), settings, period)
            in_file = {code for part in period.parts for code in codes.get(str(part), ())}
            own = [each for each in found if each.code in in_file and (each.figure is None or each.figure in figures)]
            yield from unsettled(method, period, own)


def _settled_periods(subject: str, periods: Collection[Period], figures: Collection[str]) -> Iterator[Message]:
    """Those that are published or closed, and whose ratings have read what the file changes."""
    touched: set[ReportingPeriod] = set()
    periods = affected_by(subject, periods, figures)
    for key, method in methods_in_use().items() if periods else ():
        rated = Q(publications__method=key) | Q(closed_at__isnull=False, runs__method=key)
        settled = {each.period: each for each in ReportingPeriod.objects.filter(rated).distinct()}
        touched.update(
            settled[each] for each in affected_periods(method, settled, subject, periods, figures, for_suspects=False)
        )
    ordered = sorted(touched, key=lambda period: (period.ends_on, period.period.months))
    if published := [period.code for period in ordered if not period.closed_at]:
        yield Message(
            "Published ratings have read figures that this file changes or adds: %(period)s. They may be restated.",
            period=published,
        )
    if closed := [period.code for period in ordered if period.closed_at]:
        yield Message(
            "Closed periods looked back at figures that this file changes or adds: %(period)s. "
            "Their results stay as they are.",
            period=closed,
        )
