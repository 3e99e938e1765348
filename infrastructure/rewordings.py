"""Sentences that a release has stored, and that the source no longer has.

A stored sentence is known by its English wording. If you change or delete a released `Message`, add it here.
"""


def gettext_noop(wording: str) -> str:
    """Marks it for ``makemessages``, like Django's function, which the methods must not import."""
    return wording


REWORDED: dict[str, str] = {
    "It works well and still earns little. Review its location, and consider closing it.": (
        "It works well and still earns little. Look at its market and its location."
    ),
}
"""Old wording to today's, which may use only the old one's fields. It is then shown and verified as today's."""

RETIRED: tuple[str, ...] = (
    gettext_noop("At least one indicator of the group needs a weight above zero."),
    gettext_noop("Segments"),
    gettext_noop("The figures are said to run from the start of the year, but are read as one period’s."),
    gettext_noop(
        "“%(text)s” is not a period. Write a quarter, half-year or year, such as 2025-Q1, or its closing date."
    ),
    gettext_noop("Complete: all 729 rules"),
    gettext_noop("Six letters for k1 to k6: L for low, M for medium, H for high."),
    gettext_noop("“%(text)s” is not a rule. Write six Latin letters L, M or H."),
    gettext_noop("Every bank needs all six ratios and a score from 0 to 100."),
    gettext_noop("“%(code)s” has several regions in the file. The latest, “%(region)s”, holds for all periods."),
)
"""No longer written. Wrap each in ``gettext_noop``, so that it keeps its translation. `verify` does not miss them."""
