"""A product's classifier as a picture over the bank's own history, and the presets of its cut points."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from django.http import HttpRequest, JsonResponse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from branches.figures import catalogue
from branches.models import Branch, ReportingPeriod
from branches.plans import linked_plans
from branches.wording import figure_names
from infrastructure.messages import BadInput, Message
from infrastructure.ui.blocks import percent
from infrastructure.ui.fragments import element, spaced
from infrastructure.ui.numbers import typed, written
from infrastructure.ui.pages import portal_view
from infrastructure.wording import number, say
from scoring.engine.assembly import assemble
from scoring.engine.facts import Database
from scoring.methods import sales
from scoring.methods.frames import Floats
from scoring.methods.sales.fitting import cut_points
from scoring.methods.sales.plans import sales_of
from scoring.methods.sales.settings import checked_cut_points

USUAL_PERIODS = 8
COLOURS = ("#d9731a", "#eab676", "#9aa3b0", "#7fcdb4", "#009e73")
WIDTH, TOP, BOTTOM, MARGIN, BARS = 640, 18, 108, 16, 40


def observed(settings: sales.SalesSettings, product: sales.Product) -> Floats:
    """The product's actual / plan at each branch that has both, in the latest periods with figures."""
    stored = [each.period for each in ReportingPeriod.objects.filter(reports__branch__isnull=False).distinct()]
    periods = sorted([each for each in stored if each.kind == "quarter"] or stored, key=lambda each: each.end)
    if not periods:
        return np.empty(0)
    alone = settings.model_copy(update={"products": [product], "peer_group": ""})
    rows = assemble(sales.METHOD, alone, periods[-USUAL_PERIODS:], Database(periods[-1])).rows
    rows = rows[~rows["branch"].isin(list(Branch.objects.filter(withdrawn=True).values_list("code", flat=True)))]
    return pd.concat(sales_of(rows, alone, each).ratios[product.figure] for each in periods[-USUAL_PERIODS:]).to_numpy()


def picture(cuts: Sequence[float], ratios: Floats) -> SafeString:
    """The five levels as trapezoids over the histogram of ``ratios``, and the share of these that each one gets."""
    low, high = np.quantile([*ratios] or [1], [0.02, 0.98])
    low, high = min(low, cuts[0], 1), max(high, cuts[-1], 1)
    low, high = low - 0.12 * (high - low), high + 0.12 * (high - low)
    low = max(low, min(0, cuts[0]))

    def at(value: float) -> float:
        return round(MARGIN + (value - low) / (high - low) * (WIDTH - 2 * MARGIN), 1)

    counts, edges = np.histogram(np.clip(ratios, low, high), BARS, (low, high))
    heights = (0.85 * (BOTTOM - TOP) * counts / max(counts.max(), 1)).round(1)
    bars = [
        element("rect", x=at(start), y=BOTTOM - height, width=round(at(end) - at(start) - 1, 1), height=height)
        for start, end, height in zip(edges, edges[1:], heights, strict=False)
        if height
    ]
    corners = [at(value) for value in (low, low, *cuts, high, high)]
    levels = [
        element(
            "polygon",
            points=" ".join(f"{x},{y}" for x, y in zip(corners[2 * level :], (BOTTOM, TOP, TOP, BOTTOM), strict=False)),
            fill=colour,
            stroke=colour,
        )
        for level, colour in enumerate(COLOURS)
    ]
    plan = element("line", x1=at(1), x2=at(1), y1=TOP - 4, y2=BOTTOM), element("text", _("Plan"), x=at(1), y=TOP - 7)
    ticks = [element("text", percent(tick), x=at(tick), y=BOTTOM + 14) for tick in _ticks(low, high)]
    words = _("The five levels over the histogram of the branches’ fulfilment of plan")
    svg = element(
        "svg", *levels, *bars, *plan, *ticks, viewBox=f"0 0 {WIDTH} {BOTTOM + 20}", role="img", aria_label=words
    )
    return element("figure", svg, _legend(cuts, ratios), class_="classifier")


def _ticks(low: float, high: float) -> list[float]:
    rough = (high - low) / 8
    power = 10 ** np.floor(np.log10(rough))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= rough)
    return (np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step).tolist()


def _legend(cuts: Sequence[float], ratios: Floats) -> SafeString:
    shares = [percent(share) for share in sales.degrees(ratios, cuts).mean(axis=0)] if len(ratios) else [""] * 5
    entries = [
        element("span", element("i", style=f"background: {colour}"), say(level), share and element("b", share))
        for level, colour, share in zip(sales.LEVELS.values(), COLOURS, shares, strict=True)
    ]
    about = _("The bars are your own results: %(count)s.") % {"count": number(len(ratios))}
    unknown = _("No branch has both sales and a plan of it yet.")
    return element("figcaption", *entries, element("span", about if len(ratios) else unknown), class_="note")


def pictures(settings: sales.SalesSettings) -> list[tuple[str, SafeString]]:
    """Each product's name and picture."""
    names = figure_names()
    return [
        (names.get(product.figure, product.figure), picture(product.cut_points, observed(settings, product)))
        for product in settings.products
    ]


@portal_view("scoring.add_methodology")
def classifier(request: HttpRequest) -> JsonResponse:
    """For a row of the form: its ``picture`` and, for a ``preset``, the ``cuts`` to put into its fields."""
    asked, preset = request.GET, request.GET.get("preset")
    figure, plan, norm = (asked.get(name, "").replace("\0", "").strip() for name in ("figure", "plan_figure", "norm"))
    try:
        values: dict[str, object] = {"figure": figure, "plan_figure": plan, "norm": typed(norm) if norm else None}
        if preset == "around_plan":
            values["cut_points"] = list(sales.AROUND_PLAN)
        elif not preset and any(asked.getlist("cut")):
            values["cut_points"] = checked_cut_points([typed(text) for text in asked.getlist("cut")])
        if figure not in {spec.code for spec in catalogue()}:
            raise BadInput(Message("Choose the product first."))
        settings = sales.METHOD.configure({"products": [values]})
        [product] = settings.products
        ratios = observed(settings, product)
        cuts = fitted(ratios) if preset == "fit" else product.cut_points
    except BadInput as refusal:
        return JsonResponse({"picture": element("p", say(refusal.message), class_="error-text"), "cuts": []})
    drawn = spaced(
        picture(cuts, ratios), *(element("p", say(each), class_="error-text") for each in unlinked([product]))
    )
    return JsonResponse({"picture": drawn, "cuts": [written(cut) for cut in cuts] if preset else []})


def fitted(ratios: Floats) -> list[float]:
    """At the quintiles, so that one outlier does not put everyone else into one level, and in few digits."""
    points = (cut_points(ratios, "quintiles") or cut_points(ratios)) if len(ratios) >= len(sales.LEVELS) else None
    if points is None:
        raise BadInput(Message("The history is too short or too alike to fit to. The cut points stay as they were."))
    shortened = (np.round(points, digits) for digits in (2, 3, 4))
    return next((each.tolist() for each in shortened if np.diff(each).min() > 0), points)


def unlinked(products: Sequence[sales.Product]) -> list[Message]:
    """For each product whose plan is not in the catalogue, what to do."""
    known = catalogue()
    codes, links = {spec.code for spec in known}, linked_plans(known)
    return [
        Message("Choose the plan of “%(figure)s”. It may be “%(figures)s”.", figure=each.figure, figures=[likely])
        if (likely := links.get(each.figure))
        else Message("“%(figure)s” has no plan. Import one, choose one, or give a norm.", figure=each.figure)
        for each in products
        if each.plan not in codes and each.norm is None
    ]
