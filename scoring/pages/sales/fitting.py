"""Fit the sales classifiers to the bank's history, after a look at how levels would shift."""

from collections import Counter
from typing import Any

import pandas as pd
from django.db.models import Exists, OuterRef
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.models import ReportingPeriod
from branches.periods import Period
from branches.wording import figure_names, period_name
from infrastructure.ui.pages import portal_view, refusal_shown
from infrastructure.ui.tables import Cell, Heading, Table, before_after, numeric
from infrastructure.wording import say
from scoring.admin.pages import names_of
from scoring.admin.saving import proposal_page
from scoring.engine.facts import gather
from scoring.methods import sales
from scoring.methods.contract import Facts
from scoring.methods.sales.fitting import Bins
from scoring.methods.sales.plans import sales_of
from scoring.models import Methodology, Result, Run
from scoring.pages.sales.classifiers import USUAL_PERIODS, picture

SHOWN_MOVES = 15


@portal_view("scoring.add_methodology")
def fit(request: HttpRequest) -> HttpResponse:
    current = Methodology.objects.current("sales")
    rated = Run.objects.current().filter(
        Exists(Result.objects.filter(run=OuterRef("pk"), table=Result.RESULTS)), method="sales"
    )
    available = [each.period for each in ReportingPeriod.objects.filter(runs__in=rated)]
    if "bins" in request.GET:  # sent by the page's own form; a link from elsewhere proposes a "split"
        chosen = [period for period in available if str(period) in request.GET.getlist("over")]
    else:
        chosen = ([period for period in available if period.kind == "quarter"] or available)[:USUAL_PERIODS]
    asked = request.GET.get("bins") or request.GET.get("split")
    bins = next((key for key in sales.BINS if key == asked), next(iter(sales.BINS)))

    context: dict[str, Any] = {"proposed": None}
    if chosen:
        with refusal_shown(request):
            context = _preview(sales.METHOD.restore(current.settings), chosen, bins)
    return proposal_page(
        request,
        "fit",
        title=_("Fit the classifiers"),
        current=current,
        periods=[(period, period in chosen) for period in available],
        bins=[(key, name, key == bins) for key, name in sales.BINS.items()],
        **context,
    )


def _preview(settings: sales.SalesSettings, periods: list[Period], bins: Bins) -> dict[str, Any]:
    gathered = pd.concat(gather(sales.METHOD, settings, period)[0].rows for period in periods)
    facts = Facts(gathered.drop_duplicates(["branch", "period"], ignore_index=True))
    fitted = sales.fit_classifiers(facts, settings, periods, bins)
    shift = sales.preview_shift(facts, settings, fitted.settings, periods)

    passed = Counter((row["level_before"], row["level_after"]) for row in shift.branches)
    newest = [row for row in shift.branches if row["period"] == str(periods[0])]
    moves = sorted(newest, key=lambda row: -abs(row["score_after"] - row["score_before"]))[:SHOWN_MOVES]
    names = names_of("branch", [row["branch"] for row in moves])
    title = _("The branches whose scores would move most in %(period)s") % {"period": period_name(periods[0])}
    headings = [Heading(_("Branch")), numeric(_("Score")), numeric(_("Rank")), Heading(_("Level"))]
    rows = [
        [
            names[row["branch"]],
            before_after(row["score_before"], row["score_after"], 3),
            before_after(row["rank_before"], row["rank_after"]),
            " → ".join(say(sales.LEVELS[row[key]]) for key in ("level_before", "level_after")),
        ]
        for row in moves
    ]
    history, figures = pd.concat(sales_of(facts.rows, settings, period).ratios for period in periods), figure_names()
    return {
        "pictures": [
            (figures.get(each.figure, each.figure), picture(each.cut_points, history[each.figure].dropna().to_numpy()))
            for each in fitted.settings.products
        ],
        "proposed": fitted.settings.model_dump(mode="json"),
        "comment": _("Cut points fitted to %(periods)s. %(bins)s.")
        % {"periods": ", ".join(map(period_name, reversed(periods))), "bins": say(sales.BINS[bins])},
        "fitted": fitted,
        "shifted": sum(count for (was, becomes), count in passed.items() if was != becomes),
        "levels": _levels_table(shift, passed),
        "moves": Table("moves", title, headings, rows),
    }


def _levels_table(shift: sales.Shift, passed: Counter[tuple[str, str]]) -> Table:
    """How many results would pass from each level to each other."""
    names, group = {level: say(name) for level, name in sales.LEVELS.items()}, _("Their level after fitting")
    headings = [Heading(_("Level now")), numeric(_("Results"))]
    headings += [Heading(name, numeric=True, group=group) for name in names.values()]
    rows = [
        [names[row["level"]], Cell(row["before"], tone="strong"), *(passed[row["level"], to] or "·" for to in names)]
        for row in shift.levels
    ]
    rows.append([_("After fitting"), "", *(Cell(row["after"], tone="strong") for row in shift.levels)])
    return Table("levels", _("How levels would shift"), headings, rows)
