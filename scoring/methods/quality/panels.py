"""The result of one panel: the people of one audience who answered about one branch in one period."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from infrastructure.messages import Message
from scoring.methods.contract import Row
from scoring.methods.quality.answers import SIDES, Answers
from scoring.methods.quality.bootstrap import Bootstrap
from scoring.methods.quality.settings import QualitySettings
from scoring.methods.ranks import TOLERANCE
from surveys.chains.outline import Outline
from surveys.chains.rankings import Floats, concordance

_LISTED = 3


@dataclass(frozen=True)
class Panel:
    answers: Answers
    members: NDArray[np.intp]
    set_aside: int
    """How many answers are not counted, because they are to another questionnaire."""


def measure(panel: Panel) -> Row:
    """The levels and gaps. The gap is None if all weights are zero."""
    answers, members = panel.answers, panel.members
    with np.errstate(invalid="ignore"):
        expected, perceived = answers.moments[members].sum(axis=0) / answers.widths[members].sum(axis=0)
    overall, *criteria = (
        {"expected": before, "perceived": after, "gap": gap}
        for before, after, gap in zip(_plain(expected), _plain(perceived), _plain(perceived - expected), strict=True)
    )
    return {
        "questionnaire": answers.key,
        "respondents": len(members),
        **overall,
        "criteria": {each.key: found for each, found in zip(answers.outline.criteria, criteria, strict=True)},
    }


def warnings(panel: Panel, settings: QualitySettings) -> list[Message]:
    notes = []
    if len(panel.members) < settings.enough_respondents:
        notes.append(
            Message(
                "Respondents: %(count)s, fewer than %(enough)s. Read this result with caution.",
                count=len(panel.members),
                enough=settings.enough_respondents,
            )
        )
    if len(panel.members) < settings.detail_from:
        notes.append(Message("Indicators’ positions and intervals are withheld, so that no answer can be recognised."))
    return notes + unpooled(panel.set_aside)


def unpooled(count: int) -> list[Message]:
    notes = []
    if count:
        notes.append(
            Message(
                "Answers to another questionnaire, which cannot be pooled with these and do not count: %(count)s.",
                count=count,
            )
        )
    return notes


def without_chains(outline: Outline, key: str, *, explain: bool) -> Row:
    """What `measure` and `explain_panel` give a row that has none."""
    levels = dict.fromkeys([*SIDES, "gap", *(("gap_low", "gap_high") if explain else ())])
    triangles = dict.fromkeys(f"{side}_triangle" for side in SIDES if explain)
    row = {"questionnaire": key, "respondents": 0, **levels, "rank": None}
    more: Row = {"agreement": dict.fromkeys(SIDES), "indicators": [], "moved": None}
    more["below_expectation"] = {"criteria": [], "indicators": []}
    return row | {"criteria": {each.key: levels | triangles for each in outline.criteria}} | (more if explain else {})


def doubts(unequal: int, same: int) -> list[Message]:
    """About chains whose gap says nothing of the service."""
    notes = {
        Message(
            "Answers whose two chains differ in length: %(count)s. The longer chain gets the higher level, whatever "
            "the service.",
            count=unequal,
        ): unequal,
        Message(
            "Answers whose two chains are the same: %(count)s. They have no gap, and may be careless.", count=same
        ): same,
    }
    return [note for note, count in notes.items() if count]


def explain_panel(row: Row, panel: Panel, bootstrap: Bootstrap) -> None:
    """Add intervals, triangles, positions, agreement and the weakest points to the panel's ``row``."""
    answers, members, count = panel.answers, panel.members, len(panel.members)
    detailed = count >= bootstrap.settings.detail_from
    widths = answers.widths[members]
    criteria = list(row["criteria"].values())

    ends = bootstrap.intervals(answers.moments[members], widths) if detailed else np.full(widths.shape[1:], np.nan)
    for found, low, high in zip([row, *criteria], _plain(ends[0]), _plain(ends[1]), strict=True):
        found["gap_low"], found["gap_high"] = low, high

    holders = np.maximum(np.count_nonzero(widths[:, :, 1:], axis=0), 1)
    corners = (answers.corners[members].sum(axis=0) / holders[:, None]).transpose(2, 0, 1).tolist()
    for found, pair in zip(criteria, corners, strict=True):
        for side, triangle in zip(SIDES, pair, strict=True):
            found[f"{side}_triangle"] = None if found[side] is None else triangle

    places, ties = answers.places[members].sum(axis=0), answers.ties[members].sum(axis=0)
    agreements = [concordance(places[side], ties[side], count) for side in (0, 1)]
    row["agreement"] = {side: found and vars(found) for side, found in zip(SIDES, agreements, strict=True)}
    row["indicators"] = [
        {"indicator": item.code, "expected": expected, "perceived": perceived, "gap": expected - perceived}
        for item, expected, perceived in zip(answers.outline.indicators, *(places / count).tolist(), strict=True)
        if detailed
    ]
    row["below_expectation"] = {
        "criteria": _lowest("criterion", {key: found["gap"] for key, found in row["criteria"].items()}),
        "indicators": _lowest("indicator", {found["indicator"]: found["gap"] for found in row["indicators"]}),
    }


def movement(row: Row, before: Row | None) -> Row | None:
    """What changed since ``before``, the largest change of a criterion first. Other questionnaires do not compare."""
    if before is None or before["questionnaire"] != row["questionnaire"]:
        return None
    changes = [
        {"criterion": key, "change": now["gap"] - then["gap"]}
        for (key, now), then in zip(row["criteria"].items(), before["criteria"].values(), strict=True)
        if now["gap"] is not None and then["gap"] is not None and abs(now["gap"] - then["gap"]) > TOLERANCE
    ]
    return {
        "since": before["period"],
        "previous_gap": before["gap"],
        "previous_rank": before["rank"],
        "change": row["gap"] - before["gap"],
        "criteria": sorted(changes, key=lambda found: -abs(found["change"]))[:_LISTED],
    }


def _lowest(name: str, gaps: dict[str, float | None]) -> list[Row]:
    below = sorted((gap, key) for key, gap in gaps.items() if gap is not None and gap < -TOLERANCE)
    return [{name: key, "gap": gap} for gap, key in below[:_LISTED]]


def _plain(values: Floats) -> list[Any]:
    return [value if value == value else None for value in values.tolist()]
