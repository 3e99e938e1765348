"""What a rating would be with other figures. Nothing is stored."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import pandas as pd

from branches.models import ReportingPeriod
from branches.models.access import Viewer
from branches.models.network import MODELS
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.engine import snapshots
from scoring.engine.shown import Shown
from scoring.methods.contract import Facts, Row
from scoring.methods.formulas import worked_out
from scoring.methods.registry import METHODS
from scoring.models import Result, Run, Snapshot


@dataclass(frozen=True)
class WhatIf:
    """The stored result and the supposed one, as single values. None is not rated, and ``reason`` then says why."""

    run: Run
    before: Row | None
    after: Row | None
    reason: Message | None


def figures_used(run: Run, code: str) -> dict[str, float | None]:
    """The reported figures that the run read for one branch or bank, None where it had none."""
    needs = run.needs
    if not needs.figures:
        return {}
    known = values_read(run, code)
    return {
        figure: known.get(figure) for figure in needs.figures if figure in known or figure not in needs.only_if_given
    }


def values_read(run: Run, code: str) -> dict[str, Any]:
    """What the run's input holds of one branch or bank in the rated period, the values of formulas included."""
    rows = _facts(run.snapshot_id).rows
    own = rows[(rows[METHODS[run.method].rated] == code) & (rows["period"] == run.period_id)]
    return {str(name): value for name, value in own.iloc[0].dropna().items()} if len(own) else {}


def figure_read(run: Run, figure: str) -> Mapping[str, float]:
    """By code, the values of one figure in the rated period."""
    return _column(run.snapshot_id, METHODS[run.method].rated, run.period_id, figure)


@lru_cache(maxsize=32)
def _column(digest: str, rated: str, period: str, figure: str) -> dict[str, float]:
    rows = _facts(digest).rows
    given = rows[rows["period"] == period].reindex(columns=[rated, figure]).dropna()
    return dict(zip(given[rated].tolist(), given[figure].tolist(), strict=True))


def what_if(*, user: Viewer, method: str, period: Period, code: str, figures: Mapping[str, float]) -> WhatIf:
    """Rate the input of the run that ``user`` sees again, with ``figures`` of one branch or bank replaced.

    Raises DoesNotExist alike for an unknown branch and for one that ``user`` may not see, and otherwise BadInput.
    """
    ratings = Shown(user, ReportingPeriod.objects.filter(pk=str(period)).first(), fallback=period)
    return what_if_in(ratings, method, code, figures)


def what_if_in(shown: Shown, method: str, code: str, figures: Mapping[str, float]) -> WhatIf:
    """The same, for the ratings that a page shows."""
    rating, period = METHODS[method], shown.subjects.period
    subject = shown.visible(rating.rated).filter(code=code).values_list("key", flat=True).first()
    if subject is None:
        raise MODELS[rating.rated].DoesNotExist
    run = shown.runs.get(method)
    if run is None or run.methodology is None:
        raise BadInput(Message("This rating has not been calculated for %(period)s.", period=str(period)))
    used = figures_used(run, code)
    if not used:
        raise BadInput(Message("This rating does not come from figures, so there are none to change."))
    if formulas := [figure for figure in figures if figure in run.formulas]:
        raise BadInput(Message("These are formulas, so change their terms: %(figures)s.", figures=formulas))
    if unknown := [figure for figure in figures if figure not in used]:
        raise BadInput(Message("This rating does not use: %(figures)s.", figures=unknown))
    if endless := [figure for figure, value in figures.items() if not math.isfinite(value)]:
        raise BadInput(Message("These must be ordinary numbers: %(figures)s.", figures=endless))

    facts = _facts(run.snapshot_id)
    rows = facts.rows.copy()
    own = (rows[rating.rated] == code) & (rows["period"] == str(period))
    if not own.any():
        raise BadInput(Message("It had no part in this rating in %(period)s.", period=str(period)))
    for figure, value in figures.items():
        rows[figure] = rows.get(figure, pd.Series(math.nan, rows.index)).mask(own, float(value))

    stored = shown.results(method).filter(**{rating.rated: subject})
    reader, before = shown.reader, stored.values_list("summary", flat=True).first()
    before = before and reader.shown(run.pk, Result.RESULTS, before)
    try:
        changed = worked_out(replace(facts, rows=rows), rating.rated)
        supposed = rating.rate(changed, run.methodology.configured(), [period], explain=False)
    except BadInput:
        # The method's own words may name another branch.
        return WhatIf(run, before, None, Message("Nothing can be rated with these figures."))
    after, left_out = (
        next((row for row in table if row[rating.rated] == code), None)
        for table in (supposed.results, supposed.left_out)
    )
    if after and rating.exposes_rivals(after) and not reader.whole_network:
        raise BadInput(
            Message("The peer group is so small that trying other figures would reveal those of other branches.")
            if after.get("peer_group")
            else Message("The segment is so small that trying other figures would reveal those of other branches.")
        )
    after = after and reader.shown(run.pk, Result.RESULTS, after)
    single = after and {key: value for key, value in after.items() if not isinstance(value, dict | list)}
    return WhatIf(run, before, single, left_out["reason"] if left_out else None)


@lru_cache(maxsize=6)
def _facts(digest: str) -> Facts:
    """A snapshot is named by its content, so a kept one is never stale. Callers must not change it."""
    return snapshots.thaw(Snapshot.objects.get(pk=digest))
