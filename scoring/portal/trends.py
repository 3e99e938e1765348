"""Scores over time, from each period's current run."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from branches.wording import period_name
from infrastructure.ui.blocks import Chart
from infrastructure.ui.tables import Heading, Table, numeric
from scoring.engine.rosters import Subject
from scoring.methods.registry import METHODS
from scoring.portal import charts
from scoring.portal.listing import label, rating_name, score_column
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import joined


def trend(ratings: PeriodRatings, method: str, subjects: Sequence[Subject], note: str = "") -> list[Chart]:
    """One subject's audiences share a chart; several subjects share one for each audience. None if never rated."""
    rated, runs = METHODS[method].rated, ratings.trend_runs(method)
    results = ratings.results_about(runs, rated, [subject.pk for subject in subjects])
    found = list(results.values_list(rated, "audience", "run", "score"))
    if not found:
        return []
    period_of = {run.pk: run.period_id for run in runs}
    scores = {(subject, audience, period_of[run]): score for subject, audience, run, score in found}
    codes = ratings.past[ratings.past.index(min(key[2] for key in scores)) :]
    audiences = sorted({key[1] for key in scores})

    if len({run.methodology_id for run in runs if run.period_id in codes}) > 1:
        note = joined(note, _("The methodology changed within this time."))

    def line(name: str, subject: Subject, audience: str) -> charts.Series:
        return charts.Series(name, [scores.get((subject.pk, audience, code)) for code in codes])

    words = {audience: label(ratings, method, "audience", audience) for audience in audiences}
    if len(subjects) == 1:
        groups = {"": [line(words[each] or subjects[0].name, subjects[0], each) for each in audiences]}
    else:
        groups = {each: [line(subject.name, subject, each) for subject in subjects] for each in audiences}
    column, periods, drawn = score_column(ratings, method), [period_name(code) for code in codes], []
    unit, digits = ratings.say(column.title), column.digits or 0
    for audience, series in groups.items():
        table = Table(
            f"{method}_trend_{audience}".rstrip("_"),
            _("%(rating)s: the trend") % {"rating": rating_name(ratings, method, audience)},
            [Heading(_("Period")), *(numeric(each.name, digits) for each in series)],
            list(zip(periods, *(each.values for each in series), strict=True)),
            note,
        )
        drawn.append(Chart(table, charts.lines(periods, series, unit, digits, height=190 + 25 * len(series))))
    return drawn
