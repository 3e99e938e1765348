"""A workbook to fill in, with the branches, regions or banks already listed."""

from collections.abc import Collection
from typing import Any

from django.utils.translation import get_language

from branches.figures import COMPUTED
from branches.models import Bank, Branch, Figure, Region, Subject
from branches.models.alphabet import Alphabetical
from branches.periods import Period
from branches.tables.export import Sheet, to_xlsx

# These are words that the reader knows, so they are not left to a translation.
HEADERS = {
    "en": {"branch": "Branch code", "region": "Region code", "bank": "Bank code", "rest": ("Name", "Period", "Region")},
    "uk": {
        "branch": "Код відділення",
        "region": "Код регіону",
        "bank": "Код банку",
        "rest": ("Назва", "Період", "Регіон"),
    },
}


def template(*, subject: str, period: Period, codes: Collection[str] = ()) -> bytes:
    """With a column for each of ``codes``, or for every figure of the subject."""
    words: dict[str, Any] = HEADERS["uk" if get_language() == "uk" else "en"]
    figures = Figure.objects.filter(subject=subject, formula="").exclude(code__in=COMPUTED).order_by("pk")
    titles = [str(figure) for figure in figures if not codes or figure.code in codes]
    rows: list[tuple[str | None, ...]]
    if subject == Subject.BRANCH:
        branches = Branch.objects.working(period).order_by(Alphabetical("region__name"), Alphabetical("name"), "code")
        rows = [
            (code, name, str(period), region)
            for code, name, region in branches.values_list("code", "name", "region__code")
        ]
        header = [words[subject], *words["rest"], *titles]
    else:
        listed = Bank.objects.filter(withdrawn=False) if subject == Subject.BANK else Region.objects.all()
        rows = [(code, name, str(period)) for code, name in listed.values_list("code", "name")]
        header = [words[subject], *words["rest"][:2], *titles]
    return to_xlsx([Sheet(str(period), header, rows)])
