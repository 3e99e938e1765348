"""The search box and the filters above a table."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from infrastructure.models.search import LONGEST
from scoring.methods.registry import METHODS
from scoring.models.results import ResultQuerySet
from scoring.portal.context import PageContext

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

    def __init__(self, context: PageContext, rated: str = "branch") -> None:
        self.context, self.rated = context, rated
        self.search = context.request.GET.get("q", "").strip()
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
        self.segmented = next((key for key in context.runs if METHODS[key].has_segments), "")
        """The method whose segments the filter offers."""
        if rated == "branch" and self.segmented:
            found = context.results(self.segmented).order_by("segment").values_list("segment", flat=True).distinct()
            self.segment = self.add_filter(
                "segment", _("All segments"), [(str(each), segment_name(each)) for each in found]
            )

    def add_filter(self, name: str, title: str, options: list[tuple[str, str]], *, always: bool = False) -> str:
        chosen = self.context.request.GET.get(name, "")
        if len(options) > 1 or chosen or always:
            self.filters.append(Filter(name, title, options, chosen))
        return chosen if not chosen or chosen in dict(options) else "0"

    @property
    def narrows(self) -> bool:
        """Whether it leaves out any branch or bank."""
        return bool(self.search or self.region or self.segment)

    def subjects(self) -> QuerySet[Any]:
        """The rows of `Subjects.all` that pass."""
        chosen = self.context.visible(self.rated).filter(matching(self.search))
        if self.region:
            chosen = chosen.filter(region_key=int(self.region))
        if self.segment:
            chosen = chosen.filter(
                key__in=self.context.results(self.segmented).filter(segment=self.segment).values("branch")
            )
        return chosen

    def apply(self, results: ResultQuerySet) -> ResultQuerySet:
        if self.audience:
            results = results.filter(audience=self.audience)
        return results.filter(**{f"{self.rated}__in": self.subjects().values("key")}) if self.narrows else results


def segment_name(segment: int | None) -> str:
    return _("Segment %(number)s") % {"number": segment}
