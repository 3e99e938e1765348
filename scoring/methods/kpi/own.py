"""A bank's own indicators, and the scheme of indicators and groups that a methodology amounts to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import get_type_hints

import numpy as np
from pydantic import Field, field_validator

from branches.tables.names import fold
from infrastructure.messages import BadInput, Message
from scoring.methods.contract import Settings
from scoring.methods.frames import Floats
from scoring.methods.kpi.rows import KpiRow
from scoring.methods.own_lists import Better, Code, FormulaText, Name, title_of

MOST_INDICATORS, MOST_GROUPS, LONGEST_GROUP = 100, 12, 60
GROUPS = {"sales": Message("Sales"), "market": Message("Market position"), "efficiency": Message("Efficiency")}
_TAKEN = {key for key in get_type_hints(KpiRow) if key.removesuffix("_rank") not in GROUPS}
_TAKEN |= {"name", "code", "home", "reason", "change", "places_gained", "audience", "place_distance_rank"}
"""A group's name is a key of the result rows, so it cannot be one that rows and their tables have already."""


class OwnIndicator(Settings):
    name: Name = Field(
        default="", title=Message("Name"), description=Message("If the formula is just a figure, this can stay blank.")
    )
    group: Name = Field(
        title=Message("Group"),
        description=Message("Any name, such as growth or risk. All groups count equally in the distance."),
        json_schema_extra={"suggests": True},
    )
    weight: float = Field(
        default=1,
        ge=0,
        le=1e9,
        title=Message("Weight"),
        description=Message("Weight within the group. 0 switches it off."),
    )
    better: Better = "higher"
    formula: FormulaText
    code: Code = ""

    @field_validator("group")
    @classmethod
    def _can_be_a_key(cls, group: str) -> str:
        if not group[:1].isalpha() or len(group) > LONGEST_GROUP or "__" in f"{group}_" or not group.isprintable():
            raise BadInput(
                Message("Name the group in up to %(most)s characters, beginning with a letter.", most=LONGEST_GROUP)
            )
        if group in _TAKEN or group.endswith(("_rank", "_place")):
            raise BadInput(Message("The results already have a column “%(name)s”. Choose another name.", name=group))
        return group

    @property
    def title(self) -> Message:
        return title_of(self.name, self.code, self.formula)


def check_groups(groups: Iterable[str]) -> None:
    spellings: dict[str, str] = {}
    for group in groups:
        if spellings.setdefault(fold(group), group) != group:
            raise BadInput(
                Message(
                    "“%(first)s” and “%(second)s” would be two groups. Spell them alike.",
                    first=spellings[fold(group)],
                    second=group,
                )
            )
    if len(spellings) > MOST_GROUPS:
        raise BadInput(Message("There may be at most %(most)s groups.", most=MOST_GROUPS))


@dataclass(frozen=True)
class Scheme:
    """The indicators that result rows list. All arrays follow the order of ``titles``."""

    titles: Mapping[str, Message]
    group_of: Mapping[str, str]
    groups: Mapping[str, Message]
    """Those that have weight."""
    given_weights: Floats
    lower_is_better: list[bool]

    @property
    def membership(self) -> Floats:
        """(indicators, groups): 1 where the indicator belongs to the group."""
        return np.array([[group == own for group in self.groups] for own in self.group_of.values()], dtype=float)
