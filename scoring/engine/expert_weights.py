"""Weights from experts: what they can be asked to rank, and the methodology that follows from their answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.utils import translation

from branches.wording import figure_names
from infrastructure.messages import BadInput, Message
from infrastructure.wording import say
from scoring.methods.contract import ExpertWeights, Settings
from scoring.methods.registry import METHODS
from scoring.models import Methodology
from surveys.campaigns.weights import create_weights_campaign
from surveys.models import Campaign


@dataclass(frozen=True)
class Target:
    """One ``group`` of a method's `ExpertWeights`."""

    method: str
    title: Message
    group: str = ""

    @property
    def _declared(self) -> ExpertWeights[Any]:
        declared = METHODS[self.method].expert_weights
        assert declared
        return declared

    def weights(self, settings: Settings) -> dict[str, float]:
        """Those in force, summing to 1."""
        return self._declared.current(settings, self.group)

    def names(self, settings: Settings) -> dict[str, str]:
        names: Mapping[str, str] = self._declared.names or figure_names()
        return {code: say(names.get(code, code)) for code in self.weights(settings)}

    def adopting(self, settings: Settings, weights: Mapping[str, float]) -> dict[str, Any]:
        """``settings`` with the panel's ``weights``."""
        names = self.names(settings)
        if unranked := [name for code, name in names.items() if code not in weights]:
            raise BadInput(
                Message(
                    "The methodology now has items that these experts did not rank: %(names)s. Ask them again.",
                    names=unranked,
                )
            )
        return self._declared.adopt(settings, self.group, {code: weights[code] for code in names})


TARGETS = {
    f"{key}.{group}".rstrip("."): Target(key, title, group)
    for key, method in METHODS.items()
    if method.expert_weights
    for group, title in method.expert_weights.groups.items()
}
"""By the key that a campaign's questionnaire keeps."""


def ask_experts(*, target: str, name: str, by: User | None) -> Campaign:
    settings = Methodology.objects.current(TARGETS[target].method).configured()
    with translation.override("en"):
        english = TARGETS[target].names(settings)
    with translation.override("uk"):
        ukrainian = TARGETS[target].names(settings)
    items = [(code, english[code], ukrainian[code]) for code in english]
    return create_weights_campaign(name=name, target=target, items=items, by=by)
