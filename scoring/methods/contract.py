"""What every method takes and gives. The command line, the task, the API and the export know only this."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, Protocol, TypeVar

import pandas as pd
from pydantic import BaseModel, ConfigDict, ValidationError

from branches.periods import Period
from infrastructure.messages import BadInput, Message

Row = dict[str, Any]
"""Plain JSON data: None for absent, never NaN, infinity or a NumPy scalar. Sentences in it are Messages.

PostgreSQL does not keep the order of keys, so whatever has an order is a list."""

Progress = Callable[[float], None]
"""Told the share of the work that is done. It may raise to stop the work."""


def no_progress(share: float) -> None:
    """For callers that show none."""


class Settings(BaseModel):
    """A methodology. Every field has a default, and a title and description that are Messages."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


S = TypeVar("S", bound=Settings)
S_contra = TypeVar("S_contra", bound=Settings, contravariant=True)


@dataclass(frozen=True)
class Facts:
    """The whole input of a rating.

    ``rows`` has one row per subject and period, in any order. Its columns are the subject's code (``branch``, ``bank``
    or ``respondent``) and ``period`` (a code, or "" if the file names none); for branches also ``region`` and
    ``opened_on`` (an ISO date). These are text, "" where unknown. Each figure is a float column, NaN where missing, and
    may be absent altogether. Respondents have ``expected``, ``perceived``, ``branch``, ``audience`` and
    ``questionnaire`` as text, and ``weight``.

    ``market`` has ``region``, ``period`` and the market's figures. ``questionnaires`` holds, as JSON data, those that
    the respondents' rows name.
    """

    rows: pd.DataFrame
    market: pd.DataFrame | None = None
    questionnaires: Mapping[str, Any] = field(default_factory=dict)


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


@dataclass(frozen=True)
class Needs:
    """Codes of the figures that a method reads: those it cannot do without, those it uses if given, the market's."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    market: tuple[str, ...] = ()


@dataclass(frozen=True)
class Column:
    """A single value of a result row, as tables show it. ``labels`` puts coded values into words."""

    key: str
    title: Message
    digits: int | None = None
    labels: Mapping[Any, Message] = field(default_factory=dict)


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

    @property
    def rated(self) -> Literal["branch", "bank"]:
        """The key that names whom a result row is about."""
        return "bank" if self.subject == "bank" else "branch"

    def configure(self, values: Mapping[str, Any]) -> S:
        """Validated settings, with defaults for those not given. Validators raise BadInput."""
        try:
            return self.settings.model_validate(values)
        except ValidationError as error:
            causes = []
            for found in error.errors():
                cause = getattr(found.get("ctx", {}).get("error"), "message", found["msg"])
                place = ".".join(map(str, found["loc"]))
                causes.append(Message("%(place)s: %(cause)s", place=place, cause=cause) if place else cause)
            raise BadInput(Message("The settings are not valid. %(causes)s", causes=causes)) from None
