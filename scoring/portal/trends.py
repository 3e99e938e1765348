"""Scores over time, from each period's current run."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from branches.models import Bank, Branch
from branches.wording import period_name
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal import charts
from scoring.portal.blocks import Chart, Heading, Table, numeric
from scoring.portal.listing import label, score_column
from scoring.portal.visit import Edition


def trend(edition: Edition, method: str, subjects: Sequence[Branch | Bank], note: str = "") -> list[Chart]:
    """A line for each branch or bank and each audience. No chart if nothing was rated."""
    rated, runs = METHODS[method].rated, edition.trend_runs(method)
    results = Result.objects.restrict(edition.user).filter(
        run__in=runs, table=Result.RESULTS, **{f"{rated}__in": subjects}
    )
    found = list(results.values_list(rated, "audience", "run", "score"))
    if not found:
        return []
    period_of = {run.pk: run.period_id for run in runs}
    scores = {(subject, audience, period_of[run]): score for subject, audience, run, score in found}
    codes = edition.past[edition.past.index(min(key[2] for key in scores)) :]
    audiences = sorted({key[1] for key in scores})

    column, series = score_column(edition, method), []
    for subject in subjects:
        for audience in audiences:
            words = label(edition, method, "audience", audience)
            name = ", ".join(filter(None, [subject.name if len(subjects) > 1 or not words else "", words]))
            series.append(charts.Series(name, [scores.get((subject.pk, audience, code)) for code in codes]))
    periods, unit, digits = [period_name(code) for code in codes], edition.say(column.title), column.digits or 0
    if len({run.methodology_id for run in runs if run.period_id in codes}) > 1:
        note = f"{note} {_('The methodology changed within this time.')}".strip()
    table = Table(
        f"{method}_trend",
        _("%(measure)s over time") % {"measure": unit},
        [Heading(_("Period")), *(numeric(each.name, digits) for each in series)],
        list(zip(periods, *(each.values for each in series), strict=True)),
        note,
    )
    return [Chart(table, charts.lines(periods, series, unit, digits, height=230 + 20 * len(series)))]
