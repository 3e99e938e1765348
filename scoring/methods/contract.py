"""What every method takes and gives. The command line, the task, the API and the export know only this."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Literal, Protocol, TypeVar

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from branches.catalogue import FigureSpec, Traits
from branches.periods import Period
from infrastructure.messages import BadInput, Message
from scoring.methods.aims import Aim
from scoring.methods.rows import SINGLE, BaseRow, LeftOutRow, Shape, shape_of
from scoring.methods.suspects import Suspect

Row = dict[str, Any]
"""Plain JSON data: None for absent, never NaN, infinity or a NumPy scalar. Sentences in it are Messages.

PostgreSQL does not keep the order of keys, so whatever has an order is a list."""

RESULTS, LEFT_OUT = "results", "left_out"
"""The two tables that every rating has."""

SLOW_SECONDS = 60
"""A rating that is expected to take longer says so first, and gives way to the others."""

Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise to stop the work."""


def no_progress(share: float) -> None:
    """For callers that show none."""


def slow_warning(seconds: float) -> Message | None:
    if seconds <= SLOW_SECONDS:
        return None
    return Message("This is a long analysis. It will take about %(minutes)s min.", minutes=math.ceil(seconds / 60))


class Settings(BaseModel):
    """A methodology. Every field has a default, and a title and description that are Messages."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def added(default: Any, **about: Any) -> Any:
    """A setting that a later release added. It is stored only if it is used, so older methodologies stay the same."""
    return Field(default, exclude_if=lambda value: value == default, **about)


S = TypeVar("S", bound=Settings)
S_contra = TypeVar("S_contra", bound=Settings, contravariant=True)


@dataclass(frozen=True)
class Merger:
    """``first`` is the first quarter in which the survivor reports for all. ``names`` lists the parts in words."""

    survivor: str
    absorbed: tuple[str, ...]
    first: Period
    names: str = ""


@dataclass(frozen=True)
class Facts:
    """The whole input of a rating.

    ``rows`` has one row per subject and period, in any order. Its columns are the subject's code (``branch``, ``bank``
    or ``respondent``) and ``period`` (a code, or "" if the file names none); for branches also ``region`` and
    ``opened_on`` (an ISO date). These are text, "" where unknown. Each figure is a float column, NaN where missing, and
    may be absent altogether. Where `Needs.peer_group` asks for it, there is the text column ``peer_group``: read it
    through `methods.peer_groups`. Respondents have ``expected``, ``perceived``, ``branch``, ``audience`` and
    ``questionnaire`` as text, and ``weight``; ``fell_short`` and ``service`` are text too, and may be absent.

    ``market`` has ``region``, ``period`` and the market's figures. ``questionnaires`` holds, as JSON data, those that
    the respondents' rows name.
    """

    rows: pd.DataFrame
    market: pd.DataFrame | None = None
    questionnaires: Mapping[str, Any] = field(default_factory=dict)
    not_peers: tuple[str, ...] = ()
    """Branches that are rated, but that nobody is compared with."""
    merged: pd.DataFrame | None = None
    """For each merger, the survivor's earlier rows as the sum of its parts. Read it through `methods.mergers`."""
    excluded: Mapping[str, str] = field(default_factory=dict)
    """Branches that have no row for the rated period because they are "withdrawn" or "closed"."""
    traits: Traits = field(default_factory=dict)
    """What the catalogue says of the figures that are read and are not built in."""
    formulas: Mapping[str, str] = field(default_factory=dict)
    """The text of each figure that is a formula. ``rows`` has its values, and the figures that it is made of."""


@dataclass(frozen=True)
class Rating:
    """``results`` and ``left_out`` rows have the subject's code and ``period`` (None if there is none).

    A ``left_out`` row adds its ``reason``. ``notes`` concern the whole rating and name no branch, since every manager
    reads them; what concerns one branch goes into the ``notes`` of its row. ``tables`` holds further lists of rows,
    such as ``annual``.
    """

    results: list[Row]
    left_out: list[Row] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)
    tables: dict[str, list[Row]] = field(default_factory=dict)

    @property
    def all_tables(self) -> dict[str, list[Row]]:
        return {RESULTS: self.results, LEFT_OUT: self.left_out, **self.tables}


@dataclass(frozen=True)
class Needs:
    """Codes of the figures that a method reads: those it cannot do without, those it uses if given, the market's."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    market: tuple[str, ...] = ()
    only_if_given: tuple[str, ...] = ()
    """Optional ones that are no part of the facts unless somebody has them, so that other facts keep their hash."""
    optional_market: tuple[str, ...] = ()
    """Those of ``market`` that it can do without."""
    combined: bool = False
    """Whether the settings have formulas of their own over these figures."""
    peer_group: str = ""
    """What groups the branches, if anything: an attribute or a file's column, "region" or "segment"."""

    @property
    def figures(self) -> tuple[str, ...]:
        """Those of the branch or bank itself."""
        return (*self.required, *self.optional)

    @property
    def required_market(self) -> tuple[str, ...]:
        return tuple(code for code in self.market if code not in self.optional_market)


@dataclass(frozen=True)
class Lacking:
    """``missing`` has a row for each branch or bank and a flag for each figure. ``reasons`` are other obstacles."""

    missing: pd.DataFrame
    reasons: Mapping[str, Message] = field(default_factory=dict)


@dataclass(frozen=True)
class Provided:
    """A figure that other methods may read: the value under ``key`` in the results of one ``audience``."""

    key: str
    audience: str = ""


@dataclass(frozen=True)
class ExpertWeights(Generic[S]):
    """Weights that experts can set by ranking their items. A method with one set of them calls its group ""."""

    groups: Callable[[S], Mapping[str, Message]]
    current: Callable[[S, str], dict[str, float]]
    """A group's weights by item, summing to 1."""
    adopt: Callable[[S, str, Mapping[str, float]], dict[str, Any]]
    """The settings as JSON data, with these weights for the group."""
    names: Callable[[S], Mapping[str, Message]] = lambda settings: {}
    """Of the items that are not figures."""


@dataclass(frozen=True)
class Column:
    """A single value of a result row, as tables show it. ``labels`` puts coded values into words."""

    key: str
    title: Message
    digits: int | None = None
    labels: Mapping[Any, Message] = field(default_factory=dict)
    optional: bool = False
    """Whether a page leaves it out when no row has a value."""

    def shown(self, row: Row) -> Any:
        """The row's value, or the Message that stands for it."""
        value = row.get(self.key)
        return self.labels.get(value, value) if self.labels else value


@dataclass(frozen=True)
class Headline:
    """The keys of the number that stands for a result, and of its rank."""

    score: str
    rank: str = "rank"
    leading: tuple[str, ...] = ()
    """The columns that come first in its tables."""
    titles: Mapping[str, Message] = field(default_factory=dict)
    """Of other columns, where theirs would be ambiguous beside these."""


@dataclass(frozen=True)
class Edition:
    """The tables that managers get in place of a run's own, and the method's record of what these disclose."""

    tables: dict[str, list[Row]]
    disclosed: list[Row]


class Rate(Protocol[S_contra]):
    def __call__(
        self,
        facts: Facts,
        settings: S_contra,
        periods: Sequence[Period | None],
        *,
        explain: bool = True,
        progress: Progress = no_progress,
    ) -> Rating:
        """Rate ``periods``; None stands for the rows without one. Other periods in ``facts`` are history.

        ``explain=False`` gives the same scores and ranks quickly, without advice, bands or intervals.
        Raises BadInput if nothing can be made of the facts.
        """


@dataclass(frozen=True)
class Method(Generic[S]):
    """All that the rest of the program knows of a method. Only the fields without a default are needed."""

    key: str
    title: Message
    subject: Literal["branch", "bank", "respondent"]
    settings: type[S]
    rate: Rate[S]
    needs: Callable[[S], Needs]
    history: Callable[[S, Period], list[Period]]
    """The other periods whose facts a period's result depends on."""
    columns: Callable[[S], list[Column]]
    """The columns of the result table, after the subject and the period."""
    score: str = "score"
    """The key of the headline number."""
    lower_is_better: bool = False
    tables: Mapping[str, Sequence[Column]] = field(default_factory=dict)
    """All columns of each further table that is fit to show as one."""
    options: Mapping[str, str] = field(default_factory=dict)
    """Flags of ``bankquality score``, and the setting that each one sets."""

    upgrade: Callable[[dict[str, Any]], dict[str, Any]] = dict
    """Turns the settings of any earlier release into today's, say by renaming a key, and leaves today's as they are."""
    check: Callable[[S], object] | None = None
    """Raises BadInput for valid settings that could rate nothing, so that they are not saved."""
    check_revision: Callable[[S, S], object] | None = None
    """Given the settings before and after an edit, raises BadInput if a part has silently changed its meaning."""
    adapt: Callable[[S, Sequence[FigureSpec]], tuple[S, Message]] | None = None
    """For a file that lacks what the settings need: settings that suit its figures, and a note. Raises BadInput."""
    lacking: Callable[[Facts, S, Period], Lacking] | None = None
    """Who cannot be rated, where that is not simply whoever lacks a required figure."""
    provides: Mapping[str, Provided] = field(default_factory=dict)
    derives: Mapping[str, str] = field(default_factory=dict)
    """The formula by which it works a figure out for itself, where that is not given."""
    expert_weights: ExpertWeights[S] | None = None
    has_segments: bool = False
    """Whether ranks are within a row's ``segment``."""
    varying_tables: Mapping[str, Callable[[S], list[Column]]] = field(default_factory=dict)
    """Those of ``tables`` whose columns depend on the settings."""
    table_titles: Mapping[str, Message] = field(default_factory=dict)
    diagnostics: Collection[str] = ()
    """Tables, and templates of notes, about the computation itself. Pages of ratings and the workbook omit them."""

    rows: Mapping[str, type] = field(default_factory=dict)
    """By table, the TypedDict of its rows. Managers see what it declares and the table's columns, and nothing else."""
    public_tables: Collection[str] = ()
    """Those that say nothing of how any branch does, so that a manager of some branches sees them whole."""
    exposes_rivals: Callable[[Row], bool] = lambda row: False
    """Whether a row has so few rivals that what is marked `Private.RIVALS` would give away their figures."""

    suspects: Callable[[Facts, S, Period | None], list[Suspect]] | None = None
    """Its own test for slips, beside that of each figure's history. It finds none in facts that cannot be rated."""
    aims: Callable[[S, Row], list[Aim]] | None = None
    """What a result advises a branch's figures to be. Targets are set part of the way there."""
    spent: Callable[[S], Sequence[str]] = lambda settings: ()
    """The figures of which it wants less, so that a target for one is an upper limit."""
    has_peers: bool = False
    """Whether it heeds `Facts.not_peers`."""
    reads_traits: bool = False
    """Whether it heeds `Facts.traits`."""
    marks: Mapping[str, Message] = field(default_factory=dict)
    """Keys of a row that, where true, put these words after the name of its branch or bank on every page."""
    seconds: Callable[[S, int], float] = lambda settings, count: 0
    """A guess at how long one period of so many branches or banks takes, if it can take over `SLOW_SECONDS`."""
    preferred: Headline | None = None
    """It takes the place of ``score`` and ``rank`` in a rating where any result has it."""
    for_managers: Callable[[Facts, S, Period, Mapping[str, Sequence[Row]], Iterable[Row]], Edition] | None = None
    """Makes the edition of a run's tables, given what all earlier editions disclosed. Managers get no other rows."""
    rate_without_steps: Rate[S] | None = None
    """For output that has no place for a row's ``steps``, where these take longer than the rating itself."""

    def headline(self, score: str = "") -> Headline:
        """The one with this key, or else the usual one."""
        return self.preferred if self.preferred and self.preferred.score == score else Headline(self.score)

    def headline_of(self, results: Iterable[Row]) -> Headline:
        key = self.preferred.score if self.preferred else ""
        return self.headline(key if key and any(row.get(key) is not None for row in results) else "")

    def arranged(self, columns: Sequence[Column], headline: Headline) -> list[Column]:
        """With the preferred headline's columns first, or without them in a rating that has no such numbers."""
        if self.preferred is None:
            return list(columns)
        leading = self.preferred.leading
        if headline != self.preferred:
            return [column for column in columns if column.key not in leading or column.labels]
        last = next((at for at, column in enumerate(columns) if column.key in leading), 0)
        ordered = [*columns[:last], *sorted(columns[last:], key=lambda column: column.key not in leading)]
        return [replace(column, title=headline.titles.get(column.key, column.title)) for column in ordered]

    @property
    def rated(self) -> Literal["branch", "bank"]:
        """The key that names whom a result row is about."""
        return "bank" if self.subject == "bank" else "branch"

    def columns_of(self, table: str, settings: S) -> list[Column]:
        """The layout of a table, wherever it is shown. Results and those left out begin with whom they are about."""
        if table in self.varying_tables:
            return self.varying_tables[table](settings)
        if table not in (RESULTS, LEFT_OUT):
            return list(self.tables.get(table, ()))
        who = Column(self.rated, Message("Bank") if self.rated == "bank" else Message("Branch"))
        return [who, Column("period", Message("Period")), *(self.columns(settings) if table == RESULTS else ())]

    def title_of(self, table: str) -> str:
        return self.title if table == RESULTS else self.table_titles.get(table) or table.replace("_", " ").capitalize()

    @property
    def shown_tables(self) -> list[str]:
        """The further tables that readers get."""
        return [table for table in self.tables if table not in self.diagnostics]

    @property
    def declared_tables(self) -> set[str]:
        return {RESULTS, LEFT_OUT, *self.tables, *self.rows}

    def shape(self, table: str, settings: S) -> Shape:
        """All that is declared of a table's rows."""
        columns = dict.fromkeys((column.key for column in self.columns_of(table, settings)), SINGLE)
        declared = shape_of(LeftOutRow if table == LEFT_OUT else self.rows.get(table, BaseRow))
        return Shape({**columns, **(declared.keys or {})})

    def restore(self, stored: Mapping[str, Any]) -> S:
        """The settings of a stored methodology. They were valid once, so an unknown key is obsolete and is ignored."""
        return self._validate(stored, extra="ignore")

    def obsolete(self, stored: Mapping[str, Any]) -> list[str]:
        """The keys that `restore` ignores."""
        try:
            self.settings.model_validate(self.upgrade(deepcopy(dict(stored))))
        except ValidationError as error:
            return [".".join(map(str, found["loc"])) for found in error.errors() if found["type"] == "extra_forbidden"]
        return []

    def configure(self, values: Mapping[str, Any]) -> S:
        """Validated settings, with defaults for those not given. Validators raise BadInput."""
        return self._validate(values)

    def _validate(self, values: Mapping[str, Any], extra: Literal["ignore"] | None = None) -> S:
        try:
            return self.settings.model_validate(self.upgrade(deepcopy(dict(values))), extra=extra)
        except ValidationError as error:
            causes = []
            for found in error.errors():
                cause = getattr(found.get("ctx", {}).get("error"), "message", found["msg"])
                place = ".".join(map(str, found["loc"]))
                causes.append(Message("%(place)s: %(cause)s", place=place, cause=cause) if place else cause)
            raise BadInput(Message("The settings are not valid. %(causes)s", causes=causes)) from None
