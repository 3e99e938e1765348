"""A run's rows as a table: sorted and paged by the database for a page, whole for a file."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Case, F, FloatField, OuterRef, QuerySet, Subquery, TextField, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, NullIf
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from branches.models.alphabet import Alphabetical
from branches.wording import period_name
from infrastructure.ui.blocks import change_cell, span
from infrastructure.ui.paging import Pager
from infrastructure.ui.tables import Cell, Cells, Heading, Table, numeric
from scoring.engine.rosters import Subject
from scoring.methods.contract import Column, Row
from scoring.methods.peer_groups import PEER_GROUP
from scoring.methods.registry import METHODS
from scoring.models import Result
from scoring.models.results import ResultQuerySet
from scoring.portal.context import PageContext
from scoring.portal.period_ratings import PeriodRatings

PAGE_ROWS = 25
LEADING_COLUMNS = 6
TEXT_KEYS = ("figure", "peer_group", "period", "region", "service", "year")


def stored_number(key: str) -> Cast:
    """A number of the row, for the database to sort by or to hand out without the rest."""
    return Cast(NullIf(KT(f"summary__{key}"), Value("null"), output_field=TextField()), FloatField())


def score_column(ratings: PeriodRatings, method: str) -> Column:
    columns = METHODS[method].columns(ratings.settings(method))
    return next(column for column in columns if column.key == ratings.headline(method).score)


def label(ratings: PeriodRatings, method: str, key: str, value: Any) -> str:
    """A coded value of a result in words; nothing if it has none."""
    columns = METHODS[method].columns(ratings.settings(method))
    return next((ratings.say(column.labels.get(value)) for column in columns if column.key == key), "")


def rating_name(ratings: PeriodRatings, method: str, audience: str = "") -> str:
    """Such as "Service quality (clients)"."""
    title, words = ratings.say(METHODS[method].title), label(ratings, method, "audience", audience)
    return f"{title} ({words.lower()})" if words else title


def subject_cell(ratings: PeriodRatings, result: Result) -> Cell:
    """For many results, ask `Subjects.of` for all of them first, and this needs no query."""
    if subject := ratings.subjects.of([result])[0]:
        return Cell(subject.name, aside=subject.region, link=ratings.card_link(subject))
    return Cell(_("The bank as a whole"))


def attribute_headings(ratings: PeriodRatings) -> dict[str, Heading]:
    """A file has a column for each attribute of the branches."""
    return {
        f"attribute {key}": Heading(name, file_only=True) for key, (_code, name) in ratings.subjects.attributes.items()
    }


def attribute_values(ratings: PeriodRatings, subject: Subject | None) -> dict[str, str | None]:
    own = dict(subject.attributes) if subject else {}
    return {f"attribute {key}": own.get(key) for key in ratings.subjects.attributes}


def notes_cell(notes: Sequence[str]) -> Cell:
    return Cell(" ".join(notes), notes=notes)


def pager_of(context: PageContext, key: str, items: Any) -> Pager[int]:
    """Of the keys of table ``key``'s rows. Its links name the period, which another tab may switch."""
    return Pager(context.request, items, f"{key}_page", PAGE_ROWS, period=context.code)


def sortable(context: PageContext, key: str, headings: dict[str, Heading], keys: Iterable[str]) -> list[Heading]:
    """The headings, with a link on those of ``keys``. A second click reverses the order."""
    chosen, linked = context.request.GET.get(f"{key}_sort", ""), dict(headings)
    for name in set(keys) & set(headings):
        link = context.here(**{f"{key}_sort": f"-{name}" if chosen == name else name, f"{key}_page": ""})
        state = {name: "ascending", f"-{name}": "descending"}.get(chosen, "")
        linked[name] = replace(headings[name], sort_link=f"{link}#{key}", sorted=state)
    return list(linked.values())


def _is_text(column: Column) -> bool:
    return column.key in TEXT_KEYS and column.digits is None


def _difference(value: float | None, less: float | None) -> float | None:
    return None if value is None or less is None else value - less


class Listing:
    """One of a run's tables. ``results`` narrows it, and must come from `PeriodRatings.results`."""

    def __init__(
        self, ratings: PeriodRatings, method: str, table: str = Result.RESULTS, results: ResultQuerySet | None = None
    ) -> None:
        self.ratings, self.method, self.key = ratings, METHODS[method], table
        self.results = ratings.results(method, table) if results is None else results
        self.main = table == Result.RESULTS
        self.previous = ratings.previous_run(method) if self.main else None
        self.headline = ratings.headline(method)
        declared = self.method.arranged(self.method.columns_of(table, ratings.settings(method)), self.headline)
        keys = {column.key for column in declared}
        self.named = self.method.rated in keys
        self.columns = [column for column in declared if column.key not in (self.method.rated, "period")]
        self.bands = {key: (f"{key}_low", f"{key}_high") for key in keys if {f"{key}_low", f"{key}_high"} <= keys}
        self.digits = next((column.digits or 0 for column in declared if column.key == self.headline.score), 0)
        self.on_page: list[Result] = []
        """The results on the page, once `paged` has chosen it."""

    def whole(self, title: str, **options: Any) -> Table:
        rows = self._all_rows(self._ordered(""))
        return Table(self.key, title, list(self._headings.values()), rows, **options)

    def paged(self, context: PageContext, title: str, *, verdicts: Sequence[str] = (), **options: Any) -> Table:
        """``verdicts`` are the keys of the columns that sum a result up in words."""
        ordered = self._ordered(context.request.GET.get(f"{self.key}_sort", ""))
        pager = pager_of(context, self.key, ordered.values_list("pk", flat=True))
        found = self._with_previous(Result.objects.all()).in_bulk(pager.items)
        self.on_page = [found[pk] for pk in pager.items]
        table = Table(
            self.key,
            title,
            sortable(context, self.key, self._headings, self._orders),
            self._rows(self.on_page, self._cells),
            pager=pager,
            all_rows=lambda: self._all_rows(ordered),
            **options,
        )
        keys = ["name", "audience", "peer_group", "segment", self.headline.rank, self.headline.score]
        verdicts = [key for key in verdicts if key in self._headings]
        keys += ["reason", "notes", *verdicts[:1], "change", *verdicts]
        places = {key: at for at, key in enumerate(self._headings)}
        return table.leading_with([places[key] for key in keys if key in places], LEADING_COLUMNS)

    @cached_property
    def _headings(self) -> dict[str, Heading]:
        headings = {}
        if self.named:
            headings["name"] = Heading(_("Bank") if self.method.rated == "bank" else _("Branch"))
            headings["code"] = Heading(_("Code"), file_only=True)
            if self.method.rated == "branch":
                headings["home"] = Heading(_("Region"), file_only=True)
                headings |= attribute_headings(self.ratings)
        ends = {end for band in self.bands.values() for end in band}
        for column in self.columns:
            is_number = not column.labels and not _is_text(column)
            headings[column.key] = Heading(self.ratings.say(column.title), column.digits, is_number, column.key in ends)
            if self.previous and column.key == self.headline.rank:
                headings["places_gained"] = numeric(_("Places gained"), 0)
            if self.previous and column.key == self.headline.score:
                headings["change"] = numeric(pgettext("a difference", "Change"), self.digits)
        if self.key == Result.LEFT_OUT:
            headings["reason"] = Heading(_("Reason"))
        if self.main:
            headings["notes"] = Heading(_("Notes"))
        return headings

    @cached_property
    def _orders(self) -> dict[str, Any]:
        own = self.ratings.subjects.all(self.method.rated).filter(key=OuterRef(self.method.rated))
        orders: dict[str, Any] = {"name": Alphabetical(Subquery(own.order_by().values("name")))}
        copies = {
            self.headline.score: "score",
            self.headline.rank: "rank",
            "segment": "segment",
            "audience": "audience",
            "peer_group": "peer_group",
        }
        for column in self.columns:
            if column.key in copies:
                orders[column.key] = F(copies[column.key])
            elif column.labels:
                steps = [When(**{f"summary__{column.key}": code}, then=at) for at, code in enumerate(column.labels)]
                orders[column.key] = Case(*steps)
            elif not _is_text(column):
                orders[column.key] = stored_number(column.key)
        if self.previous:
            orders |= {"change": F("score") - F("score_before"), "places_gained": F("rank_before") - F("rank")}
        return orders

    def _ordered(self, sort: str) -> QuerySet[Result]:
        usual: list[Any] = ["audience", "peer_group", "segment", F("rank").asc(nulls_last=True), "pk"]
        order = self._orders.get(sort.removeprefix("-"))
        if order is not None:
            usual.insert(0, order.desc(nulls_last=True) if sort.startswith("-") else order.asc(nulls_last=True))
            if sort.removeprefix("-") == self.headline.rank:  # ranks of different peer groups do not compare
                usual.insert(0, PEER_GROUP)
        return self._with_previous(self.results).order_by(*usual)

    def _with_previous(self, results: QuerySet[Result]) -> QuerySet[Result]:
        if not self.previous:
            return results
        rated, table = self.method.rated, Result.table_for(self.ratings.user, self.method.key)
        # A result in another peer group is no measure of this one, and nor is a place in another segment.
        alike = {key: OuterRef(key) for key in (rated, "audience", "peer_group")}
        same = rivals = Result.objects.filter(run=self.previous, table=table, **alike)
        if self.method.has_segments:
            rivals = rivals.alias(number=Coalesce("segment", 0)).filter(number=Coalesce(OuterRef("segment"), 0))
        # A survivor of a merger is measured against the sum of its parts, which had a score but no place.
        merged = self.ratings.runs[self.method.key].merged
        scores = (When(branch=int(pk), then=Value(score, FloatField())) for pk, score in merged.items())
        ranks = (When(branch=int(pk), then=None) for pk in merged)
        return results.annotate(
            score_before=Case(*scores, default=Subquery(same.values("score"))),
            rank_before=Case(*ranks, default=Subquery(rivals.values("rank"))),
        )

    def _all_rows(self, ordered: QuerySet[Result]) -> list[Cells]:
        """Of the details only the sentences are read: thousands of explanations take long, and much memory."""
        brief = ordered.defer("details").annotate(notes=F("details__notes"), reason=F("details__reason"))
        results = list(brief)
        for result in results:
            result.details = {key: value for key in ("notes", "reason") if (value := getattr(result, key))}
        return self._rows(results, self._values)

    def _rows(self, results: Sequence[Result], cells_of: Callable[[Result, Subject | None, Row], Row]) -> list[Cells]:
        rows = map(cells_of, results, self.ratings.subjects.of(results), self.ratings.rows(results))
        return [[row[key] for key in self._headings] for row in rows]

    def _values(self, result: Any, subject: Subject | None, row: Row) -> Row:
        """All that a file needs. Links and formatted numbers would take longer than the rest together."""
        values = {column.key: self._value(column, row) for column in self.columns} | {
            "name": subject.name if subject else _("The bank as a whole"),
            "code": row.get(self.method.rated),
            "home": (subject and subject.region) or None,
            "reason": self.ratings.say(row.get("reason")),
            "notes": " ".join(map(self.ratings.say, row.get("notes", []))),
        }
        values |= attribute_values(self.ratings, subject)
        if self.previous:
            values["change"] = _difference(result.score, result.score_before)
            values["places_gained"] = _difference(result.rank_before, result.rank)
        return values

    def _cells(self, result: Result, subject: Subject | None, row: Row) -> Row:
        cells: Row = self._values(result, subject, row) | {
            "name": subject_cell(self.ratings, result),
            "notes": notes_cell([self.ratings.say(note) for note in row.get("notes", [])]),
        }
        for column in self.columns:
            if column.optional and cells[column.key] is None:
                cells[column.key] = ""
            if column.key in self.bands and cells[column.key] is not None:
                low, high = self.bands[column.key]
                cells[column.key] = Cell(cells[column.key], aside=span(row.get(low), row.get(high), column.digits))
        if self.previous:
            cells["change"] = change_cell(cells["change"], self.digits, lower_is_better=self.method.lower_is_better)
            cells["places_gained"] = change_cell(cells["places_gained"], 0)
        return cells

    def _value(self, column: Column, row: Row) -> Any:
        value = column.shown(row)
        if value is None:
            return None
        if column.labels:
            return self.ratings.say(value)
        if column.key == PEER_GROUP:
            return self.ratings.group_name(self.method.key, value)
        if isinstance(value, bool):
            return _("Yes") if value else _("No")
        if _is_text(column):
            words: dict[str, Any] = {"figure": self.ratings.figure, "period": period_name, "region": self._region}
            return words.get(column.key, str)(value)
        return value

    def _region(self, code: str) -> str:
        return self._regions.get(code, code)

    @cached_property
    def _regions(self) -> dict[str, str]:
        return self.ratings.subjects.region_names
