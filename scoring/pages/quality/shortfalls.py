"""Expectations met, in pictures and sentences: what fell short, how much it matters, and what clients wrote."""

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Chart, percent, span
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.engine.facts import periods_within
from scoring.pages.quality.panels import Panel
from scoring.portal import charts
from scoring.portal.period_ratings import PeriodRatings
from surveys.campaigns.answers import counted


def met_summary(found: list[Panel]) -> Table:
    headings = [Heading(_("Audience")), numeric(_("Answers"), 0), numeric(_("Expectations met"), 3)]
    rows = [
        [
            panel.audience or _("All"),
            panel.row["met_respondents"],
            Cell(panel.row["met"], aside=span(panel.row["met_low"], panel.row["met_high"], 3)),
            "; ".join(panel.ticked[code] for code in panel.row["priorities"]),
        ]
        for panel in found
    ]
    return Table("met", _("Expectations met"), [*headings, Heading(_("First priorities"))], rows)


def priorities_chart(panel: Panel) -> Chart:
    """Importance against shortfall, or without chains the shortfall alone."""
    first = panel.row["priorities"]
    found = sorted(panel.row["shortfalls"], key=lambda each: (-each["priority"], -each["share"]))
    names, weighed = [panel.ticked[each["indicator"]] for each in found], found[0]["importance"] is not None
    shares, weights = [100 * each["share"] for each in found], [100 * (each["importance"] or 0) for each in found]
    short, important = _("Fell short for, %"), _("Importance, %")
    headings = [Heading(_("Indicator")), numeric(short, 0)]
    if not weighed:
        rows: list[list[object]] = [[name, share] for name, share in zip(names, shares, strict=True)]
        note = _("The share of respondents for whom each indicator fell short.")
        table = panel.table("priorities", _("What fell short"), headings, rows, note)
        return Chart(table, charts.bars(names, [charts.Series(short, shares)], short, 0))

    table = panel.table(
        "priorities",
        _("Importance against shortfall"),
        [*headings, numeric(important, 1), numeric(_("Priority"), 3)],
        [[*cells, each["priority"]] for *cells, each in zip(names, shares, weights, found, strict=True)],
        _("Start at the top right: it matters most across the network, and fell short most often here."),
    )
    traces = [
        {
            "name": charts.plain(f"{first.index(each['indicator']) + 1}. {name}" if is_first else name),
            "x": [weight],
            "y": [share],
            "mode": "markers+text" if is_first else "markers",
            "text": [str(first.index(each["indicator"]) + 1) if is_first else ""],
            "textfont": {"color": "#fff", "weight": 600},
            "marker": {"color": charts.BAD if is_first else charts.BLUE, "size": 20 if is_first else 9},
            "showlegend": is_first,
            "zorder": int(is_first),
            "cliponaxis": False,
            "hovertext": [charts.hover(name, f"{short}: {number(share, 0)}", f"{important}: {number(weight, 1)}")],
        }
        for each, name, share, weight in zip(found, names, shares, weights, strict=True)
        for is_first in [each["indicator"] in first]
    ]
    means = [charts.rule("x", sum(weights) / len(weights)), charts.rule("y", sum(shares) / len(shares))]
    axes = {"xaxis": charts.axis(important, rangemode="tozero"), "yaxis": charts.axis(short, rangemode="tozero")}
    return Chart(table, charts.figure(traces, 360, shapes=means, **axes))


def why_met(panel: Panel) -> list[str]:
    row = panel.row
    counts = {"share": percent(row["met"], 1), "count": number(row["met_respondents"])}
    why = [_("On average %(share)s of the indicators met expectations. Answers: %(count)s.") % counts]
    if row["met_adjusted"] is not None:
        sentence = _("Its rank rests on %(value)s: the fewer the answers, the nearer this is drawn to the mean of all.")
        why.append(sentence % {"value": number(row["met_adjusted"], 3)})
    return why


def priorities(panel: Panel) -> list[str]:
    shares = {each["indicator"]: each["share"] for each in panel.row["shortfalls"]}
    return [
        _("Priority %(place)s: %(indicator)s. It fell short for %(share)s.")
        % {"place": place, "indicator": panel.ticked[code], "share": percent(shares[code])}
        for place, code in enumerate(panel.row["priorities"], start=1)
    ] or [_("Nothing fell short.")]


def released_comments(ratings: PeriodRatings, panel: Panel) -> list[Table]:
    """The one thing on a published page that can change: an analyst adds it on purpose. It has no date or order."""
    stored = counted().filter(
        comment_released=True,
        branch=ratings.subjects.by_code("branch", panel.row["branch"] or "").pk,
        campaign__audience=panel.row["audience"] or "",
        campaign__period__in=periods_within(ratings.subjects.period),
    )
    rows: list[list[object]] = [[comment] for comment in sorted(stored.values_list("comment", flat=True))]
    note = _("Only those that an analyst has released.")
    return [panel.table("comments", _("Comments"), [Heading("")], rows, note)] if rows else []
