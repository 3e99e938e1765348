"""An analyst's corrections to how a file is read, in a form that can be kept for next quarter's file."""

import codecs
import json
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from branches.catalogue import Subject
from branches.periods import Period
from infrastructure.messages import BadInput, Message

Role = Literal["code", "name", "region", "period", "opened_on", "figure", "ignore", "scenario", "unit", "currency"]
Shape = Literal["", "wide", "long", "across", "sheet_per_branch", "sheet_per_figure"]
Dating = Literal["", "quarter_end", "month_end", "month_start", "quarter_start"]
SHIPPED = ("nbu",)


@dataclass(frozen=True)
class Question:
    """A question about an ambiguous file. `Profile.answered` records one of ``choices``: (value, label)."""

    topic: Literal["encoding", "decimal", "date_order", "period", "percent", "dating", "cumulative"]
    message: Message
    choices: tuple[tuple[str, Message], ...]
    about: str = ""
    """For ``period``, the ISO date in question."""


def _period(code: str) -> str:
    return code and str(Period.parse(code))


def _encoding(name: str) -> str:
    try:
        b"test".decode(name or "ascii", "replace")
    except (LookupError, ValueError):
        raise BadInput(Message("“%(text)s” is not an encoding. Try cp1251, cp866 or cp1252.", text=name)) from None
    return name and codecs.lookup(name).name


PeriodCode = Annotated[str, AfterValidator(_period)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class ColumnRule(_Strict):
    """What the column headed ``header``, or one of ``aliases``, holds.

    Columns of one sheet that rules give the same figure and period are added up. ``letter`` picks among columns with
    the same header, or one with none. ``scale`` and ``period`` default to what the header and the title say.
    """

    header: str = ""
    aliases: tuple[str, ...] = ()
    letter: str = ""
    sheet: str = ""
    role: Role = "figure"
    figure: str = ""
    scale: Annotated[float, Field(gt=0)] | None = None
    period: PeriodCode = ""
    optional: bool = False

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.header and not self.letter:
            raise BadInput(Message("Give the column's header or letter."))
        if (self.role == "figure") != bool(self.figure):
            raise BadInput(Message("Give the column either a figure or another role."))
        return self


class GroupRule(_Strict):
    """The rows under a line that starts with one of ``labels`` get this ``value`` of the profile's group figure."""

    labels: Annotated[tuple[Annotated[str, Field(pattern=r"\w")], ...], Field(min_length=1)]
    value: int


class Profile(_Strict):
    """Rows are named by code or name, never by number: the numbers of the next file will differ."""

    subject: Subject | None = None
    sheets: tuple[str, ...] = ()
    header_row: Annotated[int, Field(ge=1)] | None = None
    columns: tuple[ColumnRule, ...] = ()
    only_listed: bool = False
    """Read no column but those in ``columns``, and insist on each of them that is not optional."""
    group_figure: str = ""
    groups: tuple[GroupRule, ...] = ()
    skip: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    encoding: Annotated[str, AfterValidator(_encoding)] = ""
    decimal: Literal["", ".", ","] = ""
    date_order: Literal["", "dmy", "mdy"] = ""
    percent: Literal["", "points", "fraction"] = ""
    """Under a header with a percent sign, whether 1.5 is 1.5% or 150%."""
    layout: Shape = ""
    """How the table is laid out, if that is not to be recognised."""
    dating: Dating = ""
    """Whether a date closes or starts its period, and whether that is a month or a quarter."""
    cumulative: bool | None = None
    """Whether flows run from the start of the year."""
    dates: dict[str, PeriodCode] = {}
    """The period meant by each ISO date that closes no quarter."""

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Self:
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            causes = [
                Message(
                    "%(place)s: %(cause)s",
                    place=".".join(str(part + 1 if isinstance(part, int) else part) for part in found["loc"]),
                    cause=getattr(found.get("ctx", {}).get("error"), "message", found["msg"]),
                )
                for found in error.errors()
            ]
            raise BadInput(Message("The profile is not valid. %(causes)s", causes=causes)) from None

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Read TOML or JSON."""
        try:
            values = json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        except ValueError as error:
            raise BadInput(Message("The profile is not valid. %(causes)s", causes=str(error))) from None
        except RecursionError:
            raise BadInput(Message("The profile is nested too deeply.")) from None
        return cls.from_dict(values)

    @classmethod
    def shipped(cls, name: str) -> Self:
        if name not in SHIPPED:
            raise BadInput(Message("There is no profile “%(name)s”. Built in: %(names)s.", name=name, names=SHIPPED))
        return cls.from_text((files("branches.tables") / "shipped" / f"{name}.toml").read_text("utf-8"))

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data, without what is at its default."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def to_toml(self) -> str:
        def lines(values: dict[str, Any], quote: str = "") -> str:
            return "".join(
                f"{quote}{key}{quote} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items()
            )

        values = self.to_dict()
        dates = values.pop("dates", {})
        rules = [f"[[{name}]]\n" + lines(rule) for name in ("columns", "groups") for rule in values.pop(name, [])]
        tables = ["[dates]\n" + lines(dates, '"')] if dates else []
        return "\n".join([lines(values), *tables, *rules])

    def changed(self, **values: Any) -> Self:
        """A validated copy with other values."""
        return self.from_dict({**dict(self), **values})

    def answered(self, question: Question, value: str) -> Self:
        if question.topic == "period":
            return self.changed(dates={**self.dates, question.about: value})
        return self.changed(**{question.topic: value})

    def corrected(self, rule: ColumnRule) -> Self:
        """A copy in which ``rule`` comes first, and replaces an earlier one about the same column."""
        column = (rule.sheet, rule.header, rule.letter)
        others = [old for old in self.columns if (old.sheet, old.header, old.letter) != column]
        return self.changed(columns=(rule, *others))
