"""Plotly figures as plain data. All their text is written here, in the reader's language."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from django.utils.formats import get_format

from infrastructure.wording import number

Figure = dict[str, Any]
Values = Sequence[float | None]

# Okabe and Ito's green and orange, which colour-blind readers tell apart, mean good and bad here as in staff.css.
GOOD, BAD = "#009e73", "#d55e00"
# Series that are neither differ by their symbols too. All suit both themes.
BLUE, PINK, SLATE, VIOLET, SKY, PLUM = "#2b83c6", "#cc79a7", "#6b7689", "#8065e0", "#56b4e9", "#a8479c"
COLOURS = (BLUE, PINK, SLATE, VIOLET, SKY, PLUM)
SYMBOLS = ("circle", "diamond", "square", "circle-open", "diamond-open", "square-open")
GREY, GRID = "#7c8698", "rgba(124,134,152,0.2)"
# Bad to good, light enough throughout for dark figures.
SHADES = [[0, "#f0a35e"], [0.25, "#fad9b5"], [0.5, "#eef0f2"], [0.75, "#b5e2d4"], [1, "#62c3a5"]]
HEAT_MARGIN = {"l": 10, "r": 10, "t": 50, "b": 45}
MOST_POINTS = 300


@dataclass(frozen=True)
class Series:
    name: str
    values: Values
    low: Values = ()
    high: Values = ()


def plain(text: str) -> str:
    """Plotly reads tags in any text."""
    return escape(text, quote=False)


def short(text: str, width: int = 32) -> str:
    return plain(text if len(text) <= width else text[: width - 1].rstrip() + "…")


def wrapped(text: str, width: int) -> str:
    return "<br>".join(map(plain, textwrap.wrap(text, width, break_long_words=False)))


def hover(*lines: str) -> str:
    return "<br>".join(plain(line) for line in lines if line)


def look(index: int) -> dict[str, Any]:
    """The marker of the series with this number."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "symbol": SYMBOLS[index % len(SYMBOLS)],
        "line": {"width": 2 * (index % len(SYMBOLS) > 2)},
    }


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": plain(title), "font": {"size": 12}, "standoff": 10},
        "gridcolor": GRID,
        "zerolinecolor": GREY,
        "automargin": True,
        "fixedrange": True,
        "exponentformat": "none",
        "separatethousands": True,
    } | options


def log_axis(title: str, values: Sequence[float]) -> dict[str, Any]:
    """With round ticks over the range of ``values``: Plotly's own are bare digits between the powers of ten."""
    steps = np.geomspace(min(values), max(values), 5).tolist() if values else []
    ticks = sorted({float(f"{step:.2g}") for step in steps})
    return axis(title, type="log", tickvals=ticks, ticktext=[number(tick) for tick in ticks])


def names_axis(names: Sequence[str], **options: Any) -> dict[str, Any]:
    """Names from the top down. They are placed by number, as two may be alike."""
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(names))),
        "ticktext": [short(name) for name in names],
        "ticklabelstandoff": 8,
    }
    return axis(range=[len(names) - 0.5, -0.5], zeroline=False, **ticks) | options


def figure(traces: Sequence[dict[str, Any]], height: int = 320, **layout: Any) -> Figure:
    return {
        "data": [{"hoverinfo": "text", **trace} for trace in traces],
        "layout": {
            "height": height,
            "separators": get_format("DECIMAL_SEPARATOR") + get_format("THOUSAND_SEPARATOR"),
            "font": {"family": "Inter, sans-serif", "size": 12, "color": GREY},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
            "showlegend": len(traces) > 1,
            "legend": {
                "orientation": "h",
                "itemsizing": "constant",
                "x": 0,
                "xref": "container",
                "y": 1,
                "yref": "container",
                "yanchor": "top",
            },
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "#1f2937", "bordercolor": "#1f2937", "font": {"color": "#fff"}, "align": "left"},
        }
        | layout,
    }


def rule(direction: str, at: float) -> dict[str, Any]:
    """A dashed line across the plot, at a value of the axis ``x`` or ``y``."""
    across = "y" if direction == "x" else "x"
    ends = {f"{direction}0": at, f"{direction}1": at, f"{across}ref": "paper", f"{across}0": 0, f"{across}1": 1}
    return {"type": "line", "line": {"color": GREY, "width": 1, "dash": "dash"}, **ends}


def _trace(names: Sequence[str], series: Series, digits: int) -> dict[str, Any]:
    texts = [
        hover(name, f"{series.name}: {number(value, digits)}") for name, value in zip(names, series.values, strict=True)
    ]
    return {"name": plain(series.name), "hovertext": texts}


def _whiskers(series: Series) -> dict[str, Any]:
    def reach(ends: Values, sign: int) -> list[float | None]:
        pairs = zip(series.values, ends, strict=False)
        return [None if value is None or end is None else sign * (end - value) for value, end in pairs]

    return {"visible": bool(series.low), "array": reach(series.high, 1), "arrayminus": reach(series.low, -1)}


def bars(names: Sequence[str], series: Sequence[Series], unit: str, digits: int, **layout: Any) -> Figure:
    traces = [
        _trace(names, each, digits)
        | {"type": "bar", "orientation": "h", "x": list(each.values), "marker": {"color": look(index)["color"]}}
        for index, each in enumerate(series)
    ]
    height = 100 + len(names) * (12 + 11 * len(series))
    return figure(traces, height, xaxis=axis(unit), yaxis=names_axis(names, showgrid=False), bargap=0.3, **layout)


def dots(names: Sequence[str], series: Sequence[Series], unit: str, digits: int, *, dodge: float = 0.0) -> Figure:
    """A row for each name with a dot for each series, and its interval if it has one."""
    traces = [
        _trace(names, each, digits)
        | {
            "mode": "markers",
            "x": list(each.values),
            "y": [place + dodge * (index - (len(series) - 1) / 2) for place in range(len(names))],
            "marker": {**look(index), "size": 9},
            "error_x": _whiskers(each) | {"color": look(index)["color"], "thickness": 1.5, "width": 3},
        }
        for index, each in enumerate(series)
    ]
    return figure(traces, rows_height(len(names)), xaxis=axis(unit), yaxis=names_axis(names))


def lines(periods: Sequence[str], series: Sequence[Series], unit: str, digits: int, height: int = 280) -> Figure:
    traces = [
        _trace(periods, each, digits)
        | {"mode": "lines+markers", "y": list(each.values), "marker": {**look(index), "size": 6}}
        | {"line": {"color": look(index)["color"], "width": 2}}
        for index, each in enumerate(series)
    ]
    labelled = list(range(len(periods) - 1, -1, -1 if len(periods) < 6 else -2))
    ticks: dict[str, Any] = {
        "tickvals": labelled,
        "ticktext": [wrapped(periods[at], 11) for at in labelled],
        "tickangle": 0,
    }
    time = axis(range=[-0.5, len(periods) - 0.5], showgrid=False, zeroline=False, **ticks)
    return figure(traces, height, xaxis=time, yaxis=axis(unit))


def heat_map(
    names: Sequence[str],
    columns: Sequence[str],
    shades: Sequence[Values],
    texts: Sequence[Sequence[str]],
    limits: tuple[float, float],
    row_height: int = 22,
) -> Figure:
    """Each cell shows its text, on a colour from orange at the lower limit to green at the upper."""
    trace = {
        "type": "heatmap",
        "z": shades,
        "zmin": limits[0],
        "zmax": limits[1],
        "text": texts,
        "texttemplate": "%{text}",
        "textfont": {"color": "#111827", "size": 11},
        "hovertext": [
            [hover(name, f"{column}: {text}") for column, text in zip(columns, row, strict=True)]
            for name, row in zip(names, texts, strict=True)
        ],
        "colorscale": SHADES,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(columns))),
        "ticktext": [wrapped(column, 11) for column in columns],
    }
    across = axis(side="top", ticks="", showgrid=False, zeroline=False, tickfont={"size": 10}, **ticks)
    down = names_axis(names, ticks="", showgrid=False)
    return figure([trace], heat_height(len(names), row_height), xaxis=across, yaxis=down, margin=HEAT_MARGIN)


def heat_height(rows: int, row_height: int = 22) -> int:
    return 105 + row_height * rows


def rows_height(rows: int) -> int:
    return 100 + rows * (34 if rows < 10 else 24)
