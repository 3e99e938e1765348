from typing import Any

from django.urls import path
from django.utils.translation import pgettext

from infrastructure.messages import Message
from infrastructure.wording import say
from scoring.methods import stability
from scoring.methods.stability.settings import InputTerms
from scoring.models import Methodology
from scoring.pages.stability import failures, rule_views, tuning_views
from scoring.pages.stability.proposal import propose
from scoring.pages.stability.results import explain, how_to_read, sections
from scoring.portal.presentation import Presentation
from scoring.portal.units import Unit

_RATIOS = [Message("%(name)s (%(code)s)", code=code, name=name) for code, name in stability.RATIOS.items()]


def _terms_in_words(terms: str) -> str:
    return ", ".join(say(stability.TERMS[letter]) for letter in terms)


def _ratios_in_use() -> dict[str, Message]:
    return dict(stability.METHOD.restore(Methodology.objects.current("stability").settings).scale.titles)


def cautions(settings: stability.StabilitySettings) -> list[Message]:
    replaced = Message("The terms given here take the place of those of the tuned rule base.")
    has_terms = settings.input_terms or settings.output_centres or settings.output_widths
    return [replaced] if settings.rules == "tuned" and has_terms else []


def unit(settings: stability.StabilitySettings, score: str) -> Unit:
    topic, words = pgettext("within a sentence", "stability"), pgettext("after a number", "points out of 100")
    return Unit(topic, words, is_share=False, digits=1)


FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    stability.Rule: {"terms": {"spell": _terms_in_words}},
    InputTerms: {
        "ratio": {"choices": _ratios_in_use},
        **{name: {"item_labels": list(stability.TERMS.values())} for name in ("centres", "widths")},
    },
    stability.StabilitySettings: {
        "ratios": {"heading": Message("Ratios"), "replaces": True},
        "rules": {"heading": Message("Rules and Kromonov’s index")},
        "ideals": {"item_labels": _RATIOS, "replaced_by": "ratios"},
        "weights": {"item_labels": _RATIOS, "replaced_by": "ratios"},
        "own_rules": {
            "own_page": (Message("Single rules and their weights have a page of their own."), "scoring:stability-rules")
        },
        "input_terms": {"heading": Message("Terms")},
        "output_centres": {"item_labels": list(stability.LEVELS.values())},
        "output_widths": {"item_labels": list(stability.LEVELS.values())},
        "low_coverage": {"heading": Message("Warnings and advice")},
    },
}

URLS = [
    path("methodologies/stability/failures/", failures.failures_page, name="failures"),
    path("methodologies/stability/rules/", rule_views.edit, name="stability-rules"),
    path("methodologies/stability/tune/", tuning_views.start, name="tune"),
    path("methodologies/stability/tune/scores.xlsx", tuning_views.blank_scores, name="blank-scores"),
    path("methodologies/stability/tune/<int:pk>/", tuning_views.result, name="tuning"),
    path("methodologies/stability/tune/<int:pk>/cancel/", tuning_views.cancel, name="cancel-tuning"),
]
PRESENTATION = Presentation(
    "account_balance",
    how_to_read,
    sections,
    explain,
    "level",
    urls=URLS,
    form_hints=FORM_HINTS,
    cautions=cautions,
    unit=unit,
    tools=[
        (Message("Rules"), "scoring:stability-rules"),
        (Message("Tune the model"), "scoring:tune"),
        (Message("Failures"), "scoring:failures"),
    ],
    in_brief=Message(
        "The score, from 0 to 100, says how near a bank’s balance-sheet ratios are to their ideals, and no more. It "
        "does not foretell failure."
    ),
    propose=propose,
)
