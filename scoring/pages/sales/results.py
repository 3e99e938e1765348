"""Sales: the heat map of plan fulfilment, and the five-level scale."""

from itertools import pairwise
from math import ceil

from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Chart, Notice, Section, amount_cell, percent, signed
from infrastructure.ui.tables import Cell, Heading, Table, numeric
from infrastructure.wording import number
from scoring.methods.sales import LEVELS, SalesSettings
from scoring.methods.sales.cautions import one_level
from scoring.methods.sales.rows import SalesRow, Sold
from scoring.models import Result
from scoring.portal import charts
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import Explanation, MethodPage, joined

Page = MethodPage[SalesSettings, SalesRow]


def how_to_read() -> str:
    return _(
        "Each product’s sales are set against its plan, and the score weighs them together: higher is better. "
        "The range under a rank shows how far it could move if the products were weighted differently."
    )


def sections(page: Page) -> list[Section]:
    return [Section("", [*_one_level(page), _heat_map(page), page.table, _scale(page)] if page.rows else [page.table])]


def _one_level(page: Page) -> list[Notice]:
    """Judged on the whole network, whatever the filters and the reader: only the count is taken from others' rows."""
    everyone = Result.objects.filter(run=page.context.runs["sales"], table=Result.RESULTS)
    warning = one_level(list(everyone.values_list("summary__level", flat=True)))
    fit = page.context.link_if("scoring.add_methodology", "scoring:fit-sales")
    return (
        [Notice(page.context.say(warning), _("Fit to our history"), fit and f"{fit}?split=quintiles")]
        if warning
        else []
    )


def _names(page: Page) -> list[str]:
    """With the peer group, since a picture may run from the last of one group to the first of the next."""
    groups = [page.context.group_name("sales", row.get("peer_group", "")) for _name, row in page.rows]
    return [
        f"{name.value} · {group}" if group else name.value
        for (name, _row), group in zip(page.rows, groups, strict=True)
    ]


def _heat_map(page: Page) -> Chart:
    products = [page.context.figure(code) for code in page.settings.figures]
    names = _names(page)
    by_figure = [{each["figure"]: each for each in row["products"]} for _name, row in page.rows]
    sold = [[row.get(code) for code in page.settings.figures] for row in by_figure]
    blanks = _("A blank is a product that the branch has no plan for.") * any(None in row for row in sold)
    table = Table(
        "heat_map",
        _("Sales as a percentage of plan"),
        [Heading(_("Branch")), *(numeric(product, 0) for product in products)],
        [
            [name, *(100 * each["fulfilment"] if each else None for each in row)]
            for (name, _row), row in zip(page.rows, sold, strict=True)
        ],
        joined(_("Orange earns few points, and green many."), blanks, page.page_note),
    )
    texts = [[percent(each["fulfilment"]) if each else "" for each in row] for row in sold]
    points, nodes = [[each["points"] if each else None for each in row] for row in sold], page.settings.nodes
    return Chart(table, charts.heat_map(names, products, points, texts, (nodes[0], nodes[-1])), "wide")


def _confidence(ratings: PeriodRatings, row: SalesRow) -> str:
    """Such as "Medium 40%, High 60%"."""
    shares = row["confidence"]
    return ", ".join(
        f"{ratings.say(words)} {percent(shares[level])}" for level, words in LEVELS.items() if shares[level] >= 0.005
    )


def _scale(page: Page) -> Chart:
    levels = [page.context.say(words) for words in LEVELS.values()]
    table = Table(
        "scale",
        _("Score on the five-level scale"),
        [Heading(_("Branch")), numeric(_("Score"), 3), *(numeric(f"{level}, %", 0) for level in levels)],
        [[name, row["score"], *(100 * row["confidence"][level] for level in LEVELS)] for name, row in page.rows],
        joined(_("Beside each dot is the confidence in its level."), page.page_note),
    )
    names, rows = _names(page), [row for _name, row in page.rows]
    trace = {
        "mode": "markers+text",
        "x": [row["score"] for row in rows],
        "y": list(range(len(rows))),
        "text": [percent(row["confidence"][row["level"]]) for row in rows],
        "textposition": ["middle left" if row["score"] > 0.75 else "middle right" for row in rows],
        "textfont": {"size": 10},
        "marker": {"color": charts.BLUE, "size": 9},
        "customdata": [name.link for name, _row in page.rows],
        "hovertext": [
            charts.hover(name, number(row["score"], 3), _confidence(page.context, row))
            for name, row in zip(names, rows, strict=True)
        ],
    }
    limits = [0, *page.settings.level_limits, 1]
    band = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "line": {"width": 0}, "layer": "below", "opacity": 0.3}
    above = {"y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False, "font": {"size": 10}}
    layout = {
        "xaxis": charts.axis(_("Score"), range=[0, 1], tickvals=limits, zeroline=False),
        "yaxis": charts.names_axis(names),
        "margin": charts.HEAT_MARGIN,
        "shapes": [
            band | {"x0": start, "x1": end, "fillcolor": shade}
            for (start, end), (_at, shade) in zip(pairwise(limits), charts.SHADES, strict=True)
        ],
        "annotations": [
            above | {"x": (start + end) / 2, "text": charts.wrapped(level, 8)}
            for (start, end), level in zip(pairwise(limits), levels, strict=True)
        ],
    }
    return Chart(table, charts.figure([trace], charts.heat_height(len(names)), **layout), "wide")


def explain(ratings: PeriodRatings, row: SalesRow) -> Explanation:
    why = [_("Confidence in the level: %(levels)s.") % {"levels": _confidence(ratings, row)}]
    ordered = sorted(row["products"], key=lambda product: (product["points"], product["fulfilment"]))
    weakest, strongest = ordered[0], ordered[-1]
    if strongest["points"] > weakest["points"]:
        why += [
            _("Most points come from “%(figure)s”, at %(share)s of plan.") % _of_plan(ratings, strongest),
            _("Fewest come from “%(figure)s”, at %(share)s of plan.") % _of_plan(ratings, weakest),
        ]
    if skipped := row.get("skipped"):
        why.append(
            _("It has no plan for these, so its other products weigh more: %(figures)s.")
            % {"figures": ", ".join(map(ratings.figure, skipped))}
        )
    moved = [
        _("%(figure)s: from %(previous)s to %(current)s of plan, which moved the score by %(effect)s.")
        % {
            "figure": ratings.figure(move["figure"]),
            "previous": percent(move["previous"]),
            "current": percent(move["current"]),
            "effect": signed(move["effect"], 3),
        }
        for move in row["moved"]
        if round(move["effect"], 3)
    ]
    headings = [Heading(_("Product")), numeric(_("Sold")), numeric(_("Plan")), numeric(_("Of plan, %"), 0)]
    headings += [numeric(_("Part of the score"), 3), numeric(_("Extra sales for the next level"))]
    products = [
        [
            ratings.figure_cell(row, each["figure"]),
            *map(amount_cell, (each["actual"], each["plan"])),
            *(100 * each["fulfilment"], each["contribution"], _extra_cell(each["extra"])),
        ]
        for each in row["products"]
    ]
    note = _("Each amount of extra sales is enough on its own. A dash means that this product alone cannot do it.")
    return Explanation(
        why, [_advice(ratings, row)], moved, [Table("products", _("Products"), headings, products, note)]
    )


def _of_plan(ratings: PeriodRatings, product: Sold) -> dict[str, str]:
    return {"figure": ratings.figure(product["figure"]), "share": percent(product["fulfilment"])}


def _rounded_up(extra: float) -> float:
    """To three digits from 1,000 on. Less would not reach the level."""
    if extra < 1000:
        return extra
    grain: int = 10 ** (len(str(int(extra))) - 3)
    return ceil(extra / grain) * grain


def _extra_cell(extra: float | None) -> Cell:
    return Cell(extra, number(extra and _rounded_up(extra)))


def _advice(ratings: PeriodRatings, row: SalesRow) -> str:
    if not (advice := row["advice"]):
        return _("There is no higher level within reach. Keep sales as they are.")
    extra = "; ".join(
        f"{ratings.figure(each['figure'])} +{number(_rounded_up(each['extra']))}" for each in advice["sales"]
    )
    return _("To reach the level “%(level)s”, sell more: %(extra)s.") % {
        "level": ratings.say(LEVELS[advice["level"]]),
        "extra": extra,
    }
