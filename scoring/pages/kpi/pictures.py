"""Branches and the ideal one, for any number of groups of indicators."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from scoring.portal import charts


@dataclass(frozen=True)
class Rivals:
    """The branches of one segment or peer group. ``points`` has a list for each group of indicators."""

    name: str
    number: int
    hovers: list[str]
    points: list[list[float]]

    def trace(self, size: int, **data: Any) -> dict[str, Any]:
        marker = {**charts.look(self.number), "symbol": charts.SYMBOLS[self.number % 3], "size": size}
        return {"name": charts.plain(self.name), "mode": "markers", "hovertext": self.hovers, "marker": marker} | data


def _ideal(size: int, **data: Any) -> dict[str, Any]:
    words = [charts.plain(_("Ideal"))]
    look = {"marker": {"color": charts.GOOD, "size": size}, "textfont": {"color": charts.GOOD, "size": 13}}
    return {"mode": "markers+text", "text": words, "hovertext": words, "showlegend": False} | look | data


def in_space(series: list[Rivals], titles: list[str], worst: float, best: float) -> charts.Figure:
    axes, margin = dict(zip("xyz", titles, strict=False)), 0.05 * (best - worst)
    size = 4 if "z" in axes else 9
    traces = [each.trace(size, **dict(zip(axes, each.points, strict=True))) for each in series]
    traces.append(_ideal(size + 4, **{axis: [best] for axis in axes}))
    if "z" not in axes:
        traces[-1]["textposition"] = "top center"
        ends = [worst - margin, best + 2 * margin]
        plane = {f"{axis}axis": charts.axis(title, range=ends) for axis, title in axes.items()}
        return charts.figure(traces, 420, showlegend=len(series) > 1, **plane)
    frame = {"range": [worst, best + margin], "gridcolor": "#a5adba", "showspikes": False, "nticks": 5}
    space = {f"{axis}axis": frame | {"title": {"text": charts.plain(title)}} for axis, title in axes.items()}
    view = {"aspectmode": "cube", "camera": {"eye": {"x": 1.05, "y": -1.95, "z": 0.6}, "center": {"z": -0.12}}}
    return charts.figure([each | {"type": "scatter3d"} for each in traces], 420, scene=space | view)


def side_by_side(series: list[Rivals], titles: list[str], worst: float, best: float) -> charts.Figure:
    """A line for each group of indicators, and within it a lane for each set of rivals."""
    traces = []
    for at, each in enumerate(series):
        lane = 0.6 * ((at + 0.5) / len(series) - 0.5)
        heights = [line + lane for line, points in enumerate(each.points) for _point in points]
        across = [point for points in each.points for point in points]
        traces.append(each.trace(8, x=across, y=heights, hovertext=each.hovers * len(titles), opacity=0.75))
    traces.append(_ideal(0, x=[best], y=[-0.45], textposition="middle left"))
    ideal = {"type": "line", "x0": best, "x1": best, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    margin = 0.05 * (best - worst)
    return charts.figure(
        traces,
        140 + 60 * len(titles),
        xaxis=charts.axis(_("Points"), range=[worst - margin, best + margin]),
        yaxis=charts.names_axis(titles, range=[len(titles) - 0.5, -0.6]),
        shapes=[ideal | {"line": {"color": charts.GOOD, "dash": "dot"}}],
        showlegend=len(series) > 1,
    )
