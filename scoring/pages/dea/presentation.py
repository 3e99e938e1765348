from typing import Any

from branches.attributes import dividing_attributes
from branches.catalogue import SIGNED, traits_of
from branches.figures import catalogue
from infrastructure.messages import Message
from scoring.methods.dea import DeaSettings
from scoring.methods.dea.cautions import of_figures
from scoring.pages.dea import decisions
from scoring.pages.dea.proposal import propose
from scoring.pages.dea.results import explain, how_to_read, sections
from scoring.portal.advice import stored_steps
from scoring.portal.concerns import behind, falling
from scoring.portal.presentation import Presentation

FORM_HINTS: dict[type, dict[str, dict[str, Any]]] = {
    DeaSettings: {
        "inputs": {
            "heading": Message("Figures"),
            "question": Message("What does a branch use?"),
            "advice": Message(
                "A branch that reports none of an input, such as complaints, can come first for that alone. "
                "Bounds on weights, under “More”, prevent it."
            ),
        },
        "outputs": {
            "question": Message("What should it produce more of?"),
            "advice": Message(
                "One extra zero, or a closed branch, can lower every score. "
                "The review page names such suspects, and can keep them from being peers."
            ),
        },
        "undesirable": {
            "question": Message("What should it produce less of?"),
            "advice": Message(
                "Such as bad loans, which would raise the score as outputs. They need the slacks-based model."
            ),
        },
        "peer_group": {
            "question": Message("Should a branch be compared only with its own kind?"),
            "advice": Message(
                "Without a peer group, villages are measured against cities and get targets that they cannot reach. "
                "Kinds of branch are defined under “Network → Attributes”."
            ),
        },
        "returns": {
            "heading": Message("Model"),
            "question": Message("Do branches differ much in size?"),
            "answers": {"crs": Message("No: constant returns"), "vrs": Message("Yes: variable returns")},
            "advice": Message(
                "Answer yes too if a figure is a ratio, such as quality, or its targets can be impossible."
            ),
        },
        "model": {
            "question": Message("Can a figure be negative?"),
            "answers": {
                "radial": Message("No: the radial model"),
                "sbm": Message("No: the slacks-based model"),
                "range": Message("Yes: the range model"),
            },
            "advice": Message(
                "Only the range model rates a branch with a loss. The others leave it out, which flatters the rest."
            ),
        },
        "super_efficiency": {"heading": Message("Further measures")},
        "intervals": {
            "heading": Message("Uncertainty"),
            "question": Message("Show how far each score may be too high?"),
        },
        "chances": {"question": Message("Will bonuses rest on the ranking?")},
        "minimum_age_months": {"heading": Message("Classes and quadrants")},
    },
}


def cautions(settings: DeaSettings) -> list[Message]:
    found = of_figures(settings, traits_of(catalogue()), SIGNED)
    if not settings.peer_group and (kinds := dividing_attributes()):
        found.append(
            Message(
                "Branches differ in: %(names)s. Yet each is compared with all the others, which can be unfair to a "
                "whole kind. Choose a peer group.",
                names=kinds,
            )
        )
    if settings.model == "range" and settings.returns == "crs":
        found.append(Message("The range model always uses variable returns, whatever is chosen for them."))
    if settings.bootstrap and len(settings.figures) > 2:
        found.append(
            Message("With several figures the bootstrap’s intervals are too narrow. Prefer those by subsampling.")
        )
    return found


PRESENTATION = Presentation(
    "speed",
    how_to_read,
    sections,
    explain,
    "class",
    form_hints=FORM_HINTS,
    cautions=cautions,
    also_said=["standing"],
    obscure=["too_close"],
    propose=propose,
    unit=decisions.unit,
    concerns=[falling, behind, decisions.losing],
    candidates=stored_steps,
    savings=decisions.savings,
    too_close=decisions.too_close,
    in_brief=Message(
        "Each branch is compared with the best mix of others that get as much from as little. At 100% none does "
        "better; at 80% they show room to improve by a fifth. It says nothing of how good the best ones are."
    ),
)
