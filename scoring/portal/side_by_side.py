"""Every branch's standing under each method. They measure different things, so nothing is added up."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from branches.models.alphabet import Alphabetical
from infrastructure.ui.blocks import Section, percent
from infrastructure.ui.pages import portal_view
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.portal.attention import audiences_of
from scoring.portal.context import PageContext
from scoring.portal.listing import (
    LEADING_COLUMNS,
    attribute_headings,
    attribute_values,
    pager_of,
    rating_name,
    sortable,
)
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.presentation import joined
from scoring.portal.selection import Selection
from scoring.portal.stored import scores_of

QUARTER = 0.25
FEWEST_RIVALS = 5
"""Among fewer, the top and the bottom quarter mean nothing."""


@dataclass(frozen=True)
class SideBySide:
    """Frames with a row for each rated branch, in order of name, and a column for each method and audience."""

    ratings: PeriodRatings
    titles: dict[str, str]
    ranks: pd.DataFrame
    standing: pd.DataFrame
    telling: pd.DataFrame
    """The standings among enough rivals."""

    @classmethod
    def of(cls, ratings: PeriodRatings, branches: QuerySet[Any]) -> "SideBySide":
        titles, parts = {}, {}
        for key, run in ratings.runs.items():
            if METHODS[key].rated == "branch":
                for audience in audiences_of(key):
                    if len(part := scores_of(run, Result.table_for(ratings.user, key), audience)):
                        name = f"{key}_{audience}".rstrip("_")
                        titles[name], parts[name] = rating_name(ratings, key, audience), part
        order = pd.Index(list(branches.order_by(Alphabetical("name"), "code").values_list("key", flat=True)), dtype=int)
        ranks, standing, rivals = (
            pd.DataFrame({name: part[column] for name, part in parts.items()}, dtype=float).reindex(order)
            for column in ("rank", "standing", "rated")
        )
        rated = ranks.notna().any(axis=1)
        return cls(ratings, titles, ranks[rated], standing[rated], standing.where(rivals >= FEWEST_RIVALS)[rated])

    @cached_property
    def spread(self) -> pd.Series:
        """From the best standing to the worst, where one is in the top quarter and the other in the bottom one."""
        best, worst = self.telling.max(axis=1), self.telling.min(axis=1)
        return (best - worst).where((best >= 1 - QUARTER) & (worst <= QUARTER))

    def headings(self) -> dict[str, Heading]:
        headings = {"name": Heading(_("Branch"))}
        headings |= {"code": Heading(_("Code"), file_only=True), "region": Heading(_("Region"), file_only=True)}
        headings |= attribute_headings(self.ratings)
        for name, title in self.titles.items():
            headings[name] = numeric(title, 0)
            ahead = _("%(rating)s: ahead of, %%") % {"rating": title}
            headings[f"{name}_standing"] = Heading(ahead, 0, file_only=True)
        return headings | {"spread": Heading(_("Sharp disagreement"))}

    def rows(self, keys: list[int], *, for_file: bool = False) -> Iterator[Cells]:
        branches = self.ratings.subjects.in_bulk("branch", keys)
        frames = (
            frame.loc[keys].to_numpy().tolist() for frame in (self.ranks, self.standing, self.telling, self.spread)
        )
        titles = list(self.titles.values())
        for pk, ranks, standing, telling, spread in zip(keys, *frames, strict=True):
            branch = branches[pk]
            region = branch.region
            cells: list[object] = [
                branch.name if for_file else Cell(branch.name, aside=region, link=self.ratings.card_link(branch)),
                branch.code,
                region,
                *attribute_values(self.ratings, branch).values(),
            ]
            for rank, share, told in zip(ranks, standing, telling, strict=True):
                tone = "top" if told >= 1 - QUARTER else "bottom" if told <= QUARTER else "middle"
                aside = _("ahead of %(share)s") % {"share": percent(share)} if not for_file and pd.notna(told) else ""
                cells += [Cell(int(rank), aside=aside, tone=tone), 100 * share] if pd.notna(rank) else [None, None]
            yield [*cells, _disagreement(titles, telling) if pd.notna(spread) else ""]


def _disagreement(titles: list[str], standing: list[float]) -> Cell:
    known = sorted((share, title) for share, title in zip(standing, titles, strict=True) if pd.notna(share))
    text = _("Strong in “%(best)s”, weak in “%(worst)s”") % {"best": known[-1][1], "worst": known[0][1]}
    return Cell(text, tone="flag")


@portal_view("scoring.view_result")
def side_by_side_page(request: HttpRequest) -> HttpResponse:
    context = PageContext(request)
    selection = Selection(context)
    only_sharp = selection.add_filter("sharp", _("All branches"), [("1", _("Only sharp disagreements"))], always=True)
    found = SideBySide.of(context, selection.subjects())
    orders = dict(found.ranks.items()) | {"spread": -found.spread}
    orders["name"] = pd.Series(range(len(found.ranks)), found.ranks.index)
    sort = request.GET.get("standings_sort", "")
    order = orders.get(sort.removeprefix("-"), orders["name"])
    if only_sharp:
        order = order[found.spread.notna()]
    keys = order.sort_values(ascending=not sort.startswith("-"), kind="stable").index.tolist()
    pager = pager_of(context, "standings", keys)
    segmented = [
        (_("%(rating)s ranks are within a peer group.") if grouped else _("%(rating)s ranks are within a segment."))
        % {"rating": context.say(METHODS[key].title)}
        for key in context.runs
        if (grouped := context.grouped_by(key)) or METHODS[key].has_segments
    ]
    table = Table(
        "standings",
        _("Rank under each method"),
        sortable(context, "standings", found.headings(), map(str, orders)),
        list(found.rows(pager.items)),
        joined(_("Green is the top quarter, and orange the bottom one."), *segmented),
        pager=pager,
        all_rows=lambda: found.rows(keys, for_file=True),
    )
    # Where there is no room for both audiences, clients speak for a branch.
    leading = [at for at, key in enumerate(found.headings()) if not key.endswith("_experts")]
    table = table.leading_with(leading, LEADING_COLUMNS)
    how_to_read = _(
        "The methods ask different questions, so their ranks are not blended into one. A branch is flagged when one "
        "method puts it in the top quarter and another in the bottom quarter: look closer before you judge it."
    )
    methods = [key for key, method in context.methods.items() if method.rated == "branch"]
    sections = [Section("", [table])] if found.titles else []
    return context.respond("method", _("Side by side"), sections, methods, how_to_read=how_to_read, selection=selection)
