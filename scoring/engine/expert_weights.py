"""Weights from experts: what they can be asked to rank, and the methodology that follows from their answers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.contrib.auth.models import User
from django.utils import translation

from branches.wording import figure_names
from infrastructure.messages import BadInput, Message
from infrastructure.wording import say
from scoring.methods.contract import ExpertWeights, Method, Settings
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
        names: Mapping[str, str] = self._declared.names(settings) or figure_names()
        return {code: say(names.get(code, code)) for code in self.weights(settings)}

    def adopting(self, settings: Settings, weights: Mapping[str, float]) -> dict[str, Any]:
        """``settings`` with the panel's ``weights``."""
        names = self.names(settings)
        if not names:
            raise BadInput(Message("The methodology no longer has the group that these experts ranked."))
        if unranked := [name for code, name in names.items() if code not in weights]:
            raise BadInput(
                Message(
                    "The methodology now has items that these experts did not rank: %(names)s. Ask them again.",
                    names=unranked,
                )
            )
        return self._declared.adopt(settings, self.group, {code: weights[code] for code in names})


def _targets(settings_of: Callable[[Method[Any]], Settings]) -> dict[str, Target]:
    return {
        f"{key}.{group}" if group else key: Target(key, title, group)
        for key, method in METHODS.items()
        if method.expert_weights
        for group, title in method.expert_weights.groups(settings_of(method)).items()
    }


TARGETS = _targets(lambda method: method.configure({}))
"""Those of the default methodologies, by the key that a campaign's questionnaire keeps."""


def targets() -> dict[str, Target]:
    """What experts can be asked under the newest methodologies: each group with more than one item."""
    settings = cache(lambda key: Methodology.objects.current(key).configured())
    found = _targets(lambda method: settings(method.key))
    return {key: target for key, target in found.items() if len(target.weights(settings(target.method))) > 1}


def target_of(key: str) -> Target | None:
    """That of a campaign, even if the methodology has lost its group since. None if no method has such weights."""
    name, _, group = key.partition(".")
    if name not in METHODS or not METHODS[name].expert_weights:
        return None
    return TARGETS.get(key) or Target(
        name, Message("%(method)s: %(group)s", method=METHODS[name].title, group=group), group
    )


def ask_experts(*, target: str, name: str, by: User | None) -> Campaign:
    asked = target_of(target)
    if asked is None:
        raise KeyError(target)
    settings = Methodology.objects.current(asked.method).configured()
    with translation.override("en"):
        english = asked.names(settings)
    with translation.override("uk"):
        ukrainian = asked.names(settings)
    items = [(code, english[code], ukrainian[code]) for code in english]
    return create_weights_campaign(name=name, target=target, items=items, by=by)
