"""What a method adds to the generic pages, and what it has to work with."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Generic, cast

import pandas as pd
from django.urls import URLPattern
from django.utils.translation import gettext as _

from infrastructure.messages import Message
from infrastructure.ui.blocks import Block, Section
from infrastructure.ui.tables import Cell, Table
from infrastructure.wording import number
from scoring.engine.at_hand import AtHand
from scoring.engine.rosters import Subject
from scoring.methods.contract import Row, S
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.models.results import ResultQuerySet
from scoring.portal.advice import Candidate, Saving
from scoring.portal.charts import MOST_POINTS
from scoring.portal.concerns import Concern
from scoring.portal.context import PageContext
from scoring.portal.listing import Listing, subject_cell
from scoring.portal.period_ratings import PeriodRatings, R
from scoring.portal.proposals import Proposal
from scoring.portal.selection import Selection
from scoring.portal.tracks import Track
from scoring.portal.units import Unit


@dataclass
class MethodPage(Generic[S, R]):
    """A method's page: the results that pass its filters, their table, and those on the table's present page."""

    context: PageContext
    method: str
    selection: Selection
    settings: S
    results: ResultQuerySet
    table: Table
    on_page: Sequence[Result]

    @cached_property
    def rows(self) -> list[tuple[Cell, R]]:
        """The name and the row of each result on the page."""
        names = [subject_cell(self.context, result) for result in self.on_page]
        return list(zip(names, cast(list[R], self.context.rows(self.on_page)), strict=True))

    @cached_property
    def subjects(self) -> list[Subject]:
        """The branches or banks on the page, each once."""
        return list(dict.fromkeys(filter(None, self.context.subjects.of(self.on_page))))

    def further(self) -> list[Table]:
        """The method's further tables that have rows for this reader."""
        method = METHODS[self.method]
        return [table for name in method.shown_tables if (table := self.listed(name)).rows]

    def listed(self, table: str, note: str = "") -> Table:
        listing = Listing(self.context, self.method, table)
        if listing.named:
            listing.results = self.selection.apply(listing.results)
        return listing.paged(self.context, self.context.say(METHODS[self.method].title_of(table)), note=note)

    @property
    def page_note(self) -> str:
        paged = self.table.pager and self.table.pager.has_other_pages
        return _("The picture follows the table: sort it or turn its page to see the others.") if paged else ""

    @cached_property
    def _ranking(self) -> list[int]:
        return list(
            self.results.order_by("audience", "peer_group", "segment", "rank", "pk").values_list("pk", flat=True)
        )

    @cached_property
    def sample(self) -> list[Result]:
        """As many results as a picture can hold, evenly spaced from the first to the last. They have no details."""
        last, steps = len(self._ranking) - 1, MOST_POINTS - 1
        chosen = self._ranking if last <= steps else [self._ranking[step * last // steps] for step in range(steps + 1)]
        found = Result.objects.defer("details").in_bulk(chosen)
        self.context.subjects.of(found.values())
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
class Presentation(Generic[S, R]):
    """Only a method's registration is needed for its table, exports and trend. This adds its words and pictures."""

    icon: str = "leaderboard"
    how_to_read: Callable[[], str] = str
    sections: Callable[[MethodPage[S, R]], list[Section]] = lambda page: [Section("", [page.table, *page.further()])]
    explain: Callable[[PeriodRatings, R], Explanation] = lambda ratings, row: Explanation()
    verdict: str = ""
    """The key of the column that sums a result up in words."""
    instead: Callable[[PeriodRatings], list[str]] = lambda ratings: []
    """What the overview offers instead when the method has rated nobody."""
    caveats: Callable[[PeriodRatings], list[str]] = lambda ratings: []
    """What the overview must say beside its number. A rating that has any does not tell branches apart."""
    subject_parameter: str = ""
    """The query parameter, if any, that turns the method's page to one branch or bank."""

    form_hints: Mapping[type, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)
    """Headings and labels for the methodology's form, by settings class and field, like ``json_schema_extra``."""
    cautions: Callable[[S], list[Message]] = lambda settings: []
    """About settings that have no effect because of others, or that would mislead."""
    pictures: Callable[[S], Sequence[tuple[str, str]]] = lambda settings: ()
    """For the page of a methodology: titles, each with its safe HTML."""
    tools: Sequence[tuple[Message, str]] = ()
    """Buttons beside its methodology: their words, and the name of a route."""
    urls: Sequence[URLPattern] = ()
    """Pages of its own."""
    also_said: Sequence[str] = ()
    """The keys of further columns whose words follow the `verdict`, where a row has them."""
    obscure: Sequence[str] = ()
    """Values of those columns whose words a scorecard keeps for its details, where they are explained."""
    propose: Callable[[AtHand, S | None], Proposal] | None = None
    """For the set-up guide, given the settings that the analyst has saved. Without it the defaults are proposed."""
    further: Callable[[PeriodRatings, Subject], list[Block]] = lambda ratings, subject: []
    """What a scorecard shows of its further tables, whether or not the branch or bank has a result."""

    unit: Callable[[S, str], Unit | None] = lambda settings, score: None
    """How the first screens say the rating, given the key of its score. Without one they show the score itself."""
    concerns: Sequence[Callable[[Track], Concern]] = ()
    """Its reasons for a branch to need attention."""
    candidates: Callable[[Track, Sequence[Row]], list[list[Candidate]]] | None = None
    """For each row, the steps from which a scorecard chooses its actions."""
    savings: Callable[[Track, pd.Index], list[Saving]] = lambda track, branches: []
    """What the branches with these keys could save."""
    too_close: Callable[[Track], Iterable[int]] = lambda track: ()
    """The keys of those that the method itself would not call the best or the weakest."""
    in_brief: str = ""
    """A Message that tells a board what its `unit` measures. Without one, the report has `how_to_read`."""


def joined(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


@cache
def presentation(method: str) -> Presentation[Any, Any]:
    """That of ``scoring/pages/METHOD/presentation.py``, or the plain one for a method without pages of its own."""
    package = f"scoring.pages.{method}"
    return import_module(f"{package}.presentation").PRESENTATION if find_spec(package) else Presentation()
