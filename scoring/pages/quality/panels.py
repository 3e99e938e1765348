"""One panel of respondents in pictures: its criteria, their membership functions and its indicators."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Chart
from infrastructure.ui.tables import Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.quality.rows import QualityRow
from scoring.methods.rows import under
from scoring.portal import charts
from scoring.portal.listing import label
from scoring.portal.period_ratings import PeriodRatings
from surveys.models.questionnaires import in_language


@dataclass(frozen=True)
class Panel:
    """A result row, with its questionnaire's names in the reader's language and in their order."""

    row: QualityRow
    audience: str
    criteria: dict[str, str]
    indicators: dict[str, str]
    ticked: dict[str, str]
    """The indicators that could be said to fall short, which may be another questionnaire's."""

    def table(self, key: str, title: str, headings: list[Heading], rows: list[list[object]], note: str) -> Table:
        title = f"{self.audience}. {title}" if self.audience else title
        return Table(f"{key}_{self.row['audience'] or 'all'}", title, headings, rows, note)


def panels(ratings: PeriodRatings, rows: list[QualityRow]) -> list[Panel]:
    outlines = {row["questionnaire"]: row for row in ratings.rows(ratings.results("quality", "questionnaires"))}

    def names(questionnaire: str, items: str, key: str) -> dict[str, str]:
        return {item[key]: in_language(item["name_en"], item["name_uk"]) for item in outlines[questionnaire][items]}

    return [
        Panel(
            row,
            label(ratings, "quality", "audience", row["audience"]),
            names(row["questionnaire"], "criteria", "key"),
            names(row["questionnaire"], "indicators", "code"),
            names(row.get("met_questionnaire", row["questionnaire"]), "indicators", "code"),
        )
        for row in rows
    ]


def _sides() -> dict[str, str]:
    return {"expected": _("Expected"), "perceived": _("Perceived")}


def criteria_chart(panel: Panel) -> Chart:
    """The gap's interval is drawn about the perceived level: where it misses the expected one, the gap is no chance."""
    names, found = list(panel.criteria.values()), [panel.row["criteria"][key] for key in panel.criteria]
    measures = {**_sides(), "gap": _("Gap"), "gap_low": _("Gap, from"), "gap_high": _("Gap, to")}
    table = panel.table(
        "criteria",
        _("Expected and perceived, by criterion"),
        [Heading(_("Criterion")), *(numeric(title, 3) for title in measures.values())],
        [[name, *(under(each, key) for key in measures)] for name, each in zip(names, found, strict=True)],
        _("The line is the gap’s interval. Where it does not reach the expected level, the gap is hardly chance."),
    )
    ends = [
        [None if under(each, end) is None else each["expected"] + under(each, end) for each in found]
        for end in ("gap_low", "gap_high")
    ]
    expected, perceived = ([under(each, side) for each in found] for side in _sides())
    series = [charts.Series(measures["expected"], expected), charts.Series(measures["perceived"], perceived, *ends)]
    return Chart(table, charts.dots(names, series, _("Level, from 0 to 1"), 3, dodge=0.2))


def membership_chart(panel: Panel) -> Chart:
    """A strip for each criterion, in which its two triangles rise from a membership of 0 to 1."""
    names, rows, traces = list(panel.criteria.values()), [], []
    for index, (side, title) in enumerate(_sides().items()):
        across: list[float | None] = []
        up: list[float | None] = []
        texts = []
        for place, (key, name) in enumerate(panel.criteria.items()):
            if triangle := under(panel.row["criteria"][key], f"{side}_triangle"):
                rows.append([name, title, *triangle])
                across += [*triangle, None]
                up += [place + 0.42, place - 0.42, place + 0.42, None]
                texts += [charts.hover(name, f"{title}: {number(corner, 3)}") for corner in triangle] + [""]
        colour = charts.look(index)["color"]
        traces.append(
            {"name": charts.plain(title), "x": across, "y": up, "hovertext": texts, "mode": "lines", "fill": "toself"}
            | {
                "hoveron": "points",
                "fillcolor": f"{colour}33",
                "line": {"color": colour, "dash": ("solid", "dot")[index]},
            }
        )
    corners = [numeric(title, 3) for title in (_("Left foot"), _("Peak"), _("Right foot"))]
    table = panel.table(
        "membership",
        _("Membership functions of the criteria"),
        [Heading(_("Criterion")), Heading(_("Service")), *corners],
        rows,
        _("Each triangle rises from a membership of 0 to 1 at the likeliest level. A wider one is less certain."),
    )
    axes = {"xaxis": charts.axis(_("Level, from 0 to 1")), "yaxis": charts.names_axis(names, showgrid=False)}
    return Chart(table, charts.figure(traces, charts.rows_height(len(names)), **axes))


def indicators_chart(panel: Panel) -> Chart:
    found = sorted(panel.row["indicators"], key=lambda each: each["gap"])
    names = [panel.indicators[each["indicator"]] for each in found]
    table = panel.table(
        "indicators",
        _("Mean position of each indicator"),
        [Heading(_("Indicator")), *(numeric(title, 1) for title in _sides().values())],
        [[name, each["expected"], each["perceived"]] for name, each in zip(names, found, strict=True)],
        _("Position 1 is the best. Those at the top have fallen furthest from where respondents expect them."),
    )
    series = [charts.Series(title, [under(each, side) for each in found]) for side, title in _sides().items()]
    return Chart(table, charts.dots(names, series, _("Mean position"), 1))
