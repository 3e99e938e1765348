"""What a method adds to the generic pages, and what it has to work with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.urls import URLPattern
from django.utils.translation import gettext as _

from infrastructure.ui.blocks import Block, Cell, Section, Table
from infrastructure.wording import number
from scoring.methods.contract import Row
from scoring.models import Result
from scoring.models.results import ResultQuerySet
from scoring.portal.charts import MOST_POINTS
from scoring.portal.context import PageContext, PeriodRatings
from scoring.portal.listing import subject_cell
from scoring.portal.selection import Selection


@dataclass
class MethodPage:
    """A method's page: the results that pass its filters, their table, and those on the table's present page."""

    context: PageContext
    selection: Selection
    settings: Any
    results: ResultQuerySet
    table: Table
    shown: Sequence[Result]

    @cached_property
    def rows(self) -> list[tuple[Cell, Row]]:
        """The name and the row of each result on the page."""
        names = [subject_cell(self.context, result) for result in self.shown]
        return list(zip(names, self.context.rows(self.shown), strict=True))

    @property
    def page_note(self) -> str:
        paged = self.table.page is not None and self.table.page.has_other_pages()
        return _("The picture follows the table: sort it or turn its page to see the others.") if paged else ""

    @cached_property
    def _ranking(self) -> list[int]:
        return list(self.results.order_by("audience", "segment", "rank", "pk").values_list("pk", flat=True))

    @cached_property
    def sample(self) -> list[Result]:
        """As many results as a picture can hold, evenly spaced from the first to the last. They have no details."""
        last, steps = len(self._ranking) - 1, MOST_POINTS - 1
        chosen = self._ranking if last <= steps else [self._ranking[step * last // steps] for step in range(steps + 1)]
        found = Result.objects.defer("details").select_related("branch__region", "bank").in_bulk(chosen)
        return [found[pk] for pk in chosen]

    @property
    def sample_note(self) -> str:
        if len(self._ranking) <= MOST_POINTS:
            return ""
        return _("A sample of %(shown)s out of %(all)s, spread evenly over the ranking. Filter to see them all.") % {
            "shown": number(MOST_POINTS),
            "all": number(len(self._ranking)),
        }


@dataclass(frozen=True)
class Explanation:
    """One result in sentences, and the tables or pictures behind them."""

    why: Sequence[str] = ()
    to_change: Sequence[str] = ()
    moved: Sequence[str] = ()
    blocks: Sequence[Block] = ()


@dataclass(frozen=True)
class Presentation:
    """Only a method's registration is needed for its table, exports and trend. This adds its words and pictures."""

    icon: str = "leaderboard"
    how_to_read: Callable[[], str] = str
    sections: Callable[[MethodPage], list[Section]] = lambda page: [Section("", [page.table])]
    explain: Callable[[PeriodRatings, Row], Explanation] = lambda ratings, row: Explanation()
    verdict: str = ""
    """The key of the column that sums a result up in words."""
    urls: Sequence[URLPattern] = ()
    """Pages of its own."""


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


@cache
def presentation(method: str) -> Presentation:
    """That of ``scoring/pages/METHOD/presentation.py``, or the plain one for a method without pages of its own."""
    package = f"scoring.pages.{method}"
    return import_module(f"{package}.presentation").PRESENTATION if find_spec(package) else Presentation()
