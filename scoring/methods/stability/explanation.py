"""Why a bank has its score, and which ratio would raise it most."""

import numpy as np

from scoring.methods.contract import Row
from scoring.methods.frames import Floats, records
from scoring.methods.movement import LISTED, moved
from scoring.methods.stability.mamdani import Model, blocks, nearest
from scoring.methods.stability.rules import in_words, model_of, rules_of
from scoring.methods.stability.settings import LEVELS, StabilitySettings

_LEAST_GAIN = 0.01
"""The precision of a score."""


class Explainer:
    """Built once for a methodology, so that all results share the wording of its rules."""

    def __init__(self, settings: StabilitySettings) -> None:
        self.settings, self.model = settings, model_of(settings)
        self.rules, self.scale = rules_of(settings), settings.scale
        self._worded: dict[tuple[int, tuple[int, ...]], Row] = {}

    def __call__(self, ratios: Floats, previous: Floats, scores: Floats) -> list[Row]:
        """``previous`` is NaN where a bank had no ratios then."""
        shares = self.settings.shares(ratios)
        effect = scores[:, None] - _one_at_a_time(self.model, shares, self.settings.shares(previous), scores)
        before, now = (np.where(np.isinf(values), np.nan, values) for values in (previous, ratios))
        return records(
            rules=self._strongest(shares),
            advice=self._advice(shares, scores),
            moved=moved("figure", list(self.scale.titles), before, now, effect),
        )

    def _rule(self, number: int, without: tuple[int, ...]) -> Row:
        if (number, without) not in self._worded:
            rule = self.rules[number]
            terms = "".join("-" if place in without else letter for place, letter in enumerate(rule.terms))
            text = in_words(rule, self.settings, without)
            self._worded[number, without] = {"terms": terms, "level": rule.level, "text": text}
        return self._worded[number, without]

    def _strongest(self, shares: Floats) -> list[list[Row]]:
        strongest = []
        lacked = [tuple(place for place, lacks in enumerate(row) if lacks) for row in np.isnan(shares).tolist()]
        for block in blocks(len(shares)):
            firing = np.ascontiguousarray(self.model.firing(shares[block]).T)
            banks, places = np.arange(len(firing)), []
            for _ in range(min(LISTED, len(self.rules))):
                best = firing.argmax(axis=1)
                found = zip(best.tolist(), lacked[block], firing[banks, best].tolist(), strict=True)
                places.append([{**self._rule(rule, without), "strength": fired} for rule, without, fired in found])
                firing[banks, best] = -1
            strongest += [[rule for rule in rules if rule["strength"]] for rules in zip(*places, strict=True)]
        return strongest

    def _advice(self, shares: Floats, scores: Floats) -> list[Row | None]:
        """The best single step up. Where the model is flat for a step in every ratio, the step is doubled."""
        advice: list[Row | None] = [None] * len(shares)
        waiting, step = np.arange(len(shares)), self.settings.advice_step
        names, levels = list(self.scale.titles), list(LEVELS)
        while len(waiting):
            raised = np.minimum(shares[waiting] + step, 1)
            then = _one_at_a_time(self.model, shares[waiting], raised, scores[waiting])
            best, score = then.argmax(axis=1), then.max(axis=1)
            gain = score - scores[waiting]
            found = gain > _LEAST_GAIN
            rows = records(
                figure=[names[ratio] for ratio in best[found]],
                target=self.scale.ratios(raised)[found, best[found]].tolist(),
                score=score[found].tolist(),
                gain=gain[found].tolist(),
                level=[levels[level] for level in nearest(score[found], self.model.output_centres)],
            )
            for bank, row in zip(waiting[found], rows, strict=True):
                advice[bank] = row
            waiting, step = waiting[~found & (step < 1)], 2 * step
        return advice


def _one_at_a_time(model: Model, shares: Floats, others: Floats, scores: Floats) -> Floats:
    """(banks, ratios): the score with just that ratio taken from ``others``. NaN there changes nothing."""
    result = np.repeat(scores[:, None], shares.shape[1], axis=1)
    for ratio in range(shares.shape[1]):
        differs = np.abs(others[:, ratio] - shares[:, ratio]) > 0
        changed = shares[differs]
        changed[:, ratio] = others[differs, ratio]
        result[differs, ratio] = model.infer(changed)[0]
    return result
