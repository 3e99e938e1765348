"""How a method proposes its methodology in the set-up guide."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from django.utils.translation import gettext as _

from scoring.engine.at_hand import AtHand, Grouping
from scoring.methods.peer_groups import PEER_GROUP

FEWEST_PEERS = 5
"""An attribute whose typical group is smaller is offered, but not chosen."""
GROUPS_NAMED = 4
_KIND = re.compile(r"формат|тип|категор|format|type|kind|categor", re.I)  # "Формат відділення"
Answers = Mapping[str, Sequence[str]]
"""By a choice's key, the options that are ticked."""


@dataclass(frozen=True)
class Choice:
    """``options`` has the words for each value. Of a ``single`` one exactly one is chosen."""

    key: str
    title: str
    options: Mapping[str, str]
    chosen: Collection[str]
    single: bool = False


@dataclass(frozen=True)
class Proposal:
    """With ``lacks``, the data allows no such rating yet, and the rest is not used."""

    settings: Callable[[Answers], dict[str, Any]] = lambda answers: {}
    """What to change in the methodology. It may raise BadInput."""
    choices: Sequence[Choice] = ()
    remarks: Sequence[str] = ()
    """What else is switched on, and why."""
    lacks: Sequence[str] = ()
    link: tuple[str, str] | None = None
    """The words and address of the page that supplies what is lacking."""

    @property
    def answers(self) -> Answers:
        """As proposed."""
        return {each.key: [value for value in each.options if value in each.chosen] for each in self.choices}


def likeliest_grouping(at_hand: AtHand) -> Grouping | None:
    """An attribute that sounds like the kind of branch, or else the one whose smallest group is the largest."""
    fit = [each for each in at_hand.groupings if each.name and median(each.sizes.values()) >= FEWEST_PEERS]
    return max(fit, key=lambda each: (bool(_KIND.search(each.name)), min(each.sizes.values())), default=None)


def peer_group_choice(at_hand: AtHand, saved: str | None, whole: str = "") -> Choice:
    """``saved`` is the setting in force, if the analyst has set one. ``whole`` words the choice of no group."""
    options = {"": whole or _("The whole network")}
    for each in at_hand.groupings:
        sizes = ", ".join(f"{value}: {size}" for value, size in each.sizes.most_common())
        about = sizes if len(each.sizes) <= GROUPS_NAMED else _("groups: %(count)s") % {"count": len(each.sizes)}
        options[each.code] = f"{each.name or _('Region')} ({about})"
    likeliest = likeliest_grouping(at_hand)
    chosen = saved if saved is not None else likeliest.code if likeliest else ""
    options.setdefault(chosen, chosen)
    return Choice(PEER_GROUP, _("Compare each branch within"), options, [chosen], single=True)


def listed(at_hand: AtHand, codes: Collection[str]) -> str:
    return ", ".join(at_hand.names.get(code, code) for code in codes)
