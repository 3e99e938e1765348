"""The rule bases, and the model that a methodology describes."""

from collections.abc import Collection
from functools import lru_cache
from itertools import product

import numpy as np

from infrastructure.messages import BadInput, Message
from scoring.methods.stability import tuned
from scoring.methods.stability.mamdani import Model, nearest
from scoring.methods.stability.monotone import MonotoneModel
from scoring.methods.stability.settings import (
    LEVELS,
    NO_RULES,
    OWN_TERMS,
    RATIOS,
    TERMS,
    Level,
    Rule,
    StabilitySettings,
)

_PUBLISHED: dict[Level, str] = {
    "low": "LLLLLM LLLLLH LLLLHM",
    "below_medium": "LMMLLL LLHMLL LLHMLM LMLMLH LMMMML LHMLLM",
    "medium": "MLLMML MLLMLH MLLMMH LHHMMM LHHMHM MHLLHL",
    "above_medium": "HLLLHM HLLMLM HLLMLH MHHMLM MHHMMM MHMHHL",
    "high": "MHHHLM HLMHHM HMLHLH HMLHHM HLHHHH HHLHHL",
    "very_high": "HHMHLH HHHMHH HHHHLH",
}
_INPUT_CENTRES, _INPUT_WIDTH = (0, 0.5, 1), 0.17
_OUTPUT_CENTRES, _OUTPUT_WIDTH = (0, 20, 40, 60, 80, 100), 8.49


@lru_cache(maxsize=16)
def _complete(weights: tuple[float, ...]) -> list[Rule]:
    """Drawn from the standard centres, so that tuning the terms never changes what a rule concludes."""
    index = np.array(list(product(_INPUT_CENTRES, repeat=len(weights)))) @ weights
    levels = list(LEVELS)
    outcomes = zip(product(TERMS, repeat=len(weights)), nearest(index, np.array(_OUTPUT_CENTRES)), strict=True)
    return [Rule(terms="".join(terms), level=levels[outcome]) for terms, outcome in outcomes]


def rules_of(settings: StabilitySettings) -> list[Rule]:
    """The rules in force, from the lowest outcome to the highest."""
    if settings.rules == "published":
        base = [Rule(terms=terms, level=level) for level, line in _PUBLISHED.items() for terms in line.split()]
    else:
        base = [] if settings.rules == "custom" else _complete(tuple(settings.scale.weights.tolist()))
    rules = [rule for rule in {rule.terms: rule for rule in base + settings.own_rules}.values() if rule.weight]
    if not rules:
        raise BadInput(NO_RULES)
    order = {level: number for number, level in enumerate(LEVELS)}
    return sorted(rules, key=lambda rule: (order[rule.level], rule.terms))


def model_of(settings: StabilitySettings) -> Model:
    """The rules of `rules_of`, in that order, with the terms in force."""
    is_tuned, codes = settings.rules == "tuned", list(settings.scale.titles)
    centres = np.full((len(codes), len(TERMS)), tuned.INPUT_CENTRES if is_tuned else _INPUT_CENTRES, dtype=float)
    widths = np.full(centres.shape, tuned.INPUT_WIDTHS if is_tuned else _INPUT_WIDTH, dtype=float)
    for terms in settings.input_terms:
        row = codes.index(terms.ratio)
        centres[row], widths[row] = terms.centres or centres[row], terms.widths or widths[row]
    output_centres = settings.output_centres or (tuned.OUTPUT_CENTRES if is_tuned else _OUTPUT_CENTRES)
    output_widths = settings.output_widths or (tuned.OUTPUT_WIDTHS if is_tuned else _OUTPUT_WIDTH)
    rules, letters, levels = rules_of(settings), list(TERMS), list(LEVELS)
    if settings.inference == "monotone":
        _check_monotone(rules)
    return (MonotoneModel if settings.inference == "monotone" else Model)(
        terms=np.array([[letters.index(letter) for letter in rule.terms] for rule in rules]),
        outcomes=np.array([levels.index(rule.level) for rule in rules]),
        rule_weights=np.array([rule.weight for rule in rules], dtype=float),
        input_centres=centres,
        input_widths=widths,
        output_centres=np.array(output_centres, dtype=float),
        output_widths=np.full(len(LEVELS), output_widths, dtype=float),
    )


def _check_monotone(rules: list[Rule]) -> None:
    """Only a complete table that never falls gives a score that never falls."""
    outcomes = {rule.terms: list(LEVELS).index(rule.level) for rule in rules if rule.weight == 1}
    count = len(rules[0].terms)
    for terms in map("".join, product(TERMS, repeat=count)):
        if terms not in outcomes:
            raise BadInput(
                Message(
                    "Monotone inference needs all %(count)s rules at a weight of 1, and lacks %(terms)s.",
                    count=3**count,
                    terms=terms,
                )
            )
    for terms, outcome in outcomes.items():
        for at, letter in enumerate(terms):
            raised = terms[:at] + ("M" if letter == "L" else "H") + terms[at + 1 :]
            if outcomes[raised] < outcome:
                raise BadInput(
                    Message(
                        "Monotone inference needs rules that never fall, but %(raised)s concludes less than %(terms)s.",
                        raised=raised,
                        terms=terms,
                    )
                )


def in_words(rule: Rule, settings: StabilitySettings | None = None, without: Collection[int] = ()) -> Message:
    """``without`` are the places of ratios that the bank lacks."""
    if settings and (settings.ratios or without):
        words, named = (
            OWN_TERMS if settings.ratios else TERMS,
            zip(settings.scale.titles.values(), rule.terms, strict=True),
        )
        parts = [
            Message("%(name)s is %(term)s", name=title, term=words[letter])
            for place, (title, letter) in enumerate(named)
            if place not in without
        ]
        return Message("%(ratios)s. Stability: %(level)s.", ratios=parts, level=LEVELS[rule.level])
    return Message(
        "General reliability is %(k1)s, instant liquidity %(k2)s, the cross ratio %(k3)s, general liquidity %(k4)s, "
        "capital protection %(k5)s and capitalised profit %(k6)s. Stability: %(level)s.",
        level=LEVELS[rule.level],
        **{str(ratio): TERMS[letter] for ratio, letter in zip(RATIOS, rule.terms, strict=True)},
    )
