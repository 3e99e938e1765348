"""Weights from experts: what they can be asked to rank, and the methodology that follows from their answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.utils import translation

from branches.wording import figure_names
from infrastructure.messages import BadInput, Message
from infrastructure.wording import say
from scoring.methods import kpi
from scoring.models import Methodology
from surveys.campaigns.weights import create_weights_campaign
from surveys.models import Campaign


@dataclass(frozen=True)
class Target:
    """The sales products, or one ``group`` of KPI indicators."""

    method: str
    title: Message
    group: str = ""

    def weights(self, settings: Any) -> dict[str, float]:
        """Those in force, summing to 1. An indicator that is switched off is not asked about, and stays off."""
        if not self.group:
            return dict(zip(settings.figures, settings.weights.tolist(), strict=True))
        weights = zip(kpi.INDICATORS, settings.weights.tolist(), strict=True)
        return {code: weight for code, weight in weights if weight and kpi.GROUP_OF[code] == self.group}

    def names(self, settings: Any) -> dict[str, str]:
        names: Mapping[str, str] = kpi.INDICATORS if self.group else figure_names()
        return {code: say(names.get(code, code)) for code in self.weights(settings)}

    def adopting(self, settings: Any, weights: Mapping[str, float]) -> dict[str, Any]:
        """``settings`` with the panel's ``weights``."""
        names, values = self.names(settings), settings.model_dump(mode="json")
        if unranked := [name for code, name in names.items() if code not in weights]:
            raise BadInput(
                Message(
                    "The methodology now has items that these experts did not rank: %(names)s. Ask them again.",
                    names=unranked,
                )
            )
        if self.group:
            values[f"{self.group}_weights"] |= {code: weights[code] for code in names}
            return values
        products = [product | {"weight": weights[product["figure"]]} for product in values["products"]]
        return values | {"products": products, "weighting": "given"}


TARGETS = {
    "sales": Target("sales", Message("Sales products")),
    **{
        f"kpi.{group}": Target("kpi", Message("KPI indicators: %(group)s", group=title), group)
        for group, title in kpi.GROUPS.items()
    },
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
