"""Efficiency on the first screens: its unit, its reasons for attention, what can be saved, and advice on closing."""

import numpy as np
import pandas as pd
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.catalogue import CATALOGUE, RELATIVE
from scoring.methods.dea import METHOD, DeaSettings
from scoring.methods.dea.rows import DeaRow
from scoring.methods.steps import cut, is_counted
from scoring.portal.advice import Saving
from scoring.portal.concerns import Concern
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.stored import mappings_of
from scoring.portal.tracks import Track
from scoring.portal.units import Unit, rounded

EFFICIENT_BUT_POOR = 2
_UNITS = {spec.code: spec.unit for spec in CATALOGUE}


def unit(settings: DeaSettings, score: str) -> Unit:
    return Unit(
        pgettext("within a sentence", "efficiency"),
        pgettext("after a percentage", "efficient"),
        words_repeat_topic=True,
        is_relative=True,
    )


def losing(track: Track) -> Concern:
    """Inefficient, and at a loss for the second period running."""
    settings, profits = track.ratings.settings_of(METHOD), track.numbers("profit").reindex(track.now.index)
    found = (profits < 0) & (track.now["score"] < settings.efficiency_threshold)
    if found.any():
        found &= 1 in track.runs and track.numbers("profit", 1).reindex(track.now.index) < 0

    def sentence(key: int) -> str:
        values = {"loss": rounded(-profits[key]), "now": track.unit.phrase(track.now["value"][key])}
        return _("It made a loss again (%(loss)s), at an efficiency of %(now)s.") % values

    return Concern((2 - track.now["score"])[found], sentence)


def too_close(track: Track) -> list[int]:
    return list(track.ratings.results("dea").filter(summary__standing="too_close").values_list("branch", flat=True))


def savings(track: Track, branches: pd.Index) -> list[Saving]:
    """A person is saved only where a branch can spare a whole one. Ratios do not add up."""
    settings, found = track.ratings.settings_of(METHOD), []
    actual, spare = (mappings_of(track.runs[0], track.table, "", key) for key in ("actual", "savings"))
    for code in sorted(settings.spent, key=lambda code: _UNITS.get(code) != "money"):
        if code in settings.uncontrollable or code not in spare or _UNITS.get(code) in RELATIVE:
            continue
        used = actual[code][actual.index.isin(branches)]
        now, most = used.to_numpy(), spare[code].reindex(used.index).fillna(0).to_numpy()
        steps = np.nan_to_num(now - cut(code, now, now - most))
        totals = [float(each.sum()) for each in (now, steps, most)]
        if is_counted(code, now).all():
            totals = [float(np.floor(total + 1e-6)) for total in totals]
        if totals[2] > 0:
            found.append(
                Saving(code, track.ratings.figure(code), totals[0], totals[1], totals[2], int((steps > 0).sum()))
            )
    return found


def closing_advice(ratings: PeriodRatings, row: DeaRow) -> list[str]:
    """Only for head office, and only once a branch past its first year has earned little for some periods running."""
    if not ratings.whole_network or row["quadrant"] != EFFICIENT_BUT_POOR:
        return []
    count, branch = (
        ratings.settings_of(METHOD).consistent_periods,
        ratings.subjects.by_code("branch", row["branch"] or ""),
    )
    runs = [run for run in ratings.trend_runs("dea") if run.period_id in ratings.past[-count:]]
    lasted = ratings.results_of(runs).filter(branch=branch.pk, summary__quadrant=EFFICIENT_BUT_POOR).count()
    if lasted < count or ratings.in_first_year(branch):
        return []
    sentence = _("Periods running in which it worked well and still earned little: %(count)s. Consider closing it.")
    return [sentence % {"count": count}]
