"""A rating's trend as a small picture, drawn by the server so that the overview needs no script."""

from django.utils.safestring import SafeString

from infrastructure.ui.fragments import element
from scoring.portal.summary import RatingSummary

WIDTH, HEIGHT, MARGIN = 160, 32, 4
LEAST_SPAN = 0.1
"""Of a share, or else of the value itself. On a shorter axis any ripple would look like a cliff."""


def sparkline(rating: RatingSummary) -> SafeString | None:
    known = {at: point.value for at, point in enumerate(rating.trend) if point.value is not None}
    if len(known) < 2 or rating.unit is None:
        return None
    low, high = min(known.values()), max(known.values())
    span = max(high - low, LEAST_SPAN * (1 if rating.unit.is_share else max(abs(low), abs(high)))) or 1
    places = {
        at: (
            f"{MARGIN + (WIDTH - 2 * MARGIN) * at / (len(rating.trend) - 1):.1f}",
            f"{HEIGHT / 2 - (HEIGHT - 2 * MARGIN) * (value - (low + high) / 2) / span:.1f}",
        )
        for at, value in known.items()
    }
    words = {at: f"{rating.trend[at].period}: {rating.trend[at].text}" for at in known}
    line = element("polyline", points=" ".join(",".join(place) for place in places.values()))
    dots = [element("circle", element("title", words[at]), cx=x, cy=y, r="2.5") for at, (x, y) in places.items()]
    box = f"0 0 {WIDTH} {HEIGHT}"
    return element(
        "svg", line, *dots, viewBox=box, class_="sparkline", role="img", aria_label="; ".join(words.values())
    )
