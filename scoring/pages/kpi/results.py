"""KPI: the regions' segments, the space around the ideal branch, and the annual rating."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Chart, Section, amount_cell
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.kpi import METHOD, KpiSettings
from scoring.methods.kpi.rows import KpiRow, SegmentRow
from scoring.pages.kpi import pictures
from scoring.portal import charts
from scoring.portal.listing import subject_cell
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import MethodPage, joined
from scoring.portal.selection import segment_name

BILLION = 1e9

Page = MethodPage[KpiSettings, KpiRow]


def how_to_read() -> str:
    return _(
        "Branches compete only with their rivals: those of their peer group, or of regions with similar markets. "
        "The distance is how far a branch is from one that leads its rivals in everything: smaller is better. "
        "The range under a rank allows for other weights."
    )


def sections(page: Page) -> list[Section]:
    blocks = [*_segments(page), *_space(page), page.table]
    note = _("From the year’s quarters up to this period. With fewer than four, it is provisional.")
    annual = page.listed("annual", note)
    # The groups' ranks fit on the page only without the mean places behind them.
    columns = METHOD.columns_of("annual", page.settings)
    means = {page.context.say(column.title) for column in columns if column.key.endswith("_place")}
    headings = [replace(each, file_only=True) if each.title in means else each for each in annual.headings]
    annual = replace(annual, headings=headings)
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
    """Two or three groups are the axes of a picture. Any other number stand side by side."""
    points = [(subject_cell(page.context, result), result.summary) for result in page.sample]
    if not points:
        return []
    titles = {group: page.context.say(words) for group, words in page.settings.scheme.groups.items()}
    rivals = "peer_group" if page.settings.peer_group else "segment"
    names = {
        row[rivals]: page.context.group_name("kpi", row.get("peer_group", ""), row["segment"]) for _name, row in points
    }
    notes = {
        2: _("The axes are the two ratings, in points."),
        3: _("The axes are the three ratings, in points. Drag to turn the picture."),
    }
    table = Table(
        "space",
        _("Branches and the ideal point"),
        [
            Heading(_("Branch")),
            Heading(_("Peer group")) if page.settings.peer_group else numeric(_("Segment"), 0),
            *(numeric(title, 2) for title in titles.values()),
        ],
        [[name, row["segment"] or names[row[rivals]], *(row[group] for group in titles)] for name, row in points],
        joined(notes.get(len(titles), _("Each dot is a branch’s points in a group.")), page.sample_note),
    )
    series = []
    for at, label in enumerate(sorted(names)):
        within = [(name, row) for name, row in points if row[rivals] == label]
        series.append(
            pictures.Rivals(
                names[label],
                at if page.settings.peer_group else label - 1,
                [charts.hover(name.value, number(row["distance"], 3)) for name, row in within],
                [[row[group] for _name, row in within] for group in titles],
            )
        )
    draw = pictures.in_space if len(titles) in notes else pictures.side_by_side
    figure = draw(series, list(titles.values()), page.settings.scale_worst, page.settings.scale_best)
    return [Chart(table, figure)]
