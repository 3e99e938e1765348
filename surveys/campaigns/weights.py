"""Campaigns in which experts rank a method's items by importance, and the weights that follow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from branches.periods import Period
from infrastructure.messages import BadInput, Message
from surveys.campaigns.setup import create_campaign
from surveys.chains.outline import MOST_INDICATORS
from surveys.chains.rankings import Agreement, Rankings, agreement, chain_weights
from surveys.models import Campaign, Indicator, Questionnaire


@dataclass(frozen=True)
class PanelWeights:
    target: str
    weights: dict[str, float]
    """By item key, in the questionnaire's order. They sum to 1."""
    names: dict[str, str]
    """By item key, in the reader's language."""
    respondents: int
    agreement: Agreement | None
    """None for a single expert."""


@transaction.atomic
def create_weights_campaign(
    *, name: str, target: str, items: Sequence[tuple[str, str, str]], by: User | None = None, **terms: Any
) -> Campaign:
    """``items`` are (key, English name, Ukrainian name). ``terms`` are those of `create_campaign`."""
    if not 2 <= len({key for key, _, _ in items}) == len(items) <= MOST_INDICATORS:
        raise BadInput(Message("Experts can rank from 2 to %(most)s different items.", most=MOST_INDICATORS))
    questionnaire = Questionnaire.objects.create(
        name_en=name[:200], purpose=Questionnaire.Purpose.WEIGHTS, target=target, min_share=1
    )
    Indicator.objects.bulk_create(
        Indicator(questionnaire=questionnaire, code=f"Z{number}", key=key, name_en=english, name_uk=ukrainian)
        for number, (key, english, ukrainian) in enumerate(items, start=1)
    )
    terms = {"period": Period.containing(timezone.localdate()), "ask_profile": False, "ask_warm_up": False, **terms}
    return create_campaign(name=name, questionnaire=questionnaire, by=by, **terms)


def panel_weights(campaign: Campaign) -> PanelWeights:
    """Raises BadInput while no answer counts."""
    questionnaire = campaign.questionnaire
    given = list(campaign.responses.filter(excluded_at=None).exclude(ranking="").values_list("ranking", "weight"))
    if not given:
        raise BadInput(Message("No expert has ranked the items yet."))
    items, scale = questionnaire.items("ranking"), questionnaire.scale("ranking")
    rankings = Rankings.of((scale.read(text) for text, _ in given), len(items))
    weights = chain_weights(rankings, [weight for _, weight in given]).tolist()
    return PanelWeights(
        target=questionnaire.target,
        weights={item.key: weight for item, weight in zip(items, weights, strict=True)},
        names={item.key: str(item) for item in items},
        respondents=len(given),
        agreement=agreement(rankings),
    )
