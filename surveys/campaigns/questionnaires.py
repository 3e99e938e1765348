"""Storing and copying questionnaires."""

from typing import Any

from django.db import transaction

from surveys.chains.outline import Outline
from surveys.chains.shipped import SHIPPED
from surveys.models import Criterion, Indicator, Questionnaire


@transaction.atomic
def create_questionnaire(*, outline: Outline, shipped_as: str = "") -> Questionnaire:
    created = Questionnaire.objects.create(
        shipped_as=shipped_as, **outline.model_dump(exclude={"indicators", "criteria"})
    )
    Indicator.objects.bulk_create(Indicator(questionnaire=created, **each.model_dump()) for each in outline.indicators)
    Criterion.objects.bulk_create(
        Criterion(
            questionnaire=created, indicator_codes=" ".join(each.indicators), **each.model_dump(exclude={"indicators"})
        )
        for each in outline.criteria
    )
    return created


def copy_questionnaire(*, questionnaire: Questionnaire) -> Questionnaire:
    names = {
        "name_en": f"{questionnaire.name_en[:190]} (copy)",
        "name_uk": questionnaire.name_uk and f"{questionnaire.name_uk[:190]} (копія)",
    }
    return create_questionnaire(outline=Outline.model_validate(questionnaire.outline() | names))


def shipped_questionnaire(name: str = "software") -> Questionnaire:
    """``software``, the default, or ``branch``, for walk-in clients."""
    stored = Questionnaire.objects.filter(shipped_as=name).first()
    return stored or create_questionnaire(outline=SHIPPED[name], shipped_as=name)


def add_shipped(*, apps: Any = None, **kwargs: Any) -> None:
    """After each migration, unless it has left the app without its tables."""
    if apps is None or apps.all_models.get("surveys"):
        for name in SHIPPED:
            shipped_questionnaire(name)
