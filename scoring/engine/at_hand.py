"""What data an installation has, as far as it decides which methodologies can work."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from branches import figures, history
from branches.attributes import values_in
from branches.catalogue import RELATIVE, FigureSpec
from branches.models import Attribute, Branch, Upload
from branches.periods import Period
from branches.roles_of_figures import Role, roles_of
from branches.wording import figure_names
from scoring.methods.peer_groups import REGION

NEARLY_ALL = 0.9
"""A figure that fewer branches have is not proposed where a branch without it would be left out."""


@dataclass(frozen=True)
class Grouping:
    """A possible peer group. ``name`` is blank for the region."""

    code: str
    name: str
    members: dict[str, str]
    """The group of each branch, by code."""

    @cached_property
    def sizes(self) -> Counter[str]:
        return Counter(self.members.values())


class Reported:
    """The figures of branches, regions or banks in the latest period that has many, and in the one before."""

    def __init__(self, subject: str) -> None:
        uploads = list(Upload.objects.in_force().filter(subject=subject).values_list("periods", "figures"))
        codes = sorted({code for _periods, listed in uploads for code in listed})
        named = {Period.parse(code) for periods, _listed in uploads for code in periods}
        # Months are rated as quarters, and a file of plans may run a year ahead of the reports.
        named = {each if each.months >= 3 else Period.containing(each.end) for each in named}
        recent = sorted(named, key=lambda each: (each.months == 3, each.end), reverse=True)[:6]
        rows = figures.stored(subject=subject, periods=recent, codes=codes)[0] if recent else pd.DataFrame()
        tables = {each: rows[rows["period"] == str(each)].set_index(subject)[codes] for each in recent}
        most = max((table.count().sum() for table in tables.values()), default=0)
        self.period = next((each for each, table in tables.items() if table.count().sum() > 0.6 * most), None)
        self.values = tables[self.period].dropna(axis=1, how="all") if self.period else pd.DataFrame()
        before = tables.get(self.period.previous) if self.period else None
        self.earlier = set() if before is None else set(before.dropna(axis=1, how="all"))
        """The codes of the figures that the period before has."""
        self.negative = {code for code in codes if recent and (rows[code] < 0).any()}

    def lacking(self, codes: tuple[str, ...] | list[str]) -> list[str]:
        return [code for code in codes if code not in self.values]

    def is_common(self, code: str) -> bool:
        return code in self.values and self.values[code].notna().mean() >= NEARLY_ALL


class AtHand:
    def __init__(self) -> None:
        self.branches, self.regions, self.banks = map(Reported, ("branch", "region", "bank"))
        self.names = figure_names()
        self.figures = [spec for spec in figures.catalogue() if spec.code in self.branches.values]
        """Those that branches have, in the catalogue's order."""
        self.roles = roles_of(self.figures)

    def amounts(self, *roles: Role) -> list[FigureSpec]:
        """The figures in these roles, in their order, that nearly every branch has and that grow with its size."""
        fit = [spec for spec in self.figures if self.branches.is_common(spec.code) and spec.unit not in RELATIVE]
        return [spec for role in roles for spec in fit if self.roles[spec.code] == role]

    @cached_property
    def groupings(self) -> list[Grouping]:
        """Those that divide the branches, and that nearly all of them have a value of."""
        period = self.branches.period
        if period is None:
            return []
        working = set(Branch.objects.working(period).values_list("code", flat=True)) & set(self.branches.values.index)
        given = [(each.code, each.name, values_in(each.code, [period])) for each in Attribute.objects.all()]
        found = [
            Grouping(
                code, name, {branch: value for branch in sorted(working) if (value := values[str(period)].get(branch))}
            )
            for code, name, values in [*given, (REGION, "", history.regions_in([period]))]
        ]
        return [each for each in found if len(each.sizes) > 1 and len(each.members) >= NEARLY_ALL * len(working)]
