"""The search box and the filters above a table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from branches.models.alphabet import Alphabetical
from infrastructure.models.search import LONGEST
from scoring.methods.peer_groups import REGION, SEGMENT
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.models.results import ResultQuerySet
from scoring.portal.context import PageContext
from scoring.portal.period_ratings import PeriodRatings
from scoring.portal.period_ratings import segment_name as segment_name

APOSTROPHES = "'’ʼ`"


@dataclass(frozen=True)
class Filter:
    name: str
    title: str
    options: list[tuple[str, str]]
    chosen: str
    optional: bool = True


def matching(text: str) -> Q:
    """Names and codes that hold every word."""
    found = Q()
    for word in text[:LONGEST].split():
        found &= Q(name__holds=word) | Q(code__holds=word)
    return found


class Selection:
    """Offers only what the user may see. A value that is not on offer selects nothing, whether it exists or not."""

    def __init__(self, context: PeriodRatings, rated: str = "branch", asked: Mapping[str, Any] | None = None) -> None:
        """Outside a request, ``asked`` is the `query` of an earlier selection, and nothing that links may be used."""
        self.context, self.rated = cast(PageContext, context), rated
        self._asked: Mapping[str, Any] = self.context.request.GET if asked is None else asked
        self.search = self._asked.get("q", "").strip()
        self.filters: list[Filter] = []
        self.region = self.segment = self.audience = ""
        if rated == "branch":
            regions = context.subjects.regions
            theirs = (
                regions if context.whole_network else set(context.visible(rated).values_list("region_key", flat=True))
            )
            self.region = self.add_filter(
                "region",
                _("All regions"),
                [(str(key), name) for key, (_code, name) in regions.items() if key in theirs],
            )
        self.values = self._add_attributes() if rated == "branch" else {}
        """The chosen value, by the key of the attribute."""
        self._segments: tuple[ResultQuerySet, str] | None = None
        """The results that tell each branch's market segment, and their field that does."""
        if rated == "branch" and (found := self._find_segments()):
            self.segment = self.add_filter(
                "segment", _("All segments"), [(str(each), segment_name(each)) for each in found]
            )
        self.query = {each.name: each.chosen for each in self.filters if each.chosen}
        """What selects the same branches on another page."""
        self.query |= {"q": self.search} if self.search else {}

    def _add_attributes(self) -> dict[int, str]:
        context, chosen = self.context, {}
        if not context.subjects.attributes:
            return {}
        theirs = context.subjects.values().filter(key__in=context.visible("branch").values("key"))
        found = list(theirs.order_by(Alphabetical("value")).values_list("attribute_key", "value").distinct())
        for key, (code, name) in context.subjects.attributes.items():
            options = [(value, value) for attribute, value in found if attribute == key]
            self.add_filter(f"is_{code}", _("%(attribute)s: all") % {"attribute": name}, options)
            if value := self._asked.get(f"is_{code}", "").replace("\0", ""):
                chosen[key] = value
        return chosen

    def _find_segments(self) -> list[int]:
        for key in sorted(self.context.runs, key=lambda key: not METHODS[key].has_segments):
            setting = self.context.grouped_by(key)
            if setting == SEGMENT or (METHODS[key].has_segments and not setting):
                self._segments = results, field = self.context.results(key), "peer_group" if setting else "segment"
                if found := list(filter(None, results.order_by().values_list(field, flat=True).distinct())):
                    return sorted(map(int, found))
        return []

    def add_filter(self, name: str, title: str, options: list[tuple[str, str]], *, always: bool = False) -> str:
        chosen = self._asked.get(name, "")
        if len(options) > 1 or chosen or always:
            self.filters.append(Filter(name, title, options, chosen))
        return chosen if not chosen or chosen in dict(options) else "0"

    @property
    def narrows(self) -> bool:
        """Whether it leaves out any branch or bank."""
        return bool(self.search or self.region or self.segment or self.values)

    @property
    def words(self) -> str:
        """What is chosen, for a file or a printed page."""
        chosen = [dict(each.options).get(each.chosen, each.chosen) for each in self.filters if each.name in self.query]
        return ", ".join([*chosen, *([f"“{self.search}”"] if self.search else [])])

    def groups(self, method: str) -> list[tuple[str, int, str]]:
        """The name of each of the method's peer groups that passes, its size, and the address that shows it alone."""
        context, setting = self.context, self.context.grouped_by(method)
        if not setting:
            return []
        regions = {code: key for key, (code, _name) in context.subjects.regions.items()}
        parameter = setting if setting in (REGION, SEGMENT) else f"is_{setting}"
        sizes = (
            self.apply(context.results(method)).order_by("peer_group").values_list("peer_group").annotate(Count("pk"))
        )
        return [
            (
                context.group_name(method, group),
                size,
                context.here(**{parameter: regions.get(group) if setting == REGION else group}, results_page=""),
            )
            for group, size in sizes
        ]

    def subjects(self) -> QuerySet[Any]:
        """The rows of `Subjects.all` that pass."""
        chosen = self.context.visible(self.rated).filter(matching(self.search))
        if self.region:
            chosen = chosen.filter(region_key=int(self.region))
        for attribute, value in self.values.items():
            having = self.context.subjects.values().filter(attribute_key=attribute, value=value)
            chosen = chosen.filter(key__in=having.values("key"))
        if self.segment and self._segments:
            results, field = self._segments
            chosen = chosen.filter(key__in=results.filter(**{field: self.segment}).values("branch"))
        return chosen

    def apply(self, results: ResultQuerySet) -> ResultQuerySet:
        if self.audience:
            results = results.filter(audience=self.audience)
        return results.filter(**{f"{self.rated}__in": self.subjects().values("key")}) if self.narrows else results

    def rating_link(self, method: str) -> str:
        """The method's page, with the same branches chosen."""
        return self.context.link(
            "scoring:method", method, **(self.query if METHODS[method].rated == self.rated else {})
        )

    def results(self, method: str, table: str = Result.RESULTS) -> ResultQuerySet:
        """A method's rows that pass. Those that are not about a branch, such as a bank's or a total, all do."""
        results, rating = self.context.results(method, table), METHODS[method]
        keys = [column.key for column in rating.columns_of(table, self.context.settings(method))]
        return self.apply(results) if self.rated in keys else results
