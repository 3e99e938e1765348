"""The board's report. Every list in it has a limit, so that it has 4 to 10 pages for a network of any size."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.wording import period_name
from infrastructure.ui.blocks import percent
from infrastructure.wording import number
from scoring.engine.targets import wording
from scoring.engine.targets.outcomes import Tally, status_table
from scoring.methods.peer_groups import REGION, SEGMENT
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal import targets
from scoring.portal.heat_map import HeatMap
from scoring.portal.notices import moment
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import presentation
from scoring.portal.summary import RatingSummary, Summary, network_summary, speaking_track
from scoring.portal.units import rounded
from scoring.reports.scorecards import more_in_portal
from scoring.reports.typesetting import clipped, footer, toned, typeset

MOST_ROWS, MOST_LISTED, MOST_BARS, MOST_SAVINGS, MOST_NOTES = 30, 12, 14, 5, 3
Part = dict[str, Any]


def board_report(ratings: PeriodRatings, among: QuerySet[Any] | None = None, of: str = "") -> bytes:
    """Of the branches that the reader sees, or of those ``among`` them, which ``of`` then names."""
    keys = list((ratings.visible("branch") if among is None else among).values_list("key", flat=True))
    summary, period = network_summary(ratings, among, listed=MOST_LISTED), ratings.subjects.period
    tables = (status_table(ratings, each) for each in (period, period.shifted(1)))
    judged, coming = (found[found["branch"].isin(keys)] for found in tables)
    met = targets.counted(judged)
    content = {
        "title": _("Report to the board on the branch network"),
        "period": str(ratings.period),
        "scope": clipped(of or (_("The whole network") if ratings.whole_network else _own_part(ratings)), 150),
        "footer": footer(ratings),
        "summary": _summary(ratings, summary, met),
        "ratings": {
            "title": _("The ratings"),
            "each": [_rating(ratings, each, pd.Index(keys)) for each in summary.ratings if each.value is not None],
        },
        "regions": _regions(summary.heat_map),
        "attention": _attention(summary, MOST_LISTED),
        "targets": _targets(ratings, judged, coming, met),
        "method": _method(ratings),
        "provenance": _provenance(ratings),
    }
    return typeset("board", content)


def _own_part(ratings: PeriodRatings) -> str:
    keys = set(ratings.visible("branch").values_list("region_key", flat=True))
    regions = ", ".join(name for key, (_code, name) in ratings.subjects.regions.items() if key in keys)
    return _("Part of the network") + (f": {regions}" if regions else "")


def _headline(rating: RatingSummary) -> Part:
    lines = [clipped(line, 200) for line in rating.lines if line]
    about = {"title": rating.title, "text": rating.text, "words": rating.words, "verdict": rating.verdict}
    return about | {"change": toned(rating.change), "lines": lines, "trend": [each.value for each in rating.trend]}


def _summary(ratings: PeriodRatings, summary: Summary, met: Tally) -> Part:
    count, trouble = summary.attention_count, []
    weak = [row.name for row in summary.heat_map.rows if not row.subject and sum(each.shade for each in row.cells) < -1]
    if weak:
        trouble.append(_("Weakest regions: %(regions)s.") % {"regions": "; ".join(clipped(n, 60) for n in weak[:3])})
    if met.judged:
        trouble.append(
            _("Targets met: %(count)s (%(share)s).") % {"count": wording.met_of(met), "share": percent(met.share)}
        )
    savings = [
        [
            clipped(each.name, 60),
            rounded(each.used),
            each.within_reach_text,
            number(each.branches),
            each.at_targets_text,
        ]
        for each in summary.savings[:MOST_SAVINGS]
    ]
    return {
        "title": _("Summary"),
        "doing": _("How are we doing?"),
        "ratings": [_headline(each) for each in summary.ratings],
        "key": _("Arrows show the mean change on %(previous)s of those rated in both periods.")
        % {"previous": ratings.previous_name}
        if any(each.change for each in summary.ratings)
        else "",
        "where": _("Where is the trouble?"),
        "trouble": [
            *trouble,
            _("Branches that need attention: %(count)s. The gravest:") % {"count": number(count)}
            if count
            else _("No branch keeps falling, or stays far behind its rivals."),
        ],
        "gravest": _attention(summary, 3, reasons=3),
        "worth": _("What is it worth?"),
        "savings": {
            "headings": [
                _("Figure"),
                _("Actual"),
                _("Saving within reach"),
                _("Branches"),
                _("In the long run"),
            ],
            "rows": savings,
            "note": _(
                "For one period, with money in the reports’ currency. “Within reach” adds up steps that can be made in "
                "a quarter. “In the long run” has every branch as good as the best: it is an upper bound, not a plan. "
                "The rows may overlap."
            ),
        },
    }


def _rating(ratings: PeriodRatings, rating: RatingSummary, keys: pd.Index) -> Part:
    """Its trend, and how its branches or banks are spread."""
    track, of_banks = speaking_track(ratings, rating.method, keys), METHODS[rating.method].rated == "bank"
    values = track.now["value"].dropna() if track else pd.Series(dtype=float)
    values = values if of_banks else values[values.index.isin(keys)]
    unit, presented = rating.unit, presentation(rating.method)
    assert unit
    known = [point.value for point in rating.trend if point.value is not None]
    more_digits = int(unit.is_share and len(known) > 1 and max(known) - min(known) < 0.05)
    points = [
        {"label": point.period, "value": point.value, "text": unit.text(point.value, more_digits)}
        for point in rating.trend
    ]
    return _headline(rating) | {
        "trend_title": _("Our bank over time") if of_banks else _("The mean over time"),
        "points": points if len(known) > 1 else [],
        "spread_title": _("Number of banks by result") if of_banks else _("Number of branches by result"),
        "spread": _histogram(values.to_numpy(), unit.is_share) if len(values) > 1 else None,
        "how": ratings.say(presented.in_brief) or presented.how_to_read(),
    }


def _histogram(values: np.ndarray, is_share: bool) -> Part:
    """At most eight bars between round numbers. A bar includes its upper edge, so that 100% is not above 100%."""
    values = (100 * values if is_share else values).round(9)
    least = max(float(np.ptp(values)) / 7, 1 if is_share else 0.01)
    power = 10 ** np.floor(np.log10(least))
    width = float(next(step * power for step in (1, 2, 5, 10) if step * power >= least))
    places = np.ceil((values / width).round(9)).astype(int) - 1
    places[values == 0] = 0 if values.min() >= 0 else -1
    counts = np.bincount(places - places.min()).tolist()
    edges = [number((places.min() + at) * width) + "%" * is_share for at in range(len(counts) + 1)]
    return {"counts": counts, "texts": [number(count) if count else "" for count in counts], "edges": edges}


def _regions(heat: HeatMap) -> Part:
    by_branch = any(row.subject for row in heat.rows)
    rows = [
        {
            "name": clipped(row.name, 60),
            "count": "" if by_branch else number(row.branches),
            "cells": [{"text": cell.text, "shade": cell.shade} for cell in row.cells],
        }
        for row in heat.rows[:MOST_ROWS]
    ]
    note = _("The weakest come first. A cell is coloured only where it differs from the network by more than noise.")
    return {
        "title": _("Branches") if by_branch else _("Regions"),
        "headings": [heat.heading, "" if by_branch else _("Branches")],
        "columns": heat.columns,
        "rows": rows,
        "legend": [_("well below the network"), _("below"), _("above"), _("well above")],
        "note": f"{note} {more_in_portal(heat.omitted + len(heat.rows) - len(rows))}",
        "nothing": _("No branch is rated in this period."),
    }


def _attention(summary: Summary, most: int, reasons: int = 4) -> Part:
    rows = [
        [
            {
                "text": clipped(each.subject.name, 60),
                "aside": " · ".join(
                    filter(None, [clipped(each.subject.region, 40), each.first_year * _("first year")])
                ),
            },
            "\n".join(each.reasons[:reasons]),
        ]
        for each in summary.attention[:most]
    ]
    return {
        "title": _("Branches that need attention"),
        "headings": [_("Branch"), _("Reason")],
        "rows": rows,
        "note": more_in_portal(summary.attention_count - len(rows)),
        "nothing": _("No branch keeps falling, or stays far behind its rivals."),
    }


def _targets(ratings: PeriodRatings, judged: pd.DataFrame, coming: pd.DataFrame, met: Tally) -> Part:
    def bars(title: str, counts: dict[str, Tally]) -> Part:
        rows = [
            {"label": clipped(name, 32), "share": count.share, "text": wording.met_of(count)}
            for name, count in list(counts.items())[:MOST_BARS]
        ]
        return {"title": title, "rows": rows, "note": more_in_portal(len(counts) - len(rows))}

    lines = []
    if not met.judged:
        lines.append(
            _("No target of this period can be judged.") if len(judged) else _("No targets were set for this period.")
        )
    if len(coming):
        lines.append(
            _("Targets set for %(period)s: %(targets)s. Branches that have them: %(branches)s.")
            % {
                "period": period_name(ratings.subjects.period.shifted(1)),
                "targets": number(targets.counted(coming).count),
                "branches": number(coming["branch"].nunique()),
            }
        )
    charts = [(_("By figure"), targets.by_figure), (_("By region"), targets.by_region)] if met.judged else []
    return {
        "title": _("Targets met"),
        "tiles": [{"title": t.title, "text": t.value, "words": t.caption} for t in targets.headline_tiles(judged)],
        "charts": [bars(title, counted(ratings, judged)) for title, counted in charts],
        "lines": lines,
    }


def _method(ratings: PeriodRatings) -> Part:
    def limits(key: str) -> Sequence[str]:
        notes = [*presentation(key).caveats(ratings), *ratings.notes(key)]
        figures = "; ".join(map(ratings.figure, METHODS[key].needs(ratings.settings(key)).required))
        reads = figures and _("Figures that it reads: %(figures)s.") % {"figures": clipped(figures, 450)}
        if METHODS[key].subject == "respondent":
            reads = _("It reads the answers to surveys, not reported figures.")
        elif METHODS[key].rated == "bank":
            reads = reads or _("It rates whole banks by their balance sheets, and says nothing of any branch.")
        return [
            reads,
            _rivals(ratings, key),
            *(clipped(note, 300) for note in notes[:MOST_NOTES]),
            more_in_portal(len(notes) - MOST_NOTES),
        ]

    general = [
        _("Ratings compare branches with their plans and with each other. They do not show why one differs."),
        _(
            "Figures are as the branches reported them. A wrong figure, above all in one of the best branches, "
            "can move the ratings of others."
        ),
        _("A network’s result is the plain mean of its branches. Its change is that of those rated in both periods."),
        _("One period is not enough to decide on closing a branch, least of all in its first year."),
    ]
    return {
        "title": _("Method and limits"),
        "general": general,
        "each": [
            {"title": ratings.say(METHODS[key].title), "lines": lines}
            for key in ratings.runs
            if (lines := list(filter(None, limits(key))))
        ],
    }


def _rivals(ratings: PeriodRatings, method: str) -> str:
    """Nothing where all are rivals."""
    setting = ratings.grouped_by(method)
    if setting == SEGMENT or (not setting and ratings.results(method).filter(segment__gt=1).exists()):
        return _("A branch’s rivals are those in regions with a similar market.")
    names = {REGION: _("Region"), **dict(ratings.subjects.attributes.values())}
    return setting and _("A branch’s rivals are those with the same “%(attribute)s”.") % {
        "attribute": clipped(names.get(setting, setting), 60)
    }


def _provenance(ratings: PeriodRatings) -> Part:
    rows, restated = [], []
    for key, run in ratings.runs.items():
        published, title = ratings.publications[key], ratings.say(METHODS[key].title)
        assert run.methodology
        left_out = ratings.results(key, Result.LEFT_OUT).exclude(**{METHODS[key].rated: None})
        rows.append(
            [
                title,
                moment(published.at),
                str(run.pk),
                str(run.methodology.version),
                number(left_out.values(METHODS[key].rated).distinct().count()),
                {"text": (run.input_hash or "")[:12], "code": True},
            ]
        )
        if published.restates_id:
            reason = clipped(" ".join(map(ratings.say, published.reasons)), 250)
            restated.append(_("%(rating)s: restated. %(reason)s") % {"rating": title, "reason": reason})
    assert ratings.period
    versions = ", ".join(sorted({run.program_version for run in ratings.runs.values()}))
    state = (
        _("The period is closed.") if ratings.period.closed_at else _("The period is open, and may yet be restated.")
    )
    return {
        "title": _("Provenance"),
        "headings": [
            _("Rating"),
            _("Published at"),
            pgettext("a calculation", "Run"),
            _("Methodology version"),
            _("Left out"),
            "SHA-256",
        ],
        "rows": rows,
        "lines": [
            *restated,
            state,
            _("Calculated by bankquality %(version)s. A run keeps its input under this hash, and can be repeated.")
            % {"version": versions},
        ],
    }
