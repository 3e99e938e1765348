"""The calendar of ratings: months, quarters, half-years and years."""

import calendar
import re
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Literal, Self

from infrastructure.messages import BadInput, Message

Kind = Literal["month", "quarter", "half", "year"]
PER_YEAR: dict[Kind, int] = {"month": 12, "quarter": 4, "half": 2, "year": 1}
_CODE = re.compile(r"((?:19|2[01])[0-9]{2})(?:-Q([1-4])|-H([12])|-(0[1-9]|1[0-2]))?")


@dataclass(frozen=True, order=True)
class Period:
    """Written ``2025-03``, ``2025-Q1``, ``2025-H2`` or ``2025``. Periods of one kind sort by time."""

    year: int
    kind: Kind = "year"
    number: int = 1

    @classmethod
    def parse(cls, code: str) -> Self:
        """Read a period's code. `branches.tables` reads the other ways in which people write periods."""
        match = _CODE.fullmatch(code)
        if not match:
            raise BadInput(Message("“%(text)s” is not a period. Write 2025-Q1, 2025-H2 or 2025.", text=code))
        year, quarter, half, month = match.groups()
        if month:
            return cls(int(year), "month", int(month))
        return cls(int(year), "quarter" if quarter else "half" if half else "year", int(quarter or half or 1))

    @classmethod
    def containing(cls, day: date, kind: Kind = "quarter") -> Self:
        return cls(day.year, kind, (day.month - 1) * PER_YEAR[kind] // 12 + 1)

    def __str__(self) -> str:
        part = {"month": f"-{self.number:02}", "quarter": f"-Q{self.number}", "half": f"-H{self.number}", "year": ""}
        return str(self.year) + part[self.kind]

    @property
    def months(self) -> int:
        return 12 // PER_YEAR[self.kind]

    @property
    def start(self) -> date:
        return date(self.year, (self.number - 1) * self.months + 1, 1)

    @property
    def end(self) -> date:
        """The last day, inclusive."""
        month = self.number * self.months
        return date(self.year, month, calendar.monthrange(self.year, month)[1])

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    def shifted(self, steps: int) -> "Period":
        """The period of the same kind ``steps`` later, or earlier if negative."""
        years, index = divmod(self.number - 1 + steps, PER_YEAR[self.kind])
        return Period(self.year + years, self.kind, index + 1)

    @property
    def previous(self) -> "Period":
        return self.shifted(-1)

    @property
    def quarters(self) -> list["Period"]:
        """The whole quarters within it: a month has none."""
        first = Period.containing(self.start)
        return [first.shifted(step) for step in range(self.months // 3)]

    @property
    def parts(self) -> list["Period"]:
        """Itself and the shorter periods within it, in the order in which they close."""
        return list(_parts(self))

    @property
    def enclosing(self) -> list["Period"]:
        """The longer periods that this one is part of."""
        return [Period.containing(self.start, kind) for kind in PER_YEAR if PER_YEAR[kind] < PER_YEAR[self.kind]]


def in_time(period: Period) -> tuple[date, int]:
    """A key that sorts periods of all kinds by their end, the shorter first."""
    return period.end, period.months


@cache
def _parts(period: Period) -> list[Period]:
    months = [Period(period.year, "month", number) for number in range(period.start.month, period.end.month + 1)]
    inside = {each for month in months for each in (month, *month.enclosing) if each.months <= period.months}
    return sorted(inside, key=in_time)
