"""Sales on the first screens: per cent of plan, and the steps that raise the score."""

from collections.abc import Sequence
from dataclasses import replace

from django.utils.translation import pgettext

from scoring.methods.contract import Row
from scoring.methods.sales import SalesSettings
from scoring.portal.advice import Candidate, stored_steps
from scoring.portal.tracks import Track
from scoring.portal.units import Unit


def _of_plan(row: Row) -> float:
    return float(sum(each["weight"] * each["fulfilment"] for each in row["products"]))


def unit(settings: SalesSettings, score: str) -> Unit:
    topic, words = pgettext("within a sentence", "sales"), pgettext("after a percentage", "of plan")
    return Unit(topic, words, key="of_plan", from_row=_of_plan)


def candidates(track: Track, rows: Sequence[Row]) -> list[list[Candidate]]:
    def in_plan(row: Row, step: Candidate) -> Candidate:
        product = next(each for each in row["products"] if each["figure"] == step.figure)
        return replace(step, value=_of_plan(row) + product["weight"] * (step.goal - step.actual) / product["plan"])

    return [[in_plan(row, step) for step in steps] for row, steps in zip(rows, stored_steps(track, rows), strict=True)]
