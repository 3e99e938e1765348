"""KPI: the regions' segments, the space around the ideal branch, and the annual rating."""

from typing import Any

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Chart, Section, amount, amount_cell, signed
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.kpi import GROUPS, INDICATORS, METHOD, KpiSettings
from scoring.methods.kpi.rows import Advice, Indicator, KpiRow, MovedIndicator, SegmentRow
from scoring.methods.rows import under
from scoring.portal import charts
from scoring.portal.listing import subject_cell
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, MethodPage, joined
from scoring.portal.selection import segment_name

BILLION = 1e9
PAST = ("funds_previous", "loans_previous")
"""Indicators that were settled before the period began, so that they explain a distance but are no advice."""

Page = MethodPage[KpiSettings, KpiRow]


def how_to_read() -> str:
    return _(
        "Branches compete only within a segment of regions with similar markets. The distance is how far a branch is "
        "from one that leads its segment in everything: smaller is better. "
        "The range under a rank allows for other weights."
    )


def sections(page: Page) -> list[Section]:
    blocks = [*_segments(page), *_space(page), page.table]
    note = _("From the year’s quarters up to this period. With fewer than four, it is provisional.")
    annual = page.listed("annual", note)
    return [Section("", [*blocks, annual] if annual.rows else blocks)]


def instead(ratings: PeriodRatings) -> list[str]:
    return [_("See the annual rating")] if ratings.results("kpi", "annual").exists() else []


def _segments(page: Page) -> list[Block]:
    names = page.context.subjects.region_names
    rows = page.context.rows_as(SegmentRow, page.context.results("kpi", "segments").order_by("segment", "pk"))
    if not rows:
        return []
    potential, competition = _("Market potential: funds and loans"), _("Competition: outlets per billion")
    cells = [
        [
            names.get(row["region"], row["region"]),
            Cell(row["segment"], aside=_("set by hand") if row["overridden"] else ""),
            row["potential"],
            amount_cell(row["competition"] and row["competition"] * BILLION),
        ]
        for row in rows
    ]
    headings = [Heading(_("Region")), numeric(_("Segment"), 0), numeric(potential, 0), numeric(competition)]
    traces: list[dict[str, Any]] = []
    for segment in sorted({row["segment"] for row in rows}):
        within = [
            (row["region"], size, rivalry)
            for row in rows
            if row["segment"] == segment and (size := row["potential"]) and (rivalry := row["competition"])
        ]
        traces.append(
            {
                "name": charts.plain(segment_name(segment)),
                "mode": "markers",
                "x": [size / BILLION for _region, size, _rivalry in within],
                "y": [rivalry * BILLION for _region, _size, rivalry in within],
                "hovertext": [charts.hover(names.get(region, ""), segment_name(segment)) for region, *_rest in within],
                "marker": {**charts.look(segment - 1), "size": 11},
            }
        )
    axes = {
        f"{direction}axis": charts.log_axis(title, [value for trace in traces for value in trace[direction]])
        for direction, title in (("x", _("Market potential, billions")), ("y", competition))
    }
    note = _("Each dot is a region. Both scales are logarithmic.")
    return [Chart(Table("segments", _("Market segments"), headings, cells, note), charts.figure(traces, 420, **axes))]


def _space(page: Page) -> list[Block]:
    points = [(subject_cell(page.context, result), result.summary) for result in page.sample]
    if not points:
        return []
    titles = {group: page.context.say(words) for group, words in GROUPS.items()}
    axes, worst, best = dict(zip("xyz", GROUPS, strict=True)), page.settings.scale_worst, page.settings.scale_best
    table = Table(
        "space",
        _("Branches and the ideal point"),
        [Heading(_("Branch")), numeric(_("Segment"), 0), *(numeric(title, 2) for title in titles.values())],
        [[name, row["segment"], *(row[group] for group in GROUPS)] for name, row in points],
        joined(_("The axes are the three ratings, in points. Drag to turn the picture."), page.sample_note),
    )
    traces: list[dict[str, Any]] = []
    for segment in sorted({row["segment"] for _name, row in points}):
        within = [(name, row) for name, row in points if row["segment"] == segment]
        traces.append(
            {axis: [row[group] for _name, row in within] for axis, group in axes.items()}
            | {
                "name": charts.plain(segment_name(segment)),
                "mode": "markers",
                "hovertext": [charts.hover(name.value, number(row["distance"], 3)) for name, row in within],
                "marker": {**charts.look(segment - 1), "symbol": charts.SYMBOLS[(segment - 1) % 3], "size": 4},
            }
        )
    ideal = charts.plain(_("Ideal"))
    traces.append(
        {axis: [best] for axis in axes}
        | {"mode": "markers+text", "text": [ideal], "hovertext": [ideal], "showlegend": False}
        | {"marker": {"color": charts.VERMILION, "size": 8}, "textfont": {"color": charts.VERMILION, "size": 13}}
    )
    frame = {"range": [worst, best + 0.05 * (best - worst)], "gridcolor": "#a5adba", "showspikes": False, "nticks": 5}
    space = {f"{axis}axis": frame | {"title": {"text": charts.plain(titles[group])}} for axis, group in axes.items()}
    view = {"aspectmode": "cube", "camera": {"eye": {"x": 1.05, "y": -1.95, "z": 0.6}, "center": {"z": -0.12}}}
    return [Chart(table, charts.figure([each | {"type": "scatter3d"} for each in traces], 420, scene=space | view))]


def explain(ratings: PeriodRatings, row: KpiRow) -> Explanation:
    def named(found: Indicator | Advice | MovedIndicator) -> str:
        return ratings.say(INDICATORS[found["indicator"]])

    why = [
        _("It is in segment %(segment)s. Branches rated there: %(count)s.")
        % {"segment": row["segment"], "count": number(row["segment_size"])}
    ]
    why += [
        _("%(group)s: %(points)s out of %(best)s, rank %(rank)s.")
        % {
            "group": ratings.say(words),
            "points": number(under(row, group), 2),
            "best": number(ratings.settings_of(METHOD).scale_best),
            "rank": number(under(row, f"{group}_rank")),
        }
        for group, words in GROUPS.items()
    ]
    to_change = [
        (
            _("%(indicator)s: now %(value)s. Matching the segment’s best would cut the distance to %(distance)s.")
            if each["best"] is None
            else _(
                "%(indicator)s: from %(value)s to the segment’s best, %(target)s, "
                "would cut the distance to %(distance)s."
            )
        )
        % {
            "indicator": named(each),
            "value": amount(each["value"]),
            "target": amount(each["best"]),
            "distance": number(each["distance"], 3),
        }
        for each in row["advice"]
        if each["indicator"] not in PAST
    ]
    for each in row["advice"]:
        if each["indicator"] in PAST:
            sentence = _(
                "“%(indicator)s” adds %(gain)s to the distance. That can no longer change, "
                "but growth now will count in the next period."
            )
            why.append(sentence % {"indicator": named(each), "gain": number(each["gain"], 3)})
    moved = [
        joined(
            _("%(figure)s: from %(previous)s to %(current)s.")
            % {"figure": named(move), "previous": amount(move["previous"]), "current": amount(move["current"])},
            _("Points in its group: %(effect)s.") % {"effect": signed(move["effect"], 2)} if move["effect"] else "",
        )
        for move in row["moved"]
    ]
    headings = [Heading(_("Indicator")), Heading(_("Group")), numeric(_("Value")), numeric(_("Points"), 2)]
    headings += [numeric(_("Segment’s median")), numeric(_("Segment’s best"))]
    rows = [
        [
            ratings.figure_cell(row, "", named(each)),
            ratings.say(GROUPS[each["group"]]),
            amount_cell(each["value"]),
            each["scaled"],
            amount_cell(each["median"]),
            amount_cell(each["best"]),
        ]
        for each in row["indicators"]
    ]
    withheld = all(each["best"] is None for each in row["indicators"])
    note = (
        _("The segment is so small that its best and median would reveal other branches’ figures.") if withheld else ""
    )
    return Explanation(why, to_change, moved, [Table("indicators", _("Indicators"), headings, rows, note)])
