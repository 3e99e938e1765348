"""The branches, banks and names that a period's pages show: as they are now, or as a publication froze them."""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import BigIntegerField, Case, DateField, F, QuerySet, Value, When
from django.utils.translation import get_language
from pydantic_core import to_json

from branches.models import Attribute, AttributeValue, Bank, Branch, Figure, Region
from branches.models.access import Viewer, sees_whole_network
from branches.periods import Period
from infrastructure.models.bulk import insert
from scoring.models import Result, Roster, RosterEntry, RosterValue
from scoring.models.publications import within_scope

KINDS = ("branch", "bank")
FIELDS = ("key", "code", "name", "region_key", "opened_on", "closed_then", "withdrawn")
VALUE_FIELDS = ("key", "attribute_key", "value")
MOST_KEYS = 500
"""To fetch more, reading them all is quicker."""


@dataclass(frozen=True)
class Subject:
    """A branch or a bank. ``closed_on`` is None if it was still open at the period's end. ``own`` is our bank."""

    kind: str
    pk: int
    code: str
    name: str
    region: str = ""
    opened_on: date | None = None
    closed_on: date | None = None
    own: bool = False
    attributes: tuple[tuple[int, str], ...] = ()
    """The key of each attribute that it has, and the value."""

    def __str__(self) -> str:
        return self.name


class Subjects:
    """Those of the ``roster`` with this digest or, without one, today's in the regions that they had in ``period``."""

    def __init__(
        self, period: Period, roster: str | None = None, marks: Callable[[str], Mapping[int, str]] = lambda kind: {}
    ) -> None:
        """``marks`` gives, by the key of a branch or bank, the words that follow its name."""
        self.period, self.roster, self.marks = period, roster, marks
        self._known: dict[tuple[str, int], Subject] = {}

    def all(self, kind: str) -> QuerySet[Any]:
        """Rows with the `FIELDS`."""
        if self.roster:
            return RosterEntry.objects.filter(roster=self.roster, kind=kind)
        if kind == "bank":
            no_day = Value(None, DateField())
            blank = {"region_key": Value(None, BigIntegerField()), "opened_on": no_day, "closed_then": no_day}
            return Bank.objects.annotate(key=F("pk"), **blank)
        closed = Case(When(closed_on__lte=self.period.end, then="closed_on"))
        branches = Branch.objects.with_region_in(self.period)
        return branches.annotate(key=F("pk"), region_key=F("region_then"), closed_then=closed)

    def values(self) -> QuerySet[Any]:
        """The branches' attributes, as rows with the `VALUE_FIELDS`."""
        if self.roster:
            return RosterValue.objects.filter(roster=self.roster)
        return AttributeValue.objects.in_force(self.period).annotate(key=F("branch"), attribute_key=F("attribute"))

    def visible(self, kind: str, user: Viewer) -> QuerySet[Any]:
        everyone = kind == "bank" or sees_whole_network(user)
        return self.all(kind) if everyone else self.all(kind).filter(within_scope(user))

    def fetch(self, kind: str, rows: QuerySet[Any]) -> list[Subject]:
        """``rows`` is a narrowed `all`."""
        regions, marks, own = self.regions, self.marks(kind), self.own_bank if kind == "bank" else None
        entries = list(rows.values_list(*FIELDS))
        values = self._values_of([entry[0] for entry in entries] if kind == "branch" else [])
        found = [
            Subject(
                kind,
                key,
                code,
                f"{name} ({marks[key]})" if key in marks else name,
                regions[region][1] if region else "",
                opened_on,
                closed_on,
                key == own,
                tuple(values.get(key, ())),
            )
            for key, code, name, region, opened_on, closed_on, _withdrawn in entries
        ]
        self._known |= {(kind, subject.pk): subject for subject in found}
        return found

    def _values_of(self, keys: list[int]) -> dict[int, list[tuple[int, str]]]:
        found: dict[int, list[tuple[int, str]]] = {}
        if keys and self.attributes:
            rows = self.values() if len(keys) > MOST_KEYS else self.values().filter(key__in=keys)
            for key, attribute, value in rows.order_by("attribute_key").values_list(*VALUE_FIELDS):
                found.setdefault(key, []).append((attribute, value))
        return found

    def in_bulk(self, kind: str, keys: Iterable[int]) -> dict[int, Subject]:
        keys = set(keys)
        if new := [key for key in keys if (kind, key) not in self._known]:
            rows = self.all(kind).order_by()
            self.fetch(kind, rows if len(new) > MOST_KEYS else rows.filter(key__in=new))
        return {key: self._known[kind, key] for key in keys if (kind, key) in self._known}

    def by_code(self, kind: str, code: str) -> Subject:
        known = (subject for subject in self._known.values() if (subject.kind, subject.code) == (kind, code))
        return next(known, None) or self.fetch(kind, self.all(kind).filter(code=code))[0]

    def of(self, results: Iterable[Result]) -> list[Subject | None]:
        """Whom each result is about."""
        keys = [("bank", each.bank_id) if each.bank_id else ("branch", each.branch_id or 0) for each in results]
        for kind in KINDS:
            self.in_bulk(kind, (key for of_kind, key in keys if key and of_kind == kind))
        return [self._known.get(key) for key in keys]

    @cached_property
    def catalogue(self) -> tuple[list[Any], dict[str, Any]]:
        """A `Roster`'s ``regions`` and ``figures``."""
        if self.roster:
            return Roster.objects.values_list("regions", "figures").get(pk=self.roster)
        figures = Figure.objects.order_by("code").values_list("code", "name", "name_uk")
        return list(Region.objects.values_list("pk", "code", "name")), {code: names for code, *names in figures}

    @cached_property
    def attributes(self) -> dict[int, tuple[str, str]]:
        """The code and name of each attribute that any branch has, in order of name."""
        if self.roster:
            rows = Roster.objects.values_list("attributes", flat=True).get(pk=self.roster)
        else:
            rows = Attribute.objects.filter(pk__in=self.values().values("attribute")).values_list("pk", "code", "name")
        return {key: (code, name) for key, code, name in rows}

    @cached_property
    def own_bank(self) -> int | None:
        """The key of the installation's own bank."""
        if self.roster:
            return Roster.objects.values_list("own_bank", flat=True).get(pk=self.roster)
        return Bank.objects.filter(own=True).values_list("pk", flat=True).first()

    @cached_property
    def regions(self) -> dict[int, tuple[str, str]]:
        """The code and name of each, in order of name."""
        return {key: (code, name) for key, code, name in self.catalogue[0]}

    @property
    def region_names(self) -> dict[str, str]:
        return dict(self.regions.values())

    @cached_property
    def figure_names(self) -> dict[str, str]:
        ukrainian = get_language() == "uk"
        return {code: (ukrainian and name_uk) or name for code, (name, name_uk) in self.catalogue[1].items()}


def freeze_roster(period: Period) -> str:
    """Store today's subjects of the period, unless the very same are stored, and give their digest."""
    live = Subjects(period)
    entries = [(kind, *row) for kind in KINDS for row in live.all(kind).order_by("pk").values_list(*FIELDS)]
    regions, figures = live.catalogue
    attributes = [(key, *names) for key, names in live.attributes.items()]
    values = list(live.values().order_by("key", "attribute_key").values_list(*VALUE_FIELDS))
    whole = [entries, regions, figures, *filter(None, [live.own_bank, attributes, values])]
    digest = hashlib.sha256(to_json(whole)).hexdigest()
    defaults = {"regions": regions, "figures": figures, "own_bank": live.own_bank, "attributes": attributes}
    if Roster.objects.get_or_create(digest=digest, defaults=defaults)[1]:
        insert(RosterEntry, ["roster", "kind", *FIELDS], ((digest, *entry) for entry in entries))
        insert(RosterValue, ["roster", *VALUE_FIELDS], ((digest, *value) for value in values))
    return digest
